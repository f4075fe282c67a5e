using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>One orbit that a short arc allows.</summary>
/// <param name="Coordinates">As <see cref="ShortArc"/> has them.</param>
/// <param name="Misfit">The χ² of the arc's places.</param>
internal sealed record ArcOrbit(double[] Coordinates, State<Gcrf> State, double Misfit)
{
    private readonly Equinoctial _direct = new Chart(Retrograde: false).Elements(State);
    private readonly Equinoctial _turned = new Chart(Retrograde: true).Elements(State);

    public Chart Chart { get; } = Chart.For(State.Position, State.Velocity);

    public Equinoctial Elements => In(Chart);

    public Equinoctial In(Chart chart) => chart.Retrograde ? _turned : _direct;
}

/// <param name="LogWeight">Its part of the region's evidence, under the prior of <see cref="OrbitFamily.Any"/>.</param>
/// <param name="LogLikelihood">Its weight if every range and range rate were as likely as any other.</param>
internal readonly record struct RegionCell(ArcOrbit Orbit, double LogWeight, double LogLikelihood);

/// <summary>
/// The ranges and range rates for which a short arc is part of a bound orbit that stays above the atmosphere (Tommei,
/// Milani and Rossi, Celestial Mechanics 97, 2007), as a grid of cells. Each is weighed by how well it gives the arc's
/// curvature, so the grid closes in on what a long arc, or one with ranges, has measured.
/// </summary>
internal sealed class AdmissibleRegion
{
    /// <summary>The ranges that are searched, in metres: from the lowest orbit to the Moon's.</summary>
    private const double LeastRange = 120e3,
        GreatestRange = 4e8;

    /// <summary>In metres. Beyond it the Moon takes an orbit apart.</summary>
    private const double LargestSemiMajorAxis = 2e8;

    /// <summary>The columns, each of one range, of the scan that finds where the region lies.</summary>
    private const int ScanColumns = 48;

    /// <summary>
    /// Cells are about this far apart: in the range's logarithm, and in shares of the circular speed.
    /// </summary>
    private const double CellSize = 0.04;

    /// <summary>Five cells sum a normal distribution to a per cent. More than the most only cost time.</summary>
    private const int FewestCells = 5,
        MostColumns = 24,
        MostRows = 10;

    /// <summary>The grid reaches this many sigmas from the best fit.</summary>
    private const double ReachSigmas = 4;

    /// <summary>
    /// Under this sigma of the range's logarithm, the arc has measured its range and is linear in it.
    /// </summary>
    private const double MeasuredLogRange = 0.05;

    /// <summary>The step in range rate, in m/s, over which the misses' slope is taken.</summary>
    private const double RateStep = 10;

    /// <summary>Far wider than any region.</summary>
    private static readonly double[] FlatSigmas = [10, 1e5, 1, 1, 1, 1];

    private readonly ShortArc _arc;
    private readonly double[] _fitted;
    private readonly Gaussian _linear;

    /// <summary>The misses' slopes in the four angles and rates, and the root of their information.</summary>
    private readonly Matrix _angleSlopes;
    private readonly Matrix _angleInformation;

    /// <param name="fitted">The coordinates of an orbit that fits the arc.</param>
    public AdmissibleRegion(ShortArc arc, double[] fitted)
    {
        _arc = arc;
        _fitted = fitted;
        LinearModel model = arc.Linearize(fitted);
        _linear = new Evidence(model, [.. model.Value.Select(miss => -miss)], [.. model.Value.Select(_ => 1.0)])
            .Apply(Gaussian.Independent(fitted, FlatSigmas))
            .Posterior;
        _angleSlopes = model.Slope.Block(0, ShortArc.Angles, arc.Rows, ShortArc.Size - ShortArc.Angles).Transpose();
        _angleInformation = Matrix.RootOfSum(_angleSlopes);

        var (low, high) = LogRanges();
        Cells = Grid(low, high, Math.Clamp((int)((high - low) / CellSize), FewestCells, MostColumns));
        LogEvidence = LogSum.Of(Cells.Select(cell => cell.LogWeight));
    }

