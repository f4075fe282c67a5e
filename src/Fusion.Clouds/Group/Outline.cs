namespace Fusion.Clouds;

/// <summary>A shape at any later time, cheaply: flown in strides of five minutes, and coasting between them.</summary>
internal sealed class Outline(CloudShape start, ForceModel forces)
{
    private const double Stride = 300;
    private readonly List<CloudShape> _strides = [start];
    private CloudShape _last = start;

    public CloudShape Start => _strides[0];

    public CloudShape At(Epoch time)
    {
        int index = (int)Math.Floor((time - Start.Epoch) / Stride);
        while (_strides.Count <= index)
        {
            _strides.Add(_strides[^1].At(_strides[^1].Epoch + Stride, forces));
        }

        return _last =
            _last.Epoch == time ? _last
            : index < 0 ? Start.At(time, forces)
            : _strides[index].Coast(time);
    }
}
