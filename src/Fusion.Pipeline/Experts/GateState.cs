using Fusion.Characterization;

namespace Fusion.Pipeline;

/// <summary>All that a gating actor holds.</summary>
/// <param name="Reply">To the last batch, kept so that a repeated cycle gets the same.</param>
/// <param name="Gating">What the history was learnt under.</param>
internal sealed record GateState(LightHistory History, V1.Modes Reply, Gating Gating)
{
    private const int PublishedExperts = 10;

    public static GateState Empty => new(new(), new(), new());

    /// <summary>The weights of the tracker's experts, as <see cref="History"/> holds those of the looks.</summary>
    public ActivityHistory Activities { get; init; } = ActivityHistory.Empty;

    public static DynamicsGate DynamicsGate(NodeSettings settings) =>
        new(settings.Model.Gating.ToGating(), settings.Tracking.Forces);

    public static GateState From(V1.GateSnapshot w) =>
        new(
            new()
            {
                List = w.Hypotheses.ToList(),
                Oldest = w.Oldest.ToInsight(),
                Middle = w.Middle?.ToInsight(),
                Newest = w.Newest.ToInsight(),
                Points = [.. w.Points.Select(ExpertWire.ToPoint)],
                Verdicts = [.. w.Verdicts.Select(ExpertWire.ToVerdict)],
                Events = [.. w.Changes.Select(TrackWire.ToEvent)],
                TooLate = w.Reply.MagnitudesTooLate,
            },
            w.Reply,
            w.Gating.ToGating()
        )
        {
            Activities = w.Activities.ToHistory(),
        };

    public V1.GateSnapshot ToWire() =>
        new()
        {
            Reply = Reply,
            Hypotheses = History.List.ToWire(),
            Oldest = History.Oldest.ToWire(),
            Middle = History.Middle?.ToWire(),
            Newest = History.Newest.ToWire(),
            Points = { History.Points.Select(ExpertWire.ToWire) },
            Verdicts = { History.Verdicts.Select(ExpertWire.ToWire) },
            Changes = { History.Events.Select(TrackWire.ToWire) },
            Activities = { Activities.Passes.Select(EvidenceWire.ToWire) },
            Gating = new()
            {
                Paper = Gating.Paper,
                BankRate = Gating.BankRate,
                ExpertRate = Gating.ExpertRate,
            },
        };

    /// <summary>
    /// The event that leads to this state: all of it, less the points, verdicts and activities that it had before.
    /// </summary>
    public V1.GateOutcome ChangeFrom(GateState before)
    {
        int points = History.Points.AsSpan().CommonPrefixLength(before.History.Points.AsSpan());
        int verdicts = History.Verdicts.AsSpan().CommonPrefixLength(before.History.Verdicts.AsSpan());
        LightHistory tail = History with { Points = History.Points[points..], Verdicts = History.Verdicts[verdicts..] };
        ImmutableArray<Activity> earlier = before.Activities.Passes;
        int forgotten = Activities.Passes.IsEmpty ? 0 : Math.Max(0, earlier.IndexOf(Activities.Passes[0]));
        int activities = Activities.Passes.AsSpan().CommonPrefixLength(earlier.AsSpan()[forgotten..]);
        return new()
        {
            Changed = (this with { History = tail, Activities = new(Activities.Passes[activities..]) }).ToWire(),
            ForgottenActivities = forgotten,
            KeptActivities = activities,
            KeptPoints = points,
            KeptVerdicts = verdicts,
        };
    }

    public GateState After(V1.GateOutcome outcome)
    {
        GateState tail = From(outcome.Changed);
        LightHistory history = tail.History with
        {
            Points = [.. History.Points.Take(outcome.KeptPoints), .. tail.History.Points],
            Verdicts = [.. History.Verdicts.Take(outcome.KeptVerdicts), .. tail.History.Verdicts],
        };
        ImmutableArray<Activity> kept = Activities.Passes.Slice(outcome.ForgottenActivities, outcome.KeptActivities);
        return tail with { History = history, Activities = new(kept.AddRange(tail.Activities.Passes)) };
    }

    public GateState Take(V1.GateBatch batch, NodeSettings settings)
    {
        GateState next = (batch.Sightings is null ? this : TakeMagnitudes(batch, settings)) with
        {
            Activities = batch.Evidence is null
                ? Activities
                : Activities.Take(batch.Evidence.ToBatch(), DynamicsGate(settings)),
        };
        V1.Modes reply = next.Describe(
            next.History.Verdicts.TakeLast(1),
            next.History.Events.Except(History.Events),
            PublishedExperts
        );
        reply.Object = batch.Object;
        reply.Cycle = batch.Cycle;
        IEnumerable<Activity> fresh = next.Activities.Passes.TakeLast(batch.Evidence?.Passes.Count ?? 0);
        reply.Activity.AddRange(fresh.Select(pass => pass.Verdict().ToWire()));
        return next with { Reply = reply };
    }

    /// <summary>Leaves a batch out.</summary>
    public GateState Skip(V1.GateBatch batch) =>
        this with
        {
            Reply = new(Describe([], [], PublishedExperts)) { Object = batch.Object, Cycle = batch.Cycle },
        };

    public V1.Modes Whole() => Describe(History.Verdicts, History.Events, int.MaxValue);

    public V1.Modes AllActivities() =>
        new()
        {
            Object = Reply.Object,
            Cycle = Reply.Cycle,
            Activities = { Activities.Passes.Select(EvidenceWire.ToWire) },
        };

    private GateState TakeMagnitudes(V1.GateBatch batch, NodeSettings settings)
    {
        Gating gating = settings.Model.Gating.ToGating();
        bool newList = batch.Hypotheses is not null && batch.Hypotheses.Digest() != Reply.ListDigest;
        LightHistory history =
            newList || gating != Gating ? History.Under(batch.Hypotheses?.ToList() ?? History.List) : History;
        history = history.Take(
            LightPoint.Of(
                batch.Sightings.ToSightings(),
                [.. batch.Anchors.Select(InputWire.ToState)],
                settings.Tracking.Forces
            ),
            gating
        );
        return this with
        {
            History = settings.History is { } kept ? history.Forget(kept) : history,
            Reply = new() { ListDigest = batch.Hypotheses?.Digest() ?? Reply.ListDigest },
            Gating = gating,
        };
    }

    private V1.Modes Describe(IEnumerable<Verdict> verdicts, IEnumerable<TrackEvent> changes, int experts)
    {
        ImmutableArray<BankWeight> looks = History.Newest.Last is null
            ? []
            : new Characterizer(History.List, Gating, History.Newest).Gate.ByBank();
        ImmutableArray<BankWeight> dynamics = Activities.Passes.LastOrDefault()?.ByBank() ?? [];
        return new()
        {
            Object = Reply.Object,
            Cycle = Reply.Cycle,
            ListDigest = Reply.ListDigest,
            Verdicts = { verdicts.Select(ExpertWire.ToWire) },
            Spin = History.Newest.Period?.ToWire(),
            Banks = { looks.Select(bank => bank.ToWire(experts)) },
            DynamicsBanks = { dynamics.Select(bank => bank.ToWire(experts)) },
            Changes = { changes.Select(TrackWire.ToWire) },
            MagnitudesTooLate = History.TooLate,
        };
    }
}
