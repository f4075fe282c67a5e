namespace Fusion.Clouds;

/// <summary>
/// Each cloud's <see cref="CloudShape.Territory"/> at any time of its life. They are remembered, or every cycle would
/// fly them from the event again; since an outline's strides are fixed, that changes no result.
/// </summary>
internal sealed class Territories(ForceModel forces)
{
    private readonly Dictionary<CloudOrigin, Outline> _outlines = [];

    public CloudShape At(CloudOrigin cloud, Epoch time)
    {
        lock (_outlines)
        {
            if (!_outlines.TryGetValue(cloud, out Outline? outline))
            {
                _outlines
                    .Keys.Where(other => time - other.Time > CloudOrigin.Life)
                    .ToList()
                    .ForEach(ended => _outlines.Remove(ended));
                outline = _outlines[cloud] = new(CloudShape.Territory(cloud), forces);
            }

            return outline.At(time);
        }
    }
}
