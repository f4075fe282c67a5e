using System.Runtime.CompilerServices;

namespace Fusion.Web;

/// <summary>
/// The risk from clouds, which takes a walk through the catalogue. A node works it out only when it is asked, once for
/// each screening, and one at a time.
/// </summary>
internal sealed class CloudRiskCache(Node node)
{
    private static readonly ConditionalWeakTable<Node, CloudRiskCache> Caches = [];

    private readonly Lock _starting = new();
    private Task<CloudRiskRow[]> _work = Task.FromResult<CloudRiskRow[]>([]);
    private CloudRiskRow[] _finished = [];
    private long _cycle;

    public static CloudRiskCache Of(Node node) => Caches.GetValue(node, _ => new(node));

    /// <summary>The last that was finished, which may be of an earlier screening.</summary>
    public CloudRiskRow[] Newest(V1.ScreeningStanding standing)
    {
        Start(standing);
        return _finished;
    }

    public async Task<CloudRiskRow[]> OfAsync(V1.ScreeningStanding standing, CancellationToken cancel)
    {
        // The first may be of an earlier screening, which was still being worked on.
        await Start(standing).WaitAsync(cancel);
        return await Start(standing).WaitAsync(cancel);
    }

    private Task<CloudRiskRow[]> Start(V1.ScreeningStanding standing)
    {
        lock (_starting)
        {
            _finished = _work.IsCompletedSuccessfully ? _work.Result : _finished;
            if (_work.IsCompleted && (standing.Cycle > _cycle || !_work.IsCompletedSuccessfully))
            {
                _cycle = standing.Cycle;
                _work = node.CloudRisksAsync(standing, node.Context.Workers.Forecasts, node.Context.Stopping);
            }

            return _work;
        }
    }
}
