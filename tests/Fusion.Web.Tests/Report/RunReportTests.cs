using Fusion.Astrodynamics;
using Fusion.Estimation;
using Fusion.Formats;
using Fusion.Pipeline;
using Fusion.Simulation;
using Fusion.Tracking;
using MathNet.Numerics.Distributions;

namespace Fusion.Web.Tests;

public class RunReportTests
{
    private static readonly Simulated World = new Simulator(
        ScenarioReader
            .Read(
                InputFile.FromText(
                    "test.scenario",
                    """
                    hours = 48
                    [radar North]
                    lat_deg = 65
                    lon_deg = 20
                    points = 20
                    [radar South]
                    lat_deg = -40
                    lon_deg = 170
                    points = 20
                    [object A]
                    perigee_km = 700
                    inclination_deg = 98
                    """
                )
            )
            .Scenario
    ).Run();

    private static readonly Track Healthy = Follow((_, seen) => seen);

    [
        Theory,
        InlineData("elevation noisier than stated", 0, 3),
        InlineData("whole passes set aside", 5, 0),
        InlineData("elevation often set aside", 0, 0)
    ]
    public void A_sick_station_stands_out_and_its_neighbour_does_not(string verdict, double bias, double noise)
    {
        var draws = new RandomStream(1);
        Assert.Empty(StationPanels.Flagged(Sums(Healthy)));
        Track sick = Follow(
            (station, seen) =>
                station.Name == "North"
                    ? seen
                    : seen with
                    {
                        Elevation =
                            seen.Elevation
                            + station.AngleSigma
                                * (
                                    bias
                                    + noise * draws.Normal()
                                    + (bias + noise == 0 && draws.Chance(0.2) ? 50 * draws.Normal() : 0)
                                ),
                    }
        );
        Assert.Equal($"South ({verdict})", Assert.Single(StationPanels.Flagged(Sums(sick))));
    }

    [
        Theory,
        InlineData(0.1, 400, "as stated"),
        InlineData(0.6, 400, "biased"),
        InlineData(0.6, 30, "as stated"),
        InlineData(3, 10, "too few")
    ]
    public void A_bias_counts_once_chance_cannot_explain_it(double sigmas, int count, string verdict)
    {
        var sums = new ResidualStatistics("A", Quantity.Range);
        for (int i = 0; i < count; i++)
        {
            sums.Add(
                new(0, Quantity.Range, 10 * (sigmas + Normal.InvCDF(0, 1, (i + 0.5) / count)), 10, SetAsideReason.None),
                stated: 10
            );
        }

        Assert.Equal(verdict, sums.Health.Text);
        Assert.Equal(10 * sigmas, sums.Bias, tolerance: 1e-6); // the quantiles are symmetric
    }

    /// <param name="scale">The true variance over the stated one.</param>
    [
        Theory,
        InlineData(1, 500, "Yes"),
        InlineData(0.3, 500, "Yes, on the cautious side"),
        InlineData(1.5, 500, "Somewhat too small"),
        InlineData(4, 40, "No: they look too small")
    ]
    [InlineData(100, 5, "Too few passes to tell")]
    public void The_verdict_on_the_covariances_follows_the_innovations(double scale, int passes, string answer)
    {
        var honesty = new CovarianceRealism();
        for (int i = 0; i < passes; i++)
        {
            double chance = ChiSquare.Tail(scale * ChiSquared.InvCDF(6, (i + 0.5) / passes), 6);
            honesty.Add(Healthy with { Passes = [Healthy.Passes[1] with { PValue = chance }] });
        }

        Assert.Equal(answer, honesty.Judge().Answer);
    }

    [Fact]
    public void Covariances_are_not_called_honest_beside_a_flood_of_manoeuvres()
    {
        var honesty = new CovarianceRealism();
        Pass burn = Healthy.Passes[2] with { Events = [new(Healthy.Passes[2].End, TrackEvent.Manoeuvre)] };
        for (int i = 0; i < 10; i++)
        {
            honesty.Add(Healthy with { Passes = Healthy.Passes.Add(burn) });
        }

        Assert.Equal("Too many manoeuvres to tell", honesty.Judge().Answer);
    }

