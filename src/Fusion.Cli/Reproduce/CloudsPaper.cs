using Fusion.Clouds;
using Fusion.Estimation;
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
    private const double Bound = 12.59;

    private static readonly CloudModel Model = new(GroupExperiment.Model);

    public string Name => "clouds";

    public string Citation => "Binz and Healy: Development of a satellite group tracking method";

    public Task ReproduceAsync(Reproduction run, CancellationToken cancel) =>
        Task.Run(() => Reproduce(run, cancel), cancel);

    private static void Reproduce(Reproduction run, CancellationToken cancel)
    {
        var truth = new GroupExperiment(
            run.Objects is { } count
                ? count is >= 30 and <= 5000
                    ? count
                    : throw new InputException("--objects", "give 30 to 5,000 fragments")
                : GroupExperiment.PaperFragments
        );
        var origin = new CloudOrigin("parent", CloudKind.Breakup, GroupExperiment.Parent, 100);
        var (published, cloud, random) = (PublishedFilter.Start(origin.State), Cloud.Open(origin), new Random(1));
        HashSet<long> gated = [];
        List<(double Age, Score Published, Score Fusion)> scans = [];
        foreach (Scan scan in Scan.Of(truth.Sightings, Model.Forces.Earth))
        {
            cancel.ThrowIfCancellationRequested();
            (published, Echo[] kept) = new PublishedFilter(Model).Update(published, scan, random);
            gated = [.. kept.Select(echo => echo.Sighting.Observation.Origin.Line)];
            cloud = new CloudTracker(Model).Step(cloud, [.. scan.Echoes.Select(echo => echo.Sighting)], []).Cloud;
            scans.Add(
                (
                    scan.Time - origin.Time,
                    new(truth, published, 1, gated),
                    new(truth, cloud.At(scan.Time, Model.Forces).Shape, Bound, null)
                )
            );
        }

        foreach (
            var (name, file, time) in new[]
            {
                ("end of the pass", "extent-pass", GroupExperiment.PassEnd),
                ("after three hours", "extent-forecast", GroupExperiment.Forecast),
            }
        )
        {
            Score theirs = new(truth, published.At(time, Model.Forces), 1, gated),
                ours = new(truth, cloud.At(time, Model.Forces).Shape, Bound, null);
            Score alone = new(truth, cloud.Group.Shape.At(time, Model.Forces), Bound, null);
            run.Result(
                name,
                "fragments in orbit",
                time == GroupExperiment.PassEnd ? GroupExperiment.PaperFragments : null,
                theirs.Points.Length,
                ours.Points.Length
            );
            run.Result(name, "share of fragments held", null, theirs.Held, ours.Held);
            run.Result(name, "share held, by the group filter alone", null, theirs.Held, alone.Held);
            run.Result(name, "narrowest width over the true sigma", null, theirs.Widths.Min(), ours.Widths.Min());
            run.Result(name, "widest", null, theirs.Widths.Max(), ours.Widths.Max());
            run.Result(name, "distance to the scaled covariance", null, theirs.ToScaled, ours.ToScaled);
            run.Result(name, "distance to the Löwner ellipsoid", null, theirs.ToLoewner, ours.ToLoewner);
            run.Plot(
                file,
                new(
                    $"The extent: {name}",
                    new("mean motion less the cloud's", "µrad/s"),
                    new("mean longitude less the cloud's", "deg"),
                    [
                        new Points("fragments", ours.Points.Select(ours.Place)) { Colour = Colour.Grey },
                        new Line("as published", theirs.Outline(ours)) { Colour = Colour.Vermilion },
                        new Line("group filter alone, 95 %", alone.Outline(ours))
                        {
                            Colour = Colour.Green,
                            Stroke = Stroke.Dashed,
                        },
                        new Line("Fusion, 95 %", ours.Outline(ours)) { Colour = Colour.Blue },
                    ]
                )
            );
        }

        Course("held", "Fragments inside the extent", new("share") { Min = 0, Max = 1 }, score => score.Held);
        Course(
            "metric-covariance",
            "Distance to the scaled sample covariance",
            new("Frobenius norm") { Log = true },
            score => score.ToScaled
        );
        Course("metric-loewner", "Distance to the Löwner ellipsoid", new("Frobenius norm") { Log = true }, score =>
            score.ToLoewner
        );
        run.Plot(
            "gabbard",
            CloudPlots.Gabbard(
                "the paper's breakup",
                $"{GroupExperiment.PassEnd}",
                [.. CloudProducts.Gabbard(cloud.At(GroupExperiment.PassEnd, Model.Forces))]
            )
        );
        run.Result("end of the pass", "fragments handed to trackers", null, null, cloud.HandedOver);
        run.Note(
            "The paper's epoch is midnight, when its station is on the far side of the Earth; we use noon. It gives no scan rate: ours is 10 s. Our air is NRLMSISE-00. It plots its metrics and prints no figures."
        );
        run.Note(
            "The published extent is a bounding surface, and is judged against the fragments that its last gate kept. Fusion's is a covariance, so its 95 % surface is judged, against the fragments inside that."
        );
        run.Note(
            "Both distances are in elements, where λ swamps the rest, and both shrink as a filter lets fragments go. The share held and the widths tell more."
        );

        void Course(string file, string title, Axis axis, Func<Score, double> value) =>
            run.Plot(
                file,
                new(
                    title,
                    new("time since the breakup", "s"),
                    axis,
                    [
                        new Line("as published", scans.Select(s => (s.Age, value(s.Published))))
                        {
                            Colour = Colour.Vermilion,
                        },
                        new Line("Fusion", scans.Select(s => (s.Age, value(s.Fusion)))) { Colour = Colour.Blue },
                    ]
                )
            );
    }

    /// <summary>A shape against the truth.</summary>
    private sealed class Score
    {
        private readonly double[] _centre;
        private readonly Matrix _surface;

        /// <param name="bound">What makes a surface of its extent.</param>
        /// <param name="gated">The fragments for the two distances; null for those inside the surface.</param>
        public Score(GroupExperiment truth, CloudShape shape, double bound, HashSet<long>? gated)
        {
            (_centre, _surface) = (shape.Centroid.Mean, bound * shape.Extent);
            Matrix root = _surface.Padded(CloudShape.Thickness).Cholesky();
            var fragments = truth
                .At(shape.Epoch)
                .Select(f => (f.Index, Point: shape.Unwrap(f.State, shape.Epoch - GroupExperiment.Parent.Epoch)))
                .Select(f => (f.Index, f.Point, Inside: root.Length2(Matrix.Sum(f.Point, -1, _centre)) <= 1))
                .ToArray();
            Points = [.. fragments.Select(f => f.Point)];
            Matrix spread = Algebra.Moments(Points).Covariance;
            double[][] judged = [.. fragments.Where(f => gated?.Contains(f.Index) ?? f.Inside).Select(f => f.Point)];
            (Held, Widths) = (
                fragments.Average(f => f.Inside ? 1.0 : 0),
                [.. Enumerable.Range(0, 6).Select(i => Math.Sqrt(shape.Extent[i, i] / spread[i, i]))]
            );
            (ToScaled, ToLoewner) =
                judged.Length <= 7
                    ? (double.NaN, double.NaN)
                    : (
                        Ellipsoids.Frobenius(_surface, Ellipsoids.ScaledCovariance(judged).Extent),
                        Ellipsoids.Frobenius(_surface, Ellipsoids.Loewner(judged).Extent)
                    );
        }

        public double[][] Points { get; }

        public double Held { get; }

        public double[] Widths { get; }

        public double ToScaled { get; }

        public double ToLoewner { get; }

        public (double, double) Place(double[] x) =>
            (1e6 * (x[0] - _centre[0]), (x[5] - _centre[5]) / Constants.Degree);

        /// <summary>The surface's shadow on n and λ, about another's centre.</summary>
        public IEnumerable<(double, double)> Outline(Score about)
        {
            Matrix root = new Matrix(2, 2, [_surface[0, 0], _surface[0, 5], _surface[5, 0], _surface[5, 5]]).Cholesky();
            return Enumerable
                .Range(0, 121)
                .Select(i => root * [Math.Cos(i * Math.Tau / 120), Math.Sin(i * Math.Tau / 120)])
                .Select(y => about.Place([_centre[0] + y[0], 0, 0, 0, 0, _centre[5] + y[1]]));
        }
    }
}