    /// <summary>Empty if no orbit gives the arc.</summary>
    public IReadOnlyList<RegionCell> Cells { get; }

    /// <summary>The log of the chance that an object is of <see cref="OrbitFamily.Any"/> and gives this arc.</summary>
    public double LogEvidence { get; }

    private bool IsMeasured => _linear.Sigma(ShortArc.LogRange) < MeasuredLogRange;

    /// <summary>The orbit that is nearest the middle of the region.</summary>
    public ArcOrbit Centre()
    {
        double logRange = Mean(orbit => orbit.Coordinates[ShortArc.LogRange]);
        double rate = Mean(orbit => orbit.Coordinates[ShortArc.RangeRate]);
        double rangeVariance = Mean(orbit => Math.Pow(orbit.Coordinates[ShortArc.LogRange] - logRange, 2));
        double rateVariance = Mean(orbit => Math.Pow(orbit.Coordinates[ShortArc.RangeRate] - rate, 2));
        return Cells
            .Select(cell => cell.Orbit)
            .MinBy(orbit =>
                Math.Pow(orbit.Coordinates[ShortArc.LogRange] - logRange, 2) * rateVariance
                + Math.Pow(orbit.Coordinates[ShortArc.RangeRate] - rate, 2) * rangeVariance
            )!;
    }

    /// <summary>
    /// The root of the region's second moments about some elements, at a time within minutes of it. The prior has no
    /// say, since objects gather at the region's edge, with their perigees just above the atmosphere.
    /// </summary>
    public Matrix SpreadAbout(Chart chart, double[] elements, Epoch time)
    {
        const double small = 1e-6;
        State<Gcrf> centre = chart.ToState(elements, time);
        double total = LogSum.Of(Cells.Select(cell => cell.LogLikelihood));
        var spread = new Matrix(2 * Cells.Count, Chart.Orbit);
        foreach (var (index, (orbit, _, logLikelihood)) in Cells.Index())
        {
            // The region is curved. Half the weight goes to each cell's elements, which forecasts use; and half to the
            // elements that the tangent turns into its position and velocity, which a reader of the state sees.
            double share = Math.Exp((logLikelihood - total) / 2) / Math.Sqrt(2);
            State<Gcrf> other = ShortArc.Coast(orbit.State, time);
            var toward = new State<Gcrf>(
                time,
                centre.Position + small * (other.Position - centre.Position),
                centre.Velocity + small * (other.Velocity - centre.Velocity)
            );
            Matrix.AddScaled(spread.Row(2 * index), share, Offset(other));
            Matrix.AddScaled(spread.Row(2 * index + 1), share / small, Offset(toward));
        }

        return Matrix.RootOfSum(spread.Transpose());

        double[] Offset(State<Gcrf> state) =>
            chart.Elements(state).IsBound
                ? Matrix.Sum(Chart.Near(chart.Coordinates(state), elements), -1, elements)
                : new double[Chart.Orbit];
    }

    private double Mean(Func<ArcOrbit, double> of) =>
        Cells.Sum(cell => Math.Exp(cell.LogWeight - LogEvidence) * of(cell.Orbit));

    private (double Low, double High) LogRanges()
    {
        if (IsMeasured)
        {
            double reach = ReachSigmas * _linear.Sigma(ShortArc.LogRange);
            return (_linear.Mean[ShortArc.LogRange] - reach, _linear.Mean[ShortArc.LogRange] + reach);
        }

        double step = Math.Log(GreatestRange / LeastRange) / ScanColumns;
        ArcOrbit[] scan = [.. Grid(Math.Log(LeastRange), Math.Log(GreatestRange), ScanColumns).Select(c => c.Orbit)];
        double worst = (scan.Min(orbit => (double?)orbit.Misfit) ?? 0) + ReachSigmas * ReachSigmas;
        double[] live =
        [
            _fitted[ShortArc.LogRange],
            .. scan.Where(orbit => orbit.Misfit < worst).Select(orbit => orbit.Coordinates[ShortArc.LogRange]),
        ];
        return (live.Min() - step, live.Max() + step);
    }

