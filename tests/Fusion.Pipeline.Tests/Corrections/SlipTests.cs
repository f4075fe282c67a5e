using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

/// <summary>Slips that must do no harm: wrong dates, files sent twice, and files sent in any order.</summary>
public sealed class SlipTests
{
    private const double Day = Constants.Day;

    private static readonly SmallWorld World = new(2);
    private static readonly List<Observation> Seen = World.Passes(5);

    [Theory, InlineData(10, 1), InlineData(31, 5), InlineData(365, 5)]
    public void A_row_or_a_pass_far_ahead_does_not_move_event_time_until_another_bears_it_out(double days, int rows)
    {
        var time = new EventTime(SmallWorld.Start);
        foreach (Observation seen in Shifted(Seen.Where(seen => seen.Object == "70001").Take(rows), days))
        {
            time.Note(seen.ToWire());
        }

        Assert.Equal(SmallWorld.Start, time.Now);
        Observation another = Shifted([Seen[^1]], days).Single();
        time.Note(another.ToWire());
        Assert.Equal(another.Time, time.Now);
    }

    [Fact]
    public async Task A_pass_with_the_wrong_month_is_held_with_its_reason_and_leaves_the_counts_when_it_is_withdrawn()
    {
        Dictionary<string, string> clean = await Runs.UnbrokenAsync([.. World.Sources, .. Seen.Items()]);
        await using MendedService mended = await MendedService.StartAsync();
        IEnumerable<Observation> slipped = Shifted(Seen.Where(seen => seen.Object == "70001").TakeLast(5), 31)
            .Select(seen => seen with { Origin = new("slip.csv", seen.Origin.Line) });
        var unread = new Rejection(new("slip.csv", 99), "the time is no time", "noon");
        await mended.SettleAsync([.. World.Sources, .. Seen.Concat(slipped).Items(), unread]);

        Dictionary<string, string> held = await mended.ExportAsync();
        Runs.AssertSame(clean, held);
        Assert.Equal(
            5,
            held["rejected.csv"].Split('\n').Count(row => row.Contains("31 days ahead", StringComparison.Ordinal))
        );
        Assert.Equal(Seen[^1].Time, (await mended.Service.Status.ReadAsync(default)).CycleTimeUtc);

        V1.CorrectionRecord withdrawn = await mended.MendAsync(
            new(CorrectionAction.Withdraw) { Sent = new("slip.csv", 0) }
        );
        Assert.Equal(6, withdrawn.Rows);
        await mended.RestartAsync();
        Assert.Equal(clean["summary.json"], (await mended.ExportAsync())["summary.json"]);
        await mended.UndoAsync(withdrawn);
        Assert.Equal(held["rejected.csv"], (await mended.ExportAsync())["rejected.csv"]);
    }

    [Fact]
    public async Task A_real_gap_of_a_month_goes_through()
    {
        List<Observation> seen =
        [
            .. Enumerable.Range(0, 2).SelectMany(i => World.Observe(i, [600, 610, 620, 31 * Day, 31 * Day + 10])),
        ];
        Dictionary<string, string> results = await Runs.UnbrokenAsync([.. World.Sources, .. seen.Items()]);
        Assert.Equal(1, results["rejected.csv"].Count('\n'));
        Assert.Equal(1 + 3 * seen.Count, results["residuals.csv"].Count('\n'));
    }

