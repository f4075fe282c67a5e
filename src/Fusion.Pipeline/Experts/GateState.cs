using Fusion.Characterization;

namespace Fusion.Pipeline;

/// <summary>All that a gating actor holds.</summary>
/// <param name="Reply">To the last batch, kept so that a repeated cycle gets the same.</param>
/// <param name="Gating">What the history was learnt under.</param>
internal sealed record GateState(LightHistory History, V1.Modes Reply, Gating Gating)
{
    private const int PublishedExperts = 10;

    public static GateState Empty => new(new(), new(), new());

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
        );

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
            Gating = new()
            {
                Paper = Gating.Paper,
                BankRate = Gating.BankRate,
                ExpertRate = Gating.ExpertRate,
            },
        };

    /// <summary>
    /// The event that leads to this state: all of it, less the points and verdicts that were there before.
    /// </summary>
    public V1.GateOutcome ChangeFrom(GateState before)
    {
        int points = History.Points.AsSpan().CommonPrefixLength(before.History.Points.AsSpan());
        int verdicts = History.Verdicts.AsSpan().CommonPrefixLength(before.History.Verdicts.AsSpan());
        LightHistory tail = History with { Points = History.Points[points..], Verdicts = History.Verdicts[verdicts..] };
        return new()
        {
            Changed = (this with { History = tail }).ToWire(),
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
        return tail with { History = history };
    }

    public GateState Take(V1.GateBatch batch, NodeSettings settings)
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
        history = settings.History is { } kept ? history.Forget(kept) : history;
        var heading = new V1.Modes
        {
            Object = batch.Object,
            Cycle = batch.Cycle,
            ListDigest = batch.Hypotheses?.Digest() ?? Reply.ListDigest,
        };
        var next = new GateState(history, heading, gating);
        return next with
        {
            Reply = next.Describe(
                history.Verdicts.TakeLast(1),
                history.Events.Except(History.Events),
                PublishedExperts
            ),
        };
    }

    /// <summary>Leaves a batch out.</summary>
    public GateState Skip(V1.GateBatch batch) =>
        this with
        {
            Reply = new(Describe([], [], PublishedExperts)) { Object = batch.Object, Cycle = batch.Cycle },
        };

    public V1.Modes Whole() => Describe(History.Verdicts, History.Events, int.MaxValue);

    private V1.Modes Describe(IEnumerable<Verdict> verdicts, IEnumerable<TrackEvent> changes, int experts) =>
        new()
        {
            Object = Reply.Object,
            Cycle = Reply.Cycle,
            ListDigest = Reply.ListDigest,
            Verdicts = { verdicts.Select(ExpertWire.ToWire) },
            Spin = History.Newest.Period?.ToWire(),
            Banks =
            {
                new Characterizer(History.List, Gating, History.Newest)
                    .Gate.ByBank()
                    .Select(bank => new V1.BankWeight
                    {
                        Name = bank.Bank,
                        Weight = bank.Weight,
                        Experts =
                        {
                            bank
                                .Experts.Take(experts)
                                .Select(expert => new V1.BankWeight.Types.Expert
                                {
                                    Name = expert.Expert,
                                    Weight = expert.Weight,
                                }),
                        },
                    }),
            },
            Changes = { changes.Select(TrackWire.ToWire) },
            MagnitudesTooLate = History.TooLate,
        };
}
