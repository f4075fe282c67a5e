namespace Fusion.Clouds;

/// <summary>
/// A cloud's shape at any later time, cheaply: propagated with all forces to nodes five minutes apart, and by Keplerian
/// motion from the last node.
/// </summary>
internal sealed class ShapeEphemeris(CloudShape start, ForceModel forces)
{
    private const double SecondsPerNode = 300;
    private readonly List<CloudShape> _nodes = [start];
    private CloudShape _lastAnswer = start;

    public CloudShape Start => _nodes[0];

    public CloudShape At(Epoch time)
    {
        int node = (int)Math.Floor((time - Start.Epoch) / SecondsPerNode);
        while (_nodes.Count <= node)
        {
            _nodes.Add(_nodes[^1].At(_nodes[^1].Epoch + SecondsPerNode, forces));
        }

        if (_lastAnswer.Epoch != time)
        {
            _lastAnswer = node < 0 ? Start.At(time, forces) : _nodes[node].Coast(time);
        }

        return _lastAnswer;
    }
}
