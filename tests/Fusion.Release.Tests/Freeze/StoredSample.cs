using System.IO.Compression;
using System.Text.Json;
using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Population;
using Fusion.Simulation;
using Fusion.Tracking;

namespace Fusion.Release.Tests;

/// <summary>
/// Makes the sample that a release leaves behind: a service's state in mid-stream, its recording, and a digest of their
/// results.
/// </summary>
internal static class StoredSample
{
    public const string State = "state",
        Recorded = "recording.fusion",
        Digest = "results.json";

    private const double Cycle = 1800;

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    private const string Hypotheses = """
        name,shape,length_m,width_m,height_m,attitude,spin_period_s
        held,cuboid,3,1.5,4,nadir,
        adrift,cuboid,3,1.5,4,spin,24
        """;

    public static async Task WriteAsync(string path)
    {
        using var scratch = new Scratch();
        Simulated world = new Simulator(
            ScenarioReader
                .Read(InputFile.FromPath(Path.Combine(FrozenFiles.Folder, "../Freeze/stored.scenario")))
                .Scenario
        ).Run();
        await RunAsync(world, scratch[State], scratch[Recorded]);
        await File.WriteAllTextAsync(
            scratch[Digest],
            JsonSerializer.Serialize(ResultDigest.Of(await ReplayAsync(scratch[Recorded])), Indented)
        );
        File.Delete(path);
        await ZipFile.CreateFromDirectoryAsync(
            scratch.Folder,
            path,
            CompressionLevel.SmallestSize,
            includeBaseDirectory: false
        );
    }

    public static List<V1.LogMessage> Read(string recording) =>
        [.. Recording.Read(InputFile.FromPath(recording), at => Assert.Fail($"it is cut short at byte {at}"))];

    public static Task<Dictionary<string, string>> ReplayAsync(string recording) =>
        Runs.ReplayAsync(new(new(Read(recording)[0].Model)), Recording.ForReplay(Read(recording)));

    private static Tally PastCount(int year, int debris) =>
        new(year, new(Shells.Standard) { [12, Species.Debris] = debris });

    private static async Task RunAsync(Simulated world, string folder, string recording)
    {
        var model = new V1.Model
        {
            CycleS = Cycle,
            DensityMembers = 20,
            CloudParticles = 200,
            GravityDegree = 12,
            GravityOrder = 12,
            Ap = 12,
            Screening = new() { AheadS = 3600 },
            ReentryAheadS = 10 * Constants.Day,
        };
        await using Service service = await Service.StartAsync(
            new()
            {
                State = folder,
                Model = _ => model,
                Idle = TimeSpan.FromHours(1),
            }
        );
        PlannedBreakup breakup = world.Simulator.Stage.Scenario.Parts.OfType<PlannedBreakup>().Single();
        Epoch start = world.Simulator.Stage.Start,
            broken = start + breakup.After;
        Observation first = world.Observations.First();
        await SendAsync([
            .. SimulationTables.Inputs(world).Where(item => item is not ObservationItem),
            .. HypothesisTable.Read([InputFile.FromText("hypotheses.csv", Hypotheses)]),
            CloudNoticeItem.Parse($"{breakup.Object}@{broken}", Clouds.CloudKind.Breakup, "notice"),
            new CensusHistoryItem([PastCount(2016, debris: 8), PastCount(2017, debris: 9)]),
            new ObservationItem(first with { Range = -1 }),
            new ObservationItem(first),
        ]);

        // Enough corrections for a snapshot. They leave burns, edits and a removed object, and change no observed
        // orbit.
        Prior spare = new SmallWorld(1).Priors[0] with { Object = "Spare" };
        spare = spare with { State = spare.State!.Value with { Epoch = start } };
        await SendAsync([
            new PriorItem(spare),
            .. Enumerable
                .Range(0, 30)
                .Select(i => new CorrectionItem(
                    new(CorrectionAction.Manoeuvre)
                    {
                        Object = "Spare",
                        From = broken + i,
                        DeltaV = new(0, 0.01, 0),
                    }
                )),
            new CorrectionItem(new(CorrectionAction.Merge) { Object = "Spare", Target = "Renamed" }),
        ]);

        var weather = new V1.EnvironmentUpdate
        {
            SpaceWeather = { new SpaceWeatherDay(58_690, 121, 120, 11, []).ToWire() },
        };
        await service.AppendAsync(
            [new() { Environment = weather }, new() { Rebuild = new() { Object = "Stranger" } }],
            "sample",
            default
        );

        // A snapshot replaces the events before it, so this goes on until the database happens to hold, all at once,
        // each thing that it ever has.
        HashSet<(string Actor, bool IsSnapshot, string Message)> ever = [],
            held = [];
        foreach (
            IGrouping<int, Observation> cycle in world.Observations.GroupBy(seen => (int)((seen.Time - start) / Cycle))
        )
        {
            await SendAsync([.. cycle.Items()]);
            await Programs.Until("the log is worked through", async () =>
                await service.Node.StandingAsync(default) is { Readers: [var reader] }
                && reader.NextOffset == service.Log.Extent(0).End
            );
            await Task.Delay(500);
            ever.UnionWith(
                held = [
                    .. StoredRow
                        .Of(folder)
                        .Where(row => row.Message != SealedRow.SnapshotFollows.Type)
                        .Select(row => (row.Actor, row.IsSnapshot, row.Message)),
                ]
            );
            if (
                cycle.First().Time > broken + 3 * 3600
                && held.SetEquals(ever)
                && held.All(row =>
                    row.Actor == EnvironmentEntity.Name
                    || held.Any(other => other.Actor == row.Actor && other.IsSnapshot)
                )
            )
            {
                // One observation is left waiting for its station.
                await SendAsync([new ObservationItem(cycle.Last() with { Station = "Unknown" })]);
                await using FileStream file = File.Create(recording);
                await service.RecordAsync(file, follow: false, default);
                return;
            }
        }

        throw new InvalidOperationException(
            "Lengthen stored.scenario: it ended before each kind of actor had a snapshot, "
                + $"with events after it. The database holds {string.Join(", ", held.Order())}"
        );

        Task SendAsync(InputItem[] inputs) => service.AppendAsync(Feed.InOrder(inputs), "sample", default);
    }
}
