using Fusion.Clouds;
using Fusion.Simulation;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>
/// The paper's one pass of 205 fragments and its three-hour forecast: as published, by Fusion's group filter alone, and
/// by all of Fusion.
/// </summary>
internal sealed class CloudsPaper : IPaper
{
    /// <summary>
    /// The squared distance that holds 95 % of a Gaussian in six dimensions, which makes a bounding surface of a
    /// covariance.
    /// </summary>
    private const double Ellipsoid95 = 12.59;

    /// <summary>The paper's extent is a bounding surface already.</summary>
    private const double Unscaled = 1;

    private const string EndOfPass = "end of the pass";

    private static readonly CloudModel Model = new(GroupExperiment.Model);

    public string Name => "clouds";

    public string Citation => "Binz and Healy: Development of a satellite group tracking method";

    public Task ReproduceAsync(Reproduction run, CancellationToken cancel) =>
        Task.Run(() => Reproduce(run, cancel), cancel);

    private static void Reproduce(Reproduction run, CancellationToken cancel)
    {
        int fragments = run.Objects ?? GroupExperiment.PaperFragments;
        if (fragments is < 30 or > 5000)
        {
            throw new InputException("--objects", "give 30 to 5,000 fragments");
        }

        var truth = new GroupExperiment(fragments);
        (Estimates final, List<ScanScore> scans) = FilterPass(truth, cancel);
        ReportExtent(run, truth, final, EndOfPass, "extent-pass", GroupExperiment.PassEnd);
        ReportExtent(run, truth, final, "after three hours", "extent-forecast", GroupExperiment.Forecast);

        var share = new Axis("share") { Min = 0, Max = 1 };
        var norm = new Axis("Frobenius norm") { Log = true };
        run.Plot("held", ScanPlot("Fragments inside the extent", share, scans, score => score.ShareInside));
        run.Plot(
            "metric-covariance",
            ScanPlot("Distance to the scaled sample covariance", norm, scans, score => score.ToScaledCovariance)
        );
        run.Plot("metric-loewner", ScanPlot("Distance to the Löwner ellipsoid", norm, scans, score => score.ToLoewner));

        CloudEstimate atPassEnd = final.Cloud.At(GroupExperiment.PassEnd, Model.Forces);
        run.Plot(
            "gabbard",
            CloudPlots.Gabbard(
                "the paper's breakup",
                $"{GroupExperiment.PassEnd}",
                [.. CloudProducts.Gabbard(atPassEnd)]
            )
        );
        run.Result(EndOfPass, "fragments handed to trackers", final.Cloud.HandedOver);
        Notes(run);
    }

    /// <summary>Runs both filters through the pass, and scores them after each scan.</summary>
    private static (Estimates Final, List<ScanScore> Scans) FilterPass(GroupExperiment truth, CancellationToken cancel)
    {
        var origin = new CloudOrigin("parent", CloudKind.Breakup, GroupExperiment.Parent, 100);
        CloudShape published = PublishedFilter.Start(origin.State);
        Cloud cloud = Cloud.Open(origin);
        var random = new Random(1);
        HashSet<long> gated = [];
        List<ScanScore> scores = [];
        foreach (Scan scan in Scan.Of(truth.Sightings, Model.Forces.Earth))
        {
            cancel.ThrowIfCancellationRequested();
            (published, Echo[] inGate) = new PublishedFilter(Model).Update(published, scan, random);

            // The experiment puts each fragment's index where a file's line number would be.
            gated = [.. inGate.Select(echo => echo.Sighting.Observation.Origin.Line)];
            cloud = new CloudTracker(Model).Step(cloud, [.. scan.Echoes.Select(echo => echo.Sighting)], []).Cloud;
            var publishedScore = new ExtentScore(truth, published, Unscaled, gated);
            var fusionScore = new ExtentScore(truth, cloud.At(scan.Time, Model.Forces).Shape, Ellipsoid95, gated: null);
            scores.Add(new(scan.Time - origin.Time, publishedScore, fusionScore));
        }

        return (new(published, gated, cloud), scores);
    }