    [Fact]
    public void One_object_in_doubt_is_named_however_many_are_sound()
    {
        var honesty = new CovarianceRealism();
        for (int i = 0; i < 100; i++)
        {
            honesty.Add(Healthy);
        }

        honesty.Add(Healthy with { Object = "Odd", Head = Healthy.Head with { Misses = 2 } });
        Judgement verdict = honesty.Judge();
        Assert.Equal("Not for 1 object", verdict.Answer);
        Assert.Contains("Odd is in doubt: its last 2 passes fit no orbit of its own.", verdict.Reasons);
    }

    [Fact]
    public void A_clean_run_needs_no_attention_and_gives_the_same_bytes_again()
    {
        string page = Page(Healthy, 1, []);
        Assert.Matches("(?s)\"answer\">Nothing found, but not all.*\"answer\">1 object<.*\"answer\">Yes.*<svg", page);
        Assert.Equal(page, Page(Healthy, 1, []));
    }

    [Fact]
    public void A_station_that_could_not_be_tested_gets_no_all_clear()
    {
        var tested = new StationRecord(new(World.Simulator.Stations.First(station => station.Name == "North")))
        {
            Estimates = [new(BiasKind.Range, new(1, 2), Unit: 10, Unexplained: 0.25)],
        };
        StationRecord vague = tested with { Estimates = [tested.Estimates[0] with { Bias = new(1, 200) }] };
        Assert.Null(new StationSummary([tested], Sums(Healthy)).Untested());
        Assert.EndsWith("tested in full: North.", new StationSummary([vague], Sums(Healthy)).Untested());
        StationRecord hinted = tested with { Estimates = [new(BiasKind.Range, new(7, 2), Unit: 10, Unexplained: 10)] };
        Assert.NotNull(new StationSummary([hinted], Sums(Healthy)).Untested());
        Assert.StartsWith("No station has been tested", new StationSummary([], Sums(Healthy)).Untested());
    }

    [Fact]
    public void A_run_with_nothing_in_it_still_has_a_report() => Assert.Contains("0 objects", Page(Healthy, 0, []));

    [Fact]
    public void A_whole_catalogue_with_many_rejections_stays_small_and_its_text_stays_text()
    {
        Rejection[] rejections =
        [
            .. Enumerable
                .Range(1, 100_000)
                .Select(line => new Rejection(new("<script>.csv", line), "<script>", new string('<', 500))),
        ];
        string page = Page(Healthy with { Object = "<script>", Passes = Healthy.Passes[..1] }, 30_000, rejections);
        Assert.InRange(page.Length, 0, 1 << 20);
        Assert.DoesNotContain("<script", page);
        Assert.Contains("of 30,000; states.csv has them all", page);
    }

    private static Track Follow(Func<Station, Observation, Observation> spoil)
    {
        Dictionary<string, Station> stations = World.Simulator.Stations.ToDictionary(station => station.Name);
        return new Tracker(TrackingModel.Default)
            .Step(
                new("A"),
                [.. World.Simulator.Priors],
                World.Observations.Select(o => new Sighting(spoil(stations[o.Station], o), stations[o.Station]))
            )
            .Track;
    }

    private static ResidualStatistics[] Sums(Track track)
    {
        var tally = new StationResiduals();
        tally.Add(track);
        return tally.Rows;
    }

    private static string Page(Track track, int copies, Rejection[] rejections)
    {
        var (report, used) = (new RunReport(), track.Count().Used);
        ObjectOverview[] objects =
        [
            .. Enumerable.Repeat(
                new ObjectOverview(track.Object, used, 0, Ephemeris.Of(Healthy, TrackingModel.Default, [])[0]),
                copies
            ),
        ];
        Array.ForEach(objects, overview => report.See(overview, track));
        using var scratch = new Scratch();
        using var folder = new ResultFolder(scratch.Folder);
        report.Finish(
            new(new(copies * used, Rejected: rejections.Length, Objects: copies), objects, [], rejections),
            [.. World.Simulator.Stations],
            Earth.Nominal,
            folder
        );
        folder.Commit();
        return File.ReadAllText(scratch[Report.FileName]);
    }
}
