using Fusion.Astrodynamics;
using Fusion.Density;
using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

/// <summary>Earth orientation, space weather and density analyses, as the trackers come to see them.</summary>
public sealed class EnvironmentTests
{
    private static readonly SmallWorld World = new(2);
    private static readonly List<Observation> Seen = World.Passes(4);

    [Fact]
    public async Task An_update_holds_for_what_is_sent_after_it_across_a_restart_and_in_a_recording()
    {
        using var scratch = new Scratch();
        var settings = new ServiceSettings { State = scratch.Folder, Model = _ => Runs.Uncoupled.Model.Clone() };
        V1.EnvironmentUpdate tables = Orientation(days: 2500);
        await using (Service first = await Service.StartAsync(settings))
        {
            await first.AppendAsync(
                [.. tables.ToMessages(), .. Feed.InOrder([.. World.Sources, .. Seen[..20].Items()])],
                "test",
                default
            );
            await first.SettleAsync(default);
        }

        await using Service service = await Service.StartAsync(settings);
        await service.AppendAsync(Seen[20..].Messages(), "test", default);
        Dictionary<string, string> exported = await Runs.ExportAsync(service);
        var job = new FiniteJob(new(Runs.Uncoupled.Model.WithTables(tables)));
        Runs.AssertSame(await Runs.ReplayAsync(job, job.Feed([.. World.Sources, .. Seen.Items()])), exported);
        Assert.NotEqual(
            (await Runs.UnbrokenAsync([.. World.Sources, .. Seen.Items()]))["states.csv"],
            exported["states.csv"]
        );

        using var file = new MemoryStream();
        await service.RecordAsync(file, follow: false, default);
        Runs.AssertSame(
            exported,
            await Runs.ReplayAsync(
                new(Runs.Uncoupled),
                Recording.ForReplay(Recording.Read(InputFile.FromBytes("log", file.ToArray()), _ => { }))
            )
        );
    }

    [Fact]
    public async Task A_model_larger_than_a_Kafka_record_comes_back_whole_from_the_topic()
    {
        V1.Model model = Runs.Uncoupled.Model.WithTables(Orientation(days: 40_000));
        Assert.InRange(model.CalculateSize(), 1_100_000, int.MaxValue);
        using var broker = new MockKafka();
        using var log = new KafkaLog(broker.Settings);
        await log.AppendAsync([new() { Model = model }]);
        Assert.Equal(
            model,
            Recording.ModelOf(await new LogMerge(log, null).ReadAsync(follow: false, default).ToListAsync())
        );
    }

    [Fact]
    public void An_impossible_day_is_rejected_by_its_date()
    {
        V1.EnvironmentUpdate tables = Orientation(days: 3);
        tables.EarthOrientation[1].PoleXRad = 0.3;
        Assert.Contains($"MJD {tables.EarthOrientation[1].Mjd}", tables.Fault(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_cycle_sees_the_same_analyses_however_many_have_been_made_since()
    {
        V1.EnvironmentEntry[] daily =
        [
            .. Enumerable
                .Range(1, 30)
                .Select(day => new V1.EnvironmentEntry
                {
                    Analysis = new() { Cycle = 24 * day, Time = (SmallWorld.Start + day * Constants.Day).ToWire() },
                }),
        ];
        using var copy = new EnvironmentCopy(new(new() { HistoryS = 7 * Constants.Day }), (query, _) =>
            Task.FromResult(new V1.EnvironmentPage { Entries = { daily.Skip(query.KnownAnalyses) } })
        );
        TrackingModel model = (await copy.InCycleAsync(1000, default)).Tracking;
        GC.Collect();
        Assert.Null(model.Corrections!(25));
        Assert.Equal([24], CyclesSeenBy(26));
        Assert.Equal(Enumerable.Range(3, 8).Select(day => 24L * day), CyclesSeenBy(242));

        IEnumerable<long> CyclesSeenBy(long cycle) =>
            ((DensityHistory)model.Corrections!(cycle)!).Analyses.ToArray().Select(analysis => analysis.Cycle);
    }

    private static V1.EnvironmentUpdate Orientation(int days) =>
        new()
        {
            EarthOrientation =
            {
                Enumerable
                    .Range(59_000 - days, days)
                    .Select(mjd => new EarthOrientationDay(mjd, 1e-6, 2e-6, 0.2).ToWire()),
            },
        };
}
