namespace Fusion.Tracking;

/// <summary>An orbit through some tracklets.</summary>
/// <param name="Elements">At the first tracklet's time.</param>
/// <param name="Arcs">The orbit at each tracklet, in that tracklet's coordinates.</param>
/// <param name="Information">The root of what the tracklets alone say of the elements.</param>
/// <param name="LogEvidence">The log of the chance that an object is of the family and gives the tracklets.</param>
internal sealed record ArcSolution(
    OrbitFamily Family,
    Chart Chart,
    double[] Elements,
    double[][] Arcs,
    Matrix Information,
    double LogEvidence
)
{
    /// <summary>The mean motion that <see cref="ArcMotion.Precess"/> needs to reach the other tracklets.</summary>
    public double MeanMotion { get; init; } = Elements[Chart.MeanMotion];

    public double MeanMotionSigma { get; init; }
}

/// <summary>
/// Least squares over several tracklets, by multiple shooting. Each tracklet keeps a range and a range rate of its own
/// and is made linear there, and the orbit that joins them is nearly linear in equinoctial elements. So the fit
/// converges from ranges that are tens of per cent off, over any number of revolutions.
/// </summary>
internal sealed class ArcFit
{
    private const int MostIterations = 16;

    /// <summary>
    /// Steps are measured in the range's logarithm, and in shares of the speed. None is longer than this.
    /// </summary>
    private const double LongestStep = 0.25;

    /// <summary>After a step this short, what the linear model left out is far under an arcsecond.</summary>
    private const double ConvergedStep = 5e-4;

    /// <summary>After a step this short, its χ² is near enough to judge by.</summary>
    private const double NearStep = 0.03;

    /// <summary>An object's own tracklets fit worse than this once in a hundred thousand times.</summary>
    private const double LeastPValue = 1e-5;

    /// <summary>A fit with this χ² for each measured number is given up: once it is near, and at once.</summary>
    private const double PoorMisfit = 15,
        HopelessMisfit = 2000;

    /// <summary>By this iteration a fit that will succeed has a small χ², even if it is still moving.</summary>
    private const int PatientIterations = 5;

    /// <summary>
    /// A perigee under the lowest is held this far above it, in metres, give or take a third of that.
    /// </summary>
    private const double PerigeeMargin = 60e3;

    private readonly TrackingModel _model;
    private readonly IReadOnlyList<Tracklet> _tracklets;
    private readonly OrbitFamily _family;
    private readonly Chart _chart;
    private readonly int _rows;
    private double[] _x;
    private double[][] _arcs;

    private ArcFit(TrackingModel model, IReadOnlyList<Tracklet> tracklets, OrbitFamily family, double[][] arcs)
    {
        State<Gcrf> first = tracklets[0].Arc.StateOf(arcs[0]);
        _model = model;
        _tracklets = tracklets;
        _family = family;
        _chart = Chart.For(first.Position, first.Velocity);
        _rows = tracklets.Sum(tracklet => tracklet.Arc.Rows);
        _x = _chart.Coordinates(first);
        _arcs = arcs;
    }

    /// <summary>Null if no orbit of the family near the start fits.</summary>
    /// <param name="tracklets">In time order.</param>
    /// <param name="arcs">Where to start at each.</param>
    /// <param name="meanMotion">Settles the number of revolutions between them.</param>
    public static ArcSolution? Run(
        TrackingModel model,
        IReadOnlyList<Tracklet> tracklets,
        OrbitFamily family,
        double[][] arcs,
        double meanMotion
    )
    {
        var fit = new ArcFit(model, tracklets, family, arcs);
        fit._x[Chart.MeanMotion] = meanMotion;
        if (!fit.IsBound(fit._x, arcs) || fit.Converge(precise: false) is not { } rough)
        {
            return null;
        }

        // An orbit whose perigee is poorly known may fall in the full model. The rough one then has the last word.
        if (tracklets.Count == 1 || fit.PreciseElements() is null)
        {
            return rough;
        }

        return fit.Converge(precise: true) is { } solution ? solution with { MeanMotion = rough.MeanMotion } : null;
    }