    private List<RegionCell> Grid(double low, double high, int columns)
    {
        double width = (high - low) / columns;
        return [.. Enumerable.Range(0, columns).SelectMany(column => Column(low + (column + 0.5) * width, width))];
    }

    /// <summary>The cells at one range. The misses are linear in the range rate, so two trials give them all.</summary>
    private IEnumerable<RegionCell> Column(double logRange, double width)
    {
        double sigmas = (logRange - _linear.Mean[ShortArc.LogRange]) / _linear.Sigma(ShortArc.LogRange);
        double[] y = IsMeasured
            ? Matrix.Sum(_linear.Mean, sigmas, _linear.Root.Column(ShortArc.LogRange))
            : [logRange, .. _fitted[1..]];
        double[] faster = [logRange, y[ShortArc.RangeRate] + RateStep, .. y[ShortArc.Angles..]];
        var (misses, angles) = FitAngles(y);
        var (fasterMisses, fasterAngles) = FitAngles(faster);
        double[] slope = Matrix.Sum(fasterMisses, -1, misses);
        double best = -Matrix.Dot(slope, misses) / Matrix.Dot(slope, slope);
        double reach = ReachSigmas / Math.Sqrt(Matrix.Dot(slope, slope));

        // The range rates that leave the orbit bound, less that of the trial, in steps.
        State<Gcrf> state = _arc.StateOf(y);
        double along = state.Velocity.Dot(_arc.Centre.Direction);
        double fastest2 = EarthMu * (2 / state.Position.Length - 1 / LargestSemiMajorAxis);
        double room = Math.Sqrt(fastest2 - state.Velocity.Dot(state.Velocity) + along * along);
        double low = Math.Max((-along - room) / RateStep, best - reach);
        double high = Math.Min((-along + room) / RateStep, best + reach);
        if (!(low < high))
        {
            yield break;
        }

        double circularSpeed = Math.Sqrt(EarthMu / state.Position.Length);
        int rows = Math.Clamp((int)((high - low) * RateStep / (CellSize * circularSpeed)), FewestCells, MostRows);
        double logArea = Math.Log(width * (high - low) * RateStep / rows) + logRange;
        double logAngles = (4 - _arc.Rows) * Math.Log(Math.Tau) / 2 - _angleInformation.LogDiagonal(4);
        for (int row = 0; row < rows; row++)
        {
            double steps = low + (row + 0.5) * (high - low) / rows;
            double[] left = Matrix.Sum(misses, steps, slope);
            double[] cell =
            [
                logRange,
                y[ShortArc.RangeRate] + steps * RateStep,
                .. Matrix.Sum(angles, steps, Matrix.Sum(fasterAngles, -1, angles)),
            ];
            var orbit = new ArcOrbit(cell, _arc.StateOf(cell), Matrix.Dot(left, left));
            if (orbit.Elements is { IsBound: true, PerigeeRadius: > OrbitFamily.LowestPerigee })
            {
                double logPrior = OrbitFamily.Any.LogCartesianDensity(orbit.Chart, orbit.Elements);
                double logLikelihood = logArea - orbit.Misfit / 2;

                // Each of the four angles and rates spans a length in proportion to the range.
                yield return new(orbit, logLikelihood + logPrior + logAngles + 4 * logRange, logLikelihood);
            }
        }
    }

    /// <summary>The angles and rates that fit best at a range and range rate, and the misses that they leave.</summary>
    private (double[] Misses, double[] Angles) FitAngles(double[] y)
    {
        double[] misses = _arc.Misses(_arc.StateOf(y));
        double[] excess = _angleInformation.SolveLowerTransposed(_angleInformation.SolveLower(_angleSlopes * misses));
        for (int j = 0; j < excess.Length; j++)
        {
            Matrix.AddScaled(misses, -excess[j], _angleSlopes.Row(j));
        }

        return (misses, Matrix.Sum(y.AsSpan(ShortArc.Angles), -1, excess));
    }
}
