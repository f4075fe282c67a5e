namespace Fusion.Pipeline;

/// <summary>Which results are wanted.</summary>
/// <param name="Times">When to give each object's state; if there are none, at its last observation.</param>
internal sealed record ResultRequest(ImmutableArray<Epoch> Times)
{
    /// <summary>Also write each object's ephemeris as an OEM, with this many seconds between its states.</summary>
    public double? EphemerisStep { get; init; }

    /// <summary>The times and places for <c>density-at.csv</c>.</summary>
    public ImmutableArray<(Epoch Time, Geodetic Place)> DensityAt { get; init; } = [];
}

/// <summary>One object in a line, for the table that ends a run.</summary>
internal sealed record ObjectOverview(string Object, long Used, long SetAside, OrbitEstimate? Orbit);

/// <summary>What a run found, in short. The files hold the rest.</summary>
internal sealed record RunOverview(
    Summary Summary,
    IReadOnlyList<ObjectOverview> Objects,
    IReadOnlyList<(string Object, TrackEvent Event)> Events,
    IReadOnlyList<Rejection> Rejections
);

/// <summary>Asks the actors for their results, and writes the result files.</summary>
internal static class ResultExport
{
    private const int MostInFlight = 32;

    /// <param name="afterCycle">Wait until this cycle is closed.</param>
    public static async Task<RunOverview> WriteAsync(
        Node node,
        long afterCycle,
        ResultRequest request,
        ResultFolder folder,
        IResultWatcher? watcher,
        CancellationToken cancel
    )
    {
        Ledger ledger = await node.LedgerAfterAsync(afterCycle, cancel);
        await PropagationLimit.CheckAsync(request.Times, ledger, node.Entities, cancel);
        var summary = new Summary(Rejected: ledger.RejectedObservations, Unassociated: ledger.Waiting.Length);
        List<ObjectOverview> objects = [];
        List<(string, TrackEvent)> events = [];
        var habits = new SensorConventionDetector(node.Settings.Tracking);
        using (var tables = new TrackTables(folder))
        {
            await foreach (
                ObjectResult result in InOrder(
                    ledger.Objects.Keys.Select(name => node.Entities.QueryAsync(name, request.Times, cancel))
                )
            )
            {
                var (used, setAside) = result.Track.Count();
                tables.Add(result);
                summary += new Summary(used, setAside, result.Duplicates, Objects: 1);
                objects.Add(new(result.Track.Object, used, setAside, result.States.LastOrDefault()));
                watcher?.See(objects[^1], result.Track);
                events.AddRange(
                    result
                        .Track.Passes.SelectMany(pass => pass.Events)
                        .Concat(Ephemeris.Events(result.Track, result.States))
                        .Select(e => (result.Track.Object, e))
                );
                habits.Add(result.Track);
                if (
                    request.EphemerisStep is { } step
                    && Ephemeris.Grid(result.Track, request.Times, step) is { Count: > 0 } grid
                )
                {
                    tables.AddEphemeris(await node.Entities.QueryAsync(result.Track.Object, grid, cancel));
                }
            }
        }

        events.AddRange(habits.Findings());

        var export = new Export(node.Settings, node.Entities, ledger, request, folder, events)
        {
            Summary = summary,
            Watcher = watcher,
        };
        foreach (IMethod method in Methods.All)
        {
            await method.WriteResultsAsync(export, cancel);
        }

        summary = export.Summary;
        Rejection[] rejections =
        [
            .. ledger
                .Rejections.Select(InputWire.ToRejection)
                .OrderBy(r => r.Origin.Source, StringComparer.Ordinal)
                .ThenBy(r => r.Origin.Line),
        ];
        RunTables.WriteEvents(folder, events);
        RunTables.WriteRejected(folder, rejections);
        using Stream json = folder.Create("summary.json");
        summary.Write(json);
        var overview = new RunOverview(summary, objects, events, rejections);
        watcher?.Finish(
            overview,
            [.. ledger.Stations.Values.Select(InputWire.ToStation)],
            node.Settings.Tracking.Forces.Earth,
            folder
        );
        return overview;
    }

    /// <summary>Starts the questions a bounded number ahead of the answer in hand.</summary>
    internal static async IAsyncEnumerable<T> InOrder<T>(IEnumerable<Task<T>> questions)
    {
        Queue<Task<T>> asked = [];
        foreach (Task<T> question in questions)
        {
            asked.Enqueue(question);
            if (asked.Count == MostInFlight)
            {
                yield return await asked.Dequeue();
            }
        }

        while (asked.TryDequeue(out Task<T>? answer))
        {
            yield return await answer;
        }
    }
}