    private static void ReportExtent(
        Reproduction run,
        GroupExperiment truth,
        Estimates estimates,
        string experiment,
        string file,
        Epoch time
    )
    {
        Cloud cloud = estimates.Cloud;
        var published = new ExtentScore(truth, estimates.Published.At(time, Model.Forces), Unscaled, estimates.Gated);
        var fusion = new ExtentScore(truth, cloud.At(time, Model.Forces).Shape, Ellipsoid95, gated: null);
        var groupAlone = new ExtentScore(truth, cloud.Group.Shape.At(time, Model.Forces), Ellipsoid95, gated: null);

        int? paperCount = time == GroupExperiment.PassEnd ? GroupExperiment.PaperFragments : null;
        run.Result(experiment, "fragments in orbit", paperCount, published.Points.Length, fusion.Points.Length);
        Figure("share of fragments held", fusion, score => score.ShareInside);
        Figure("share held, by the group filter alone", groupAlone, score => score.ShareInside);
        Figure("narrowest width over the true sigma", fusion, score => score.RelativeWidths.Min());
        Figure("widest", fusion, score => score.RelativeWidths.Max());
        Figure("distance to the scaled covariance", fusion, score => score.ToScaledCovariance);
        Figure("distance to the Löwner ellipsoid", fusion, score => score.ToLoewner);

        Layer[] layers =
        [
            new Points("fragments", fusion.Points.Select(fusion.Project)) { Colour = Colour.Grey },
            new Line("as published", published.Outline(fusion)) { Colour = Colour.Vermilion },
            new Line("group filter alone, 95 %", groupAlone.Outline(fusion))
            {
                Colour = Colour.Green,
                Stroke = Stroke.Dashed,
            },
            new Line("Fusion, 95 %", fusion.Outline(fusion)) { Colour = Colour.Blue },
        ];
        var meanMotion = new Axis("mean motion less the cloud's", "µrad/s");
        var meanLongitude = new Axis("mean longitude less the cloud's", "deg");
        run.Plot(file, new($"The extent: {experiment}", meanMotion, meanLongitude, layers));

        void Figure(string measure, ExtentScore ours, Func<ExtentScore, double> of) =>
            run.Result(experiment, measure, paper: null, of(published), of(ours));
    }

    private static Plot ScanPlot(string title, Axis axis, List<ScanScore> scans, Func<ExtentScore, double> of) =>
        new(
            title,
            new("time since the breakup", "s"),
            axis,
            [
                new Line("as published", scans.Select(scan => (scan.Age, of(scan.Published))))
                {
                    Colour = Colour.Vermilion,
                },
                new Line("Fusion", scans.Select(scan => (scan.Age, of(scan.Fusion)))) { Colour = Colour.Blue },
            ]
        );

    private static void Notes(Reproduction run)
    {
        run.Note(
            "The paper's epoch is midnight, when its station is on the far side of the Earth; we use noon. "
                + "It gives no scan rate: ours is 10 s. Our atmosphere is NRLMSISE-00. "
                + "It plots its metrics and prints no figures."
        );
        run.Note(
            "The published extent is a bounding surface, and is judged against the fragments that its last gate "
                + "kept. Fusion's is a covariance, so its 95 % surface is judged, against the fragments inside that."
        );
        run.Note(
            "Both distances are in elements, where λ swamps the rest, and both shrink as a filter lets fragments "
                + "go. The share held and the widths tell more."
        );
    }

    /// <param name="Gated">The fragments that the published filter's last gate kept.</param>
    private sealed record Estimates(CloudShape Published, HashSet<long> Gated, Cloud Cloud);

    /// <param name="Age">Seconds since the breakup.</param>
    private sealed record ScanScore(double Age, ExtentScore Published, ExtentScore Fusion);
}