    private ArcSolution? Converge(bool precise)
    {
        for (int iteration = 1; iteration <= MostIterations; iteration++)
        {
            double[][]? exact = precise ? PreciseElements() : null;
            if (precise && exact is null)
            {
                return null;
            }

            double drag = ArcMotion.UnknownDrag(_model, Chart.Elements(_x), _tracklets[0].Time);
            Leg[] legs = [.. _tracklets.Select((_, i) => LegAt(i, exact?[i], drag))];
            Matrix data = Matrix.RootOfSum([new(Chart.Orbit + 1, Chart.Orbit + 1), .. legs.Select(leg => leg.Rows)]);
            Solved solved = Solve(data);
            double[][] changes = [.. legs.Select(leg => leg.ArcChange.At(solved.Change))];
            double step = changes.Select(StepLength).Max();
            double perRow = solved.Misfit / _rows;
            bool canJudge = step < NearStep || iteration > PatientIterations;
            if (!(perRow < (canJudge ? PoorMisfit : HopelessMisfit)) || !Move(solved.Change, changes, step))
            {
                return null;
            }

            if (step < ConvergedStep || (iteration == MostIterations && step < NearStep))
            {
                return Conclude(solved, data, legs.Sum(leg => leg.LogNoise));
            }
        }

        return null;
    }

    private double[][]? PreciseElements() =>
        ArcMotion.Precise(_model, _chart, _x, [.. _tracklets.Select(tracklet => tracklet.Time)]);

    /// <summary>One tracklet's misses and coordinates, as linear functions of a change in the elements.</summary>
    /// <param name="exact">The elements at its time under the full forces; null in the rough model.</param>
    private Leg LegAt(int index, double[]? exact, double drag)
    {
        Tracklet tracklet = _tracklets[index];
        ShortArc arc = tracklet.Arc;
        State<Gcrf> state = arc.StateOf(_arcs[index]);
        double[] own = _chart.Coordinates(state);
        var (misses, missSlope, arcSlope) = Slopes(arc, own);

        double seconds = tracklet.Time - _tracklets[0].Time;
        LinearModel motion = ArcMotion.Rough(_x, seconds);
        double[] gap = Matrix.Sum(Chart.Near(exact ?? motion.Value, own), -1, own);
        double[] errors = exact is null
            ? ArcMotion.RoughError(Chart.Elements(_x), seconds, drag, state.Position.Length)
            : ArcMotion.PreciseError(Chart.Elements(_x), seconds, drag);
        Matrix noise = Matrix.RootOfSum(
            Matrix.Identity(arc.Rows),
            tracklet.CommonErrors,
            missSlope * Matrix.Diagonal(errors)
        );

        // Each column is one whitened equation: its slopes, and then what they must make up.
        Matrix slope = missSlope * motion.Slope;
        var rows = new Matrix(Chart.Orbit + 1, arc.Rows);
        for (int j = 0; j < Chart.Orbit; j++)
        {
            noise.SolveLower(slope.Column(j)).CopyTo(rows.Row(j));
        }

        Matrix.AddScaled(rows.Row(Chart.Orbit), -1, noise.SolveLower(Matrix.Sum(misses, 1, missSlope * gap)));
        var change = new LinearModel(new double[Chart.Orbit], arcSlope * gap, arcSlope * motion.Slope, motion.Spread);
        return new(rows, noise.LogDiagonal(arc.Rows), change);
    }

    /// <summary>An arc's misses at some osculating elements, and their slopes and its coordinates' in those.</summary>
    private (double[] Misses, Matrix MissSlope, Matrix ArcSlope) Slopes(ShortArc arc, double[] elements)
    {
        State<Gcrf> state = _chart.ToState(elements, arc.Time);
        double[] misses = arc.Misses(state);
        double[] coordinates = arc.CoordinatesOf(state);
        double[] steps = Chart.ElementSteps(elements);
        Matrix missSlope = new(Chart.Orbit, arc.Rows);
        Matrix arcSlope = new(Chart.Orbit, ShortArc.Size);
        for (int j = 0; j < Chart.Orbit; j++)
        {
            double[] moved = [.. elements];
            moved[j] += steps[j];
            state = _chart.ToState(moved, arc.Time);
            Matrix.AddScaled(missSlope.Row(j), 1 / steps[j], Matrix.Sum(arc.Misses(state), -1, misses));
            Matrix.AddScaled(arcSlope.Row(j), 1 / steps[j], Matrix.Sum(arc.CoordinatesOf(state), -1, coordinates));
        }

        return (misses, missSlope.Transpose(), arcSlope.Transpose());
    }

