namespace Fusion.Clouds;

/// <summary>
/// Each cloud's <see cref="CloudShape.PriorExtent"/> at any time of its life. They are cached, or every cycle would
/// propagate them from the event again. An ephemeris's nodes are fixed, so the cache changes no result.
/// </summary>
internal sealed class PriorExtents(ForceModel forces)
{
    private readonly Dictionary<CloudOrigin, ShapeEphemeris> _ephemerides = [];

    public CloudShape At(CloudOrigin cloud, Epoch time)
    {
        lock (_ephemerides)
        {
            if (!_ephemerides.TryGetValue(cloud, out ShapeEphemeris? ephemeris))
            {
                ForgetEndedClouds(time);
                ephemeris = new(CloudShape.PriorExtent(cloud), forces);
                _ephemerides[cloud] = ephemeris;
            }

            return ephemeris.At(time);
        }
    }

    private void ForgetEndedClouds(Epoch now)
    {
        CloudOrigin[] ended = [.. _ephemerides.Keys.Where(cloud => now - cloud.Time > CloudOrigin.Life)];
        foreach (CloudOrigin cloud in ended)
        {
            _ephemerides.Remove(cloud);
        }
    }
}
