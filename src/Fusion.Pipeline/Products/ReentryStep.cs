using Google.Protobuf;
using Watched = Fusion.V1.ReentryWatch.Types.Entry;

namespace Fusion.Pipeline;

/// <summary>
/// Raises re-entry events in a service. It follows a closed cycle and reads the orbits as they stood at its mark: those
/// that changed, and once a day all of them, since the forecast's end moves on.
/// </summary>
internal sealed class ReentryStep : IStep<V1.ReentryWatch>
{
    public const string ClearedEvent = "reentry-cleared";

    /// <summary>A changed orbit is forecast again after this share of its time left, or after a day.</summary>
    private const double RestShare = 0.1;

    /// <summary>A window that has shrunk to this share of the one announced is news.</summary>
    private const double NarrowerShare = 0.5;

    public string Name => "reentry";

    public V1.ReentryWatch Initial { get; } = new();

    public async Task<(V1.ReentryWatch State, V1.StageOutput Output)> AdvanceAsync(
        V1.ReentryWatch state,
        V1.StageInput input,
        NodeContext node,
        CancellationToken cancel
    )
    {
        long cycle = input.Mark.Sequence;
        double ahead = node.Settings.Model.ReentryAheadS;
        Epoch? observed = input.Mark.Time?.ToEpoch();
        bool sweeps = ahead != state.AheadS || state.Swept is null || observed - state.Swept.ToEpoch() >= Constants.Day;
        Dictionary<string, Watched> entries = state.Entries.ToDictionary(entry => entry.Object);

        // An orbit that changed while its object was resting is still to be forecast.
        List<V1.TrackReport> reports = [];
        var query = new V1.FrozenOrbitQuery
        {
            Cycle = cycle,
            ChangedAfter = sweeps ? -1 : state.Cycle,
            Also = { state.Entries.Where(entry => entry.Due.ToEpoch() <= observed).Select(entry => entry.Object) },
            WithElementSets = true,
        };
        for (int shard = 0; shard < EntityIds.Shards; shard++)
        {
            reports.AddRange(await node.FrozenOrbitsAsync(shard, query, cancel));
        }

        // With no observations, as in a service that is only sent element sets, the newest orbit gives the time.
        Epoch?[] epochs = [state.Now?.ToEpoch(), .. reports.Select(report => report.Belief?.Epoch.ToEpoch())];
        if (reports.Count == 0 || (observed ?? epochs.Max()) is not { } now)
        {
            return (state, new());
        }

        TrackingModel model = (
            (await node.Environment.InCycleAsync(cycle, cancel)).Tracking with
            {
                Cycle = cycle,
            }
        ).Until(cancel);
        var forecaster = new ReentryForecaster(model, now + ahead);
        V1.TrackReport[] due = [.. reports.Where(IsDue).OrderBy(report => report.Object, StringComparer.Ordinal)];
        (Watched? Entry, TrackEvent? Event)[] outcomes = await Workers.Alone(
            () =>
                Concurrently.Map(
                    due,
                    report => Judge(report, entries.GetValueOrDefault(report.Object), now, forecaster, model),
                    cancel
                ),
            cancel
        );

        var next = new V1.ReentryWatch
        {
            Cycle = cycle,
            Now = now.ToWire(),
            AheadS = ahead,
            Swept = sweeps ? now.ToWire() : state.Swept,
            Entries =
            {
                state.Entries.ExceptBy(due.Select(report => report.Object), entry => entry.Object),
                outcomes.Select(outcome => outcome.Entry).OfType<Watched>(),
            },
        };
        IEnumerable<V1.ObjectEvent> events =
            from outcome in outcomes.Index()
            where outcome.Item.Event is not null
            select new V1.ObjectEvent { Object = due[outcome.Index].Object, Event = outcome.Item.Event.ToWire() };
        return (next, new() { Events = { events } });

        bool IsDue(V1.TrackReport report) =>
            sweeps
            || entries.GetValueOrDefault(report.Object) is not { } known
            || (report.Cycle > known.Cycle && (observed is null || known.Due.ToEpoch() <= now));
    }

    public ByteString Save(V1.ReentryWatch state) => state.ToByteString();

    public V1.ReentryWatch Load(ByteString saved) => V1.ReentryWatch.Parser.ParseFrom(saved);

    /// <returns>What is to be remembered of the object, and the news of it; either may be null.</returns>
    private static (Watched? Entry, TrackEvent? Event) Judge(
        V1.TrackReport report,
        Watched? known,
        Epoch now,
        ReentryForecaster forecaster,
        TrackingModel model
    )
    {
        if (
            !report.IsInOrbit() || CatalogueView.ObjectOf(report, report.ElementSet?.ToPrior(), model) is not { } target
        )
        {
            return (null, null);
        }

        var entry = new Watched
        {
            Object = report.Object,
            Cycle = report.Cycle,
            Due = (now + Constants.Day).ToWire(),
        };
        if (forecaster.Forecast(target) is not { } reentry)
        {
            const string why = "its newest orbit has under a 5 % chance of falling within the forecast";
            return (
                forecaster.MayFall(target) ? entry : null,
                known?.Earliest is null ? null : new(now, ClearedEvent, Detail: why)
            );
        }

        bool isNews = known?.Earliest is null || HasMoved(reentry, known.Earliest.ToEpoch(), known.Latest?.ToEpoch());
        entry.Due = (now + Math.Clamp(RestShare * (reentry.Earliest - now), 0, Constants.Day)).ToWire();
        entry.Earliest = isNews ? reentry.Earliest.ToWire() : known!.Earliest;
        entry.Latest = isNews ? reentry.Latest?.ToWire() : known!.Latest;
        return (entry, isNews ? reentry.ToEvent() : null);
    }

    /// <summary>Whether the median has left the window that was announced, or the window has closed in.</summary>
    private static bool HasMoved(Reentry reentry, Epoch earliest, Epoch? latest) =>
        reentry.Median < earliest
        || reentry.Median > latest
        || (latest is null && reentry.Latest is not null)
        || reentry.Latest - reentry.Earliest < NarrowerShare * (latest - earliest);
}