    [Fact]
    public async Task Rows_whose_station_comes_after_a_settling_are_named_at_once_and_then_leave_the_rejections()
    {
        await using MendedService mended = await MendedService.StartAsync();
        await mended.SettleAsync([new StationItem(SmallWorld.Radar with { Name = "RADAR2" }), .. Seen.Items()]);
        string waiting = Assert.Single((await mended.Service.Status.ReadAsync(default)).WaitingFor);
        Assert.Matches("^world:1: .*\"RADAR\".*RADAR2", waiting);

        await mended.SettleAsync(World.Sources);
        Dictionary<string, string> clean = await Runs.UnbrokenAsync([.. World.Sources, .. Seen.Items()]);
        Dictionary<string, string> results = await mended.ExportAsync();
        Runs.AssertSame(clean, results);
        Assert.Equal(clean["summary.json"], results["summary.json"]);
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task Twelve_days_sent_by_station_or_newest_first_give_what_one_file_gives_though_the_history_is_seven(
        bool byStation
    )
    {
        var one = new SmallWorld(1);
        var twin = new StationItem(SmallWorld.Radar with { Name = "TWIN" });
        Observation[][] passes =
        [
            .. one.Passes(24, apart: Day / 2)
                .Chunk(5)
                .Select(
                    (pass, i) =>
                        Array.ConvertAll(pass, seen => byStation && i % 2 == 1 ? seen with { Station = "TWIN" } : seen)
                ),
        ];
        IEnumerable<Observation> all = passes.SelectMany(pass => pass);
        IEnumerable<IEnumerable<Observation>> files = byStation
            ? all.GroupBy(seen => seen.Station)
            : passes.Reverse().Chunk(6).Select(file => file.SelectMany(pass => pass));

        await using MendedService mended = await MendedService.StartAsync();
        await mended.SendAsync([.. one.Sources, twin]);
        foreach (IEnumerable<Observation> file in files)
        {
            await mended.SettleAsync(file.Items());
        }

        Dictionary<string, string> merged = await Runs.UnbrokenAsync([.. one.Sources, twin, .. all.Items()]);
        Dictionary<string, string> results = await mended.ExportAsync();
        Assert.Equal(merged["states.csv"], results["states.csv"]);
        Assert.Equal(merged["summary.json"], results["summary.json"]);
    }

    [Fact]
    public async Task A_file_sent_again_with_fewer_digits_is_counted_as_repeats_whether_tagged_or_not()
    {
        List<Observation> first =
        [
            .. Seen.Select(
                (seen, i) =>
                    seen with
                    {
                        Time = seen.Time + 1e-7,
                        Object = i >= Seen.Count - 10 ? "" : seen.Object,
                        Track = $"{seen.Object}",
                    }
            ),
        ];
        List<Observation> rounded =
        [
            .. first.Select(seen =>
                seen with
                {
                    Time = seen.Time.WholeSecond(),
                    Range = Math.Round(seen.Range!.Value, 1),
                    Azimuth = Math.Round(seen.Azimuth!.Value / Constants.Degree, 4) * Constants.Degree,
                    Elevation = Math.Round(seen.Elevation!.Value / Constants.Degree, 3) * Constants.Degree,
                }
            ),
        ];
        await using MendedService mended = await MendedService.StartAsync();
        await mended.SettleAsync([.. World.Sources, .. first.Items()]);
        Dictionary<string, string> once = await mended.ExportAsync();

        Observation[] others =
        [
            first[0] with
            {
                Range = 1e6,
            },
            first[0] with
            {
                Time = first[0].Time + 5,
            },
            first[0] with
            {
                Station = "X",
            },
        ];
        Intake intake = await Intake.OfAsync(mended.Service.Node, [.. rounded.Concat(others).Messages()], default);
        Assert.Equal((1, rounded.Count, 1, 1), (intake.New, intake.Repeated, intake.Replaced, intake.Waiting));

        await mended.SettleAsync(rounded.Items());
        Dictionary<string, string> twice = await mended.ExportAsync();
        Runs.AssertSame(once, twice);
        Assert.Equal(once["tracks.csv"], twice["tracks.csv"]);
        Assert.Contains($"\"duplicates\": {rounded.Count}", twice["summary.json"], StringComparison.Ordinal);
    }

    [Fact]
    public void A_corrected_value_replaces_only_its_own_quantity_and_rows_of_one_file_never_replace_each_other()
    {
        var tracker = new Tracker(TrackingModel.Default);
        Observation seen = Seen[0];
        Observation range = new(seen.Time, seen.Station, seen.Object)
        {
            Range = seen.Range + 3,
            Origin = seen.Origin with { Line = 77 },
        };
        Assert.Equal([seen.Range, range.Range], Kept(seen, range).Select(row => row.Range).Order());
        Assert.Equal(
            [seen with { Range = null }, range with { Origin = new("other", 1) }],
            Kept(seen, range with { Origin = new("other", 1) })
        );

        IEnumerable<Observation> Kept(params Observation[] sent) =>
            tracker
                .Step(new(seen.Object), [], sent.Select(row => new Sighting(row, SmallWorld.Radar)))
                .Track.Passes[0]
                .Sightings.Select(row => row.Observation);
    }

    [Theory]
    [InlineData(1, 0, TrackEvent.PriorUsed)]
    [InlineData(5000, 0, TrackEvent.PriorUnused)]
    [InlineData(1, 9000, TrackEvent.PriorUnused)]
    public void A_later_prior_leaves_the_earlier_passes_as_they_were_in_any_order_and_is_used_or_said_not_to_be(
        double sigma,
        double error,
        string verdict
    )
    {
        var tracker = new Tracker(TrackingModel.Default);
        Prior first = World.Priors[0];
        Sighting[] sightings =
        [
            .. Seen.Where(seen => seen.Object == first.Object).Select(seen => new Sighting(seen, SmallWorld.Radar)),
        ];
        State<Gcrf> state = Flight
            .Propagate(
                tracker.Model.Forces,
                SmallWorld.Start,
                new(first.State!.Value.Position, first.State.Value.Velocity),
                SmallWorld.Start + 8000
            )!
            .Value;
        Prior later = first with
        {
            State = state with { Position = state.Position + error * Vector3d.UnitZ },
            Covariance = Prior.Isotropic(sigma, sigma / 1000),
        };

        Track without = tracker.Step(new(first.Object), [first], sightings).Track;
        Track together = tracker.Step(new(first.Object), [later, first], sightings).Track;
        Track inTurn = tracker
            .Step(
                tracker.Step(tracker.Step(new(first.Object), [first], sightings[..15]).Track, [later], []).Track,
                [],
                sightings[15..]
            )
            .Track;
        Assert.Equal(
            together.ToWire().Passes,
            inTurn
                .ToWire()
                .Passes.Select((pass, i) => new V1.Pass(pass) { Before = together.ToWire().Passes[i].Before })
        );
        Assert.Equal(together.ToWire().Head, inTurn.ToWire().Head);
        Assert.Equal(
            without.Passes[..3].SelectMany(pass => pass.Residuals),
            together.Passes[..3].SelectMany(pass => pass.Residuals)
        );
        Assert.Equal(verdict, Assert.Single(together.Events).Kind);
        Assert.Equal(verdict == TrackEvent.PriorUnused, without.ToWire().Head.Equals(together.ToWire().Head));
    }

    [Fact]
    public void A_real_pass_of_directions_is_found_among_clutter_and_the_clutter_is_hardly_ever_chained()
    {
        var random = new Random(1);
        Observation[] real =
        [
            .. World
                .Observe(0, Enumerable.Range(0, 8).Select(k => 600.0 + 10 * k))
                .Select(seen => seen with { Range = null }),
        ];
        IEnumerable<Observation> clutter = Enumerable
            .Range(0, 2000)
            .Select(_ => new Observation(
                SmallWorld.Start + 700 + 10_000 * random.NextDouble(),
                SmallWorld.Radar.Name,
                ""
            )
            {
                Azimuth = Math.Tau * random.NextDouble(),
                Elevation = 0.3 + random.NextDouble(),
            });
        IEnumerable<Observation> during = clutter
            .Take(20)
            .Select((seen, i) => seen with { Time = real[0].Time + 3.5 * i + 1 });
        ImmutableArray<Sighting>[] tracklets =
        [
            .. TrackletBuilder.Build(
                real.Concat(clutter).Concat(during).Select(seen => new Sighting(seen, SmallWorld.Radar)).Order(),
                Earth.Nominal
            ),
        ];
        Assert.Equal(real, tracklets[0].Select(seen => seen.Observation));
        Assert.InRange(tracklets.Skip(1).Count(tracklet => tracklet.Length > 2), 0, 20);
    }

    private static IEnumerable<Observation> Shifted(IEnumerable<Observation> observations, double days) =>
        observations.Select(seen => seen with { Time = seen.Time + days * Day });
}
