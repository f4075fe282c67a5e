using Fusion.Clouds;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// Opens clouds, and says what each is to be offered. <see cref="CloudRound"/> then takes that to them.
/// </summary>
internal sealed class BreakupStep : IStep<WatchState>
{
    public const string Topic = "clouds";

    /// <summary>Tells a tracker that its object has broken up.</summary>
    private const string ParentsSender = "breakups";

    /// <summary>These cache each cloud's prior extent, so they are kept for as long as the model is the same.</summary>
    private (NodeSettings Settings, BreakupLookout Lookout, CloudRivalry Rivalry)? _tools;

    public string Name => Topic;

    public WatchState Initial { get; } = new();

    public static TrackEvent EventOf(CloudOrigin origin, BreakupDate? date)
    {
        string kind = origin.Kind == CloudKind.Breakup ? "breakup" : "deployment";

        // Format version 1 stored no span.
        double margin = 3 * CloudOrigin.TimeSigma;
        date ??= new(origin.Time, origin.Time - margin, origin.Time + margin);
        return origin switch
        {
            { Detected: false } => new(origin.Time, kind, Detail: "by an operator's notice"),
            { Kind: CloudKind.Deployment } => new(
                origin.Time,
                kind,
                To: origin.Time,
                Detail: "untagged objects fly with it, too close to its plane to have come of an explosion"
            ),
            _ => new(
                date.Time,
                kind,
                date.From,
                date.To,
                Detail: date.From is null
                    ? "untagged returns crowd around its orbit; this time is a guess, and may be revolutions off"
                    : "untagged returns crowd around its orbit, and lead back to it at this time"
            ),
        };
    }

    public (WatchState State, V1.StageOutput Output) Advance(
        WatchState state,
        V1.StageInput input,
        NodeSettings settings,
        ICatalogue catalogue
    )
    {
        if (
            input.Untagged is not { Sightings_.Count: > 0 }
            && input.Notices.Count == 0
            && state.Pending.IsEmpty
            && state.Held.IsEmpty
        )
        {
            return (state, new());
        }

        if (_tools is not var (known, lookout, rivalry) || !ReferenceEquals(known, settings))
        {
            lookout = new(settings.CloudModel());
            rivalry = new(settings.CloudModel());
            _tools = (settings, lookout, rivalry);
        }

        V1.Mark mark = input.Mark;
        WatchStep step = lookout.Step(
            state,
            mark.Time?.ToEpoch(),
            mark.Flush,
            input.Notices.Select(CloudWire.ToNotice),
            input.Untagged.ToSightings(),
            catalogue
        );
        CloudOrigin[] opened = [.. step.State.Clouds.Skip(state.Clouds.Length)];
        CloudOrigin[] asked =
        [
            .. step.State.Clouds.Where(cloud =>
                opened.Contains(cloud) || step.Offered.Any(seen => cloud.IsActiveAt(seen.Time))
            ),
        ];
        var parents = new Batcher(ParentsSender, mark.Sequence);
        foreach (CloudOrigin cloud in opened.Where(cloud => cloud.Kind == CloudKind.Breakup))
        {
            parents.AddBreakup(cloud.Parent, cloud.Date?.To ?? cloud.Time);
        }

        var output = new V1.StageOutput
        {
            Deliveries = { parents.Batches },
            Untagged = (asked.Length > 0 ? step.Passed : step.Passed.AddRange(step.Offered).Sort()).ToWire(),
            CloudBatches = { rivalry.Divide(asked, step.Offered).SelectMany(group => Batches(group, mark.Sequence)) },
            Events =
            {
                opened.Select(cloud => new V1.ObjectEvent
                {
                    Object = cloud.Parent,
                    Event = EventOf(cloud, cloud.Date).ToWire(),
                }),
            },
            Rejections = { step.Refused.Select(refused => Reject(refused.Notice, refused.Reason)) },
        };
        return (step.State, output);
    }

    public async Task<(WatchState State, V1.StageOutput Output)> AdvanceAsync(
        WatchState state,
        V1.StageInput input,
        NodeContext node,
        CancellationToken cancel
    )
    {
        Conditions conditions = await node.Environment.InCycleAsync(input.Mark.Sequence, cancel);
        var catalogue = new ShardedCatalogue(node, input.Mark.Sequence, cancel);
        return await Workers.Alone(() => Advance(state, input, conditions.Settings, catalogue), cancel);
    }

    public IMessage Answer(WatchState state, object query) => ToWire(state);

    public ByteString Save(WatchState state) => ToWire(state).ToByteString();

    public WatchState Load(ByteString saved)
    {
        V1.CloudWatch w = V1.CloudWatch.Parser.ParseFrom(saved);
        return new()
        {
            Clouds = [.. w.Clouds.Select(CloudWire.ToOrigin)],
            Pending = [.. w.Pending.Select(CloudWire.ToNotice)],
            Held = w.Held.ToSightings(),
        };
    }

    private static V1.CloudWatch ToWire(WatchState watch) =>
        new()
        {
            Clouds = { watch.Clouds.Select(CloudWire.ToWire) },
            Pending = { watch.Pending.Select(CloudWire.ToWire) },
            Held = watch.Held.ToWire(),
        };

    private static V1.Rejection Reject(CloudNotice notice, string reason) =>
        new Rejection(notice.Origin, reason, $"{notice.Parent}@{notice.Time}") { IsObservation = false }.ToWire();

    private static IEnumerable<V1.CloudBatch> Batches(RivalClouds group, long cycle) =>
        group.Clouds.Select(
            (cloud, i) =>
                new V1.CloudBatch
                {
                    Origin = cloud.ToWire(),
                    Cycle = cycle,
                    Rivals = { group.Clouds.Skip(i + 1).Select(CloudWire.ToWire) },
                    Untagged = i == 0 ? group.Returns.ToWire() : null,
                }
        );
}
