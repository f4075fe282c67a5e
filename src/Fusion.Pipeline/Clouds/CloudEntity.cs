using Fusion.Clouds;
using Fusion.Population;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>A cloud after a cycle, with what it replied then.</summary>
/// <param name="Cloud">Null before its first batch.</param>
internal sealed record CloudEntityState(long Cycle, Cloud? Cloud, V1.CloudReply Reply)
{
    public static CloudEntityState Empty { get; } = new(0, null, new());

    public static CloudEntityState From(V1.CloudSnapshot w) => new(w.Cycle, w.State?.ToCloud(), w.Reply);

    public V1.CloudSnapshot ToWire() =>
        new()
        {
            Cycle = Cycle,
            State = Cloud?.ToWire(),
            Reply = Reply,
        };

    public CloudEntityState Take(V1.CloudBatch batch, CloudTracker tracker, ForceModel forces)
    {
        Cloud before = Cloud ?? Cloud.Open(batch.Origin.ToOrigin());
        CloudStep step = tracker.Step(
            before,
            batch.Untagged.ToSightings(),
            [.. batch.Rivals.Select(CloudWire.ToOrigin)]
        );
        var reply = new V1.CloudReply { Left = step.Left.ToWire(), HandOvers = { step.HandOvers.Select(ToWire) } };
        if (Cloud is null || step.Left.Length < batch.Untagged.Sightings_.Count)
        {
            CloudEstimate estimate = step.Cloud.At(step.Cloud.Time, forces);
            reply.Update = estimate.ToUpdate(before.Origin.Parent);
            reply.Census = new()
            {
                Cloud = before.Origin.Parent,
                Fragments = { CensusBins.Untracked(estimate, reply.Update.Tracked) },
                Density = CloudWarnings.DensityOf(before.Origin, estimate),
            };
        }

        return new(batch.Cycle, step.Cloud, reply);
    }

    /// <summary>Leaves a batch's returns to others.</summary>
    public CloudEntityState Skip(V1.CloudBatch batch) => new(batch.Cycle, Cloud, new() { Left = batch.Untagged });

    private static V1.CloudReply.Types.HandOver ToWire(HandOver given) =>
        new()
        {
            Object = given.Object,
            Prior = given.Prior?.ToWire(),
            Sightings = given.Sightings.ToWire(),
        };
}

/// <summary>
/// One cloud: its centroid's UKF, its extent's particles and its fragments, all in <see cref="CloudTracker"/>.
/// </summary>
internal sealed class CloudEntity(NodeContext node) : IEntity<CloudEntityState>
{
    /// <summary>It caches the prior extents, so it is kept for as long as the model is the same.</summary>
    private (NodeSettings Settings, CloudTracker Tracker)? _tools;

    public CloudEntityState Initial => CloudEntityState.Empty;

    public int EventsPerSnapshot => 12;

    public bool IsCommand(object message) => message is V1.CloudBatch;

    public async Task<Outcome<CloudEntityState>> StepAsync(
        CloudEntityState state,
        object command,
        CancellationToken cancel
    )
    {
        var batch = (V1.CloudBatch)command;
        if (batch.Cycle <= state.Cycle)
        {
            return new(state, batch.Cycle == state.Cycle ? state.Reply : new V1.CloudReply());
        }

        Conditions conditions = await node.Environment.InCycleAsync(batch.Cycle, cancel);
        CloudEntityState next = await node.Workers.Filters.StartNew(
            () => TakeOrSkip(state, batch, conditions.Settings),
            cancel
        );

        // A scan moves every fragment's track, so an event would be as large as the state.
        return new(next, next.Reply) { NeedsSnapshot = true };
    }

    public Task<object> AnswerAsync(CloudEntityState state, object query, CancellationToken cancel) =>
        Task.FromResult<object>((state.Cloud ?? Cloud.Open(((V1.CloudQuery)query).Origin.ToOrigin())).ToWire());

    public CloudEntityState Apply(CloudEntityState state, IMessage stored) => Restore(stored);

    public IMessage Snapshot(CloudEntityState state) => state.ToWire();

    public CloudEntityState Restore(IMessage snapshot) => CloudEntityState.From((V1.CloudSnapshot)snapshot);

    private CloudEntityState TakeOrSkip(CloudEntityState state, V1.CloudBatch batch, NodeSettings settings)
    {
        if (_tools is not var (known, tracker) || !ReferenceEquals(known, settings))
        {
            tracker = new(settings.CloudModel());
            _tools = (settings, tracker);
        }

        try
        {
            return state.Take(batch, tracker, settings.CloudModel().Forces);
        }
        catch (Exception error) when (Failures.IsLasting(error))
        {
            node.Monitor.Fault($"the cloud {batch.Origin.Parent} in cycle {batch.Cycle}", error.ToString());
            return state.Skip(batch);
        }
    }
}
