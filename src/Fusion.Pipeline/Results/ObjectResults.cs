using Fusion.Characterization;

namespace Fusion.Pipeline;

/// <summary>
/// <c>states.csv</c>, <c>residuals.csv</c>, <c>activity.csv</c>, <c>quality.csv</c> and <c>orbits/</c>. The objects
/// stream from the shards in order of name.
/// </summary>
internal static class ObjectResults
{
    /// <summary>Objects asked for ahead of the one being written. It bounds the tracks in memory.</summary>
    private const int MostInFlight = 32;

    public static async Task WriteAsync(Export export, CancellationToken cancel)
    {
        var frame = new OutputFrame(export.Request.Frame, export.Settings.Tracking.Forces.Earth);
        using var tables = new TrackTables(export.Folder, frame) { WritesOrbits = export.Request.Orbits };
        using var activity = new ActivityTable(export.Folder);
        using var quality = new QualityResults(export);
        IAsyncEnumerable<Task<Exported>> askings = export
            .Node.Context.Catalogue.EntriesAsync(cancel)
            .Select(entry => AskAsync(entry, quality.TruthTimes(entry.Report.Object), export, cancel));
        await foreach (var (report, result, ephemeris, atTruth, damage, verdicts) in askings.InOrder(MostInFlight))
        {
            cancel.ThrowIfCancellationRequested();
            Track track = result.Track;
            var (used, setAside) = track.Count();
            tables.Add(result);
            activity.Add(track.Object, verdicts);
            if (!ephemeris.IsEmpty)
            {
                tables.AddEphemeris(result with { States = ephemeris });
            }

            export.Summary += new Summary(used, setAside, result.Duplicates, Objects: 1);
            string doubt = quality.Add(track, atTruth);
            export.Objects.Add(new(track.Object, used, setAside, result.States.LastOrDefault()) { Doubt = doubt });
            export.Watcher?.See(export.Objects[^1], track);
            export.WithMagnitudes.AddRange(report.HasMagnitudes ? [track.Object] : []);

            IEnumerable<TrackEvent> events =
                damage.Length > 0
                    ? [CatalogueEntries.DamageEvent(damage, report.NewestTime())]
                    : track.Events.Concat(Ephemeris.Events(track, result.States));
            export.Events.AddRange(events.Select(e => (track.Object, e)));
        }

        quality.Finish();
    }

    private static async Task<Exported> AskAsync(
        V1.CatalogueEntry entry,
        Epoch[] truthTimes,
        Export export,
        CancellationToken cancel
    )
    {
        V1.TrackReport report = entry.Report;
        ResultRequest request = export.Request;
        if (!entry.Tracked && truthTimes.Length == 0 && request is { Times.IsEmpty: true, EphemerisStep: null })
        {
            // Its entry has all that is wanted of an object that was never observed.
            var unobserved = new Track(report.Object) { Prior = CatalogueView.HeldPrior(entry) };
            return new(report, new(unobserved, report.Orbit() is { } orbit ? [orbit] : [], 0), [], [], "", []);
        }

        Node node = export.Node;
        TrackerAnswer tracked = await node.Context.Catalogue.TrackAsync(report.Object, cancel);
        ImmutableArray<OrbitEstimate> states = await ForecastAsync(request.Times);
        IReadOnlyList<Epoch> grid = request.EphemerisStep is { } step
            ? Ephemeris.Grid(tracked.Track, request.Times, step, request.EphemerisFrom, request.EphemerisTo)
            : [];
        var result = new ObjectResult(tracked.Track with { Object = report.Object }, states, tracked.Duplicates);
        ImmutableArray<Activity> passes = await node.ActivitiesAsync(result.Track, report.HasFedGate, cancel);
        return new(
            report,
            result,
            grid.Count == 0 ? [] : await ForecastAsync(grid),
            truthTimes.Length == 0 ? [] : await ForecastAsync(truthTimes),
            tracked.Damage,
            [.. passes.Select(pass => pass.Verdict())]
        );

        Task<ImmutableArray<OrbitEstimate>> ForecastAsync(IReadOnlyList<Epoch> times) =>
            node.Forecasts.OfAsync(tracked, times, export.Conditions, node.Context.Workers.Exports, cancel);
    }

    private sealed record Exported(
        V1.TrackReport Report,
        ObjectResult Result,
        ImmutableArray<OrbitEstimate> Ephemeris,
        ImmutableArray<OrbitEstimate> AtTruth,
        string Damage,
        ImmutableArray<ActivityVerdict> Activity
    );
}