    /// <summary>Adds the family's prior to the data's equations, and holds the perigee up if it must.</summary>
    private Solved Solve(Matrix data)
    {
        var (mean, sigmas) = _family.Near(_x);
        var prior = new Matrix(Chart.Orbit + 1, Chart.Orbit);
        for (int j = 0; j < Chart.Orbit; j++)
        {
            prior[j, j] = 1 / sigmas[j];
            prior[Chart.Orbit, j] = (mean[j] - _x[j]) / sigmas[j];
        }

        Matrix root = Matrix.RootOfSum(data, prior);
        double[] change = Solution(root);
        double logVolume = -root.LogDiagonal(Chart.Orbit);

        Equinoctial orbit = Chart.Elements(_x);
        double outward = -orbit.SemiMajorAxis / Math.Max(orbit.Eccentricity, 1e-9);
        double[] perigeeSlope =
        [
            -2 * orbit.PerigeeRadius / (3 * orbit.N),
            outward * orbit.H,
            outward * orbit.K,
            0,
            0,
            0,
        ];
        if (orbit.PerigeeRadius + Matrix.Dot(perigeeSlope, change) < OrbitFamily.LowestPerigee)
        {
            double[] held = [.. perigeeSlope, OrbitFamily.LowestPerigee + PerigeeMargin - orbit.PerigeeRadius];
            root = Matrix.RootOfSum(root, 3 / PerigeeMargin * new Matrix(Chart.Orbit + 1, 1, held));
            change = Solution(root);
        }

        double priorMisfit = change.Select((by, j) => Math.Pow((_x[j] + by - mean[j]) / sigmas[j], 2)).Sum();
        return new(change, root, Math.Pow(root[Chart.Orbit, Chart.Orbit], 2), priorMisfit, logVolume);

        static double[] Solution(Matrix root) =>
            root.Block(0, 0, Chart.Orbit, Chart.Orbit).SolveLowerTransposed(root.Row(Chart.Orbit)[..Chart.Orbit]);
    }

    private double StepLength(double[] change, int index)
    {
        double speed = _tracklets[index].Arc.StateOf(_arcs[index]).Velocity.Length;
        return Math.Max(Math.Abs(change[ShortArc.LogRange]), Math.Abs(change[ShortArc.RangeRate]) / speed);
    }

    /// <summary>Takes as much of a step as keeps every orbit bound. False if that is next to none.</summary>
    private bool Move(double[] change, double[][] arcChanges, double step)
    {
        double most = Math.Min(1, LongestStep / step);
        for (double share = most; share > most / 10; share /= 2)
        {
            double[] x = Matrix.Sum(_x, share, change);
            double[][] arcs = [.. _arcs.Select((arc, i) => Matrix.Sum(arc, share, arcChanges[i]))];
            if (IsBound(x, arcs))
            {
                (_x, _arcs) = (x, arcs);
                return true;
            }
        }

        return false;
    }

    private bool IsBound(double[] x, double[][] arcs) =>
        Chart.Elements(x).IsBound
        && arcs.Select((arc, i) => _chart.Elements(_tracklets[i].Arc.StateOf(arc))).All(orbit => orbit.IsBound);

    /// <summary>The evidence is by Laplace's approximation, with the family's true density at the solution.</summary>
    private ArcSolution? Conclude(Solved solved, Matrix data, double logNoise)
    {
        if (ChiSquare.Tail(solved.Misfit, _rows - Chart.Orbit / 2) < LeastPValue)
        {
            return null;
        }

        double logLikelihood = -(solved.Misfit - solved.PriorMisfit + _rows * Math.Log(Math.Tau)) / 2 - logNoise;
        double logVolume = solved.LogVolume + Chart.Orbit * Math.Log(Math.Tau) / 2;
        double logEvidence = logLikelihood + logVolume + _family.LogDensity(_chart, Chart.Elements(_x));
        double[] spread = solved.Root.Block(0, 0, Chart.Orbit, Chart.Orbit).SolveLower([1, 0, 0, 0, 0, 0]);
        return new(_family, _chart, _x, _arcs, data.Block(0, 0, Chart.Orbit, Chart.Orbit), logEvidence)
        {
            MeanMotionSigma = Math.Sqrt(Matrix.Dot(spread, spread)),
        };
    }

    /// <param name="LogNoise">The log of the determinant of the root by which the rows were whitened.</param>
    private sealed record Leg(Matrix Rows, double LogNoise, LinearModel ArcChange);

    /// <param name="Root">Of the information, with the right-hand side as its last row.</param>
    /// <param name="Misfit">The χ² of the data and the prior together.</param>
    private sealed record Solved(double[] Change, Matrix Root, double Misfit, double PriorMisfit, double LogVolume);
}
