using MathNet.Numerics.Statistics;

namespace Fusion.Tracking;

/// <summary>How a pass fits one object.</summary>
/// <param name="LogLikelihood">Marginal over the errors of the object's orbit and of the station.</param>
/// <param name="AnyOrbitLogLikelihood">The same for an object on any orbit, linearized about this one's.</param>
/// <param name="TimeOffset">The seconds by which the object came later than predicted.</param>
/// <param name="Residuals">
/// The rms of each quantity, in SI units and radians, with only the time offset and the station's biases fitted.
/// </param>
/// <param name="ResidualSigmas">The rms of them all, each over its sigma.</param>
internal sealed record CandidateFit(
    double LogLikelihood,
    double AnyOrbitLogLikelihood,
    double TimeOffset,
    ImmutableSortedDictionary<Quantity, double> Residuals,
    double ResidualSigmas
);

/// <summary>
/// Fits a pass to an object's predicted path. The unknowns are the time by which the object leads it, five more offsets
/// of position and velocity, and the station's biases. Only the lead can be large, so only it is iterated.
/// </summary>
internal sealed class CandidateFitter
{
    /// <summary>More points than this add little but errors that are not independent.</summary>
    private const int MostPoints = 60;

    private const int MostIterations = 8;

    /// <summary>The lead has converged at a change of this many seconds.</summary>
    private const double LeadTolerance = 1e-3;

    /// <summary>
    /// A measurement is an outlier beyond this many robust sigmas, and then costs as much as one there.
    /// </summary>
    private const double OutlierSigmas = 5;

    /// <summary>An object on some orbit of its own is taken to fit to within this many of the stated sigmas.</summary>
    private const double AnyOrbitScatter = 3;

    /// <summary>
    /// A catalogue's errors have heavy tails: a mixture of its sigmas times these, with these weights.
    /// </summary>
    private static readonly (double Scale, double Weight)[] ErrorScales = [(1, 0.9), (5, 0.09), (25, 0.01)];

    private readonly MeasuredRows _measured;

    /// <summary>
    /// A row for each of the stations' biases: its sigma's effect on each measurement, in that one's sigmas.
    /// </summary>
    private readonly double[][] _biases;

    public CandidateFitter(ImmutableArray<Sighting> pass, Earth earth)
    {
        _measured = new(pass, MostPoints, earth);
        _biases = [.. BiasEffects(_measured)];
    }

    /// <returns>Null if the fit leaves the object's path.</returns>
    public CandidateFit? Fit(ScanMatch match)
    {
        double lead = match.Lead;
        for (int iteration = 1; ; iteration++)
        {
            if (Linearize(match.Path, lead) is not { } local)
            {
                return null;
            }

            double[] widest = ScaledSigmas(match.Sigmas, local.State, ErrorScales[^1].Scale);
            double[] weights = RobustWeights(local, widest);
            double change = Solve(local, widest, weights).Unknowns[0] - lead;
            if (Math.Abs(change) < LeadTolerance || iteration == MostIterations)
            {
                CandidateFit fit = Judge(local, match.Sigmas);
                return double.IsFinite(fit.LogLikelihood + fit.AnyOrbitLogLikelihood) ? fit : null;
            }

            if (!(Math.Abs(change) < Constants.Day))
            {
                return null;
            }

            lead += change;
        }
    }

    private static IEnumerable<double[]> BiasEffects(MeasuredRows measured)
    {
        var sources = measured.Rows.Select(row => (measured.Points[row.Index].Receiver, row.Quantity)).Distinct();
        foreach (var (station, quantity) in sources)
        {
            double offset = quantity switch
            {
                Quantity.Range => station.RangeBiasSigma,
                Quantity.RangeRate => station.RangeRateOffsetSigma,
                _ => station.AngleBiasSigma,
            };
            if (offset > 0)
            {
                yield return Effect(_ => offset);
            }

            if (quantity == Quantity.RangeRate && station.RangeRateDriftSigma > 0)
            {
                yield return Effect(time => station.RangeRateDriftSigma * (time - measured.Middle));
            }

            double[] Effect(Func<Epoch, double> size) =>
                [
                    .. measured.Rows.Select(
                        (row, i) =>
                            row.Quantity == quantity && measured.Points[row.Index].Receiver == station
                                ? size(measured.Points[row.Index].Time) / measured.Sigmas[i]
                                : 0
                    ),
                ];
        }
    }

    /// <summary>
    /// The sigmas of the lead, the radial and cross-track position, and the three components of velocity.
    /// </summary>
    private static double[] ScaledSigmas(Vector3d sigmas, in State<Gcrf> state, double scale)
    {
        double speed = state.Velocity.Length;
        double rate = speed / state.Position.Length;
        var (radial, along, cross) = scale * sigmas;
        return [along / speed, radial, cross, rate * radial, rate * radial, rate * cross];
    }

    /// <summary>The same for an object that may be anywhere over the Earth near this height, going any way.</summary>
    private static double[] AnyOrbitSigmas(in State<Gcrf> state)
    {
        double radius = state.Position.Length;
        double speed = state.Velocity.Length;

        // Gaussians with the density of a sphere, 1 / 4πr², and of a circle of headings, 1 / 2πv.
        double horizontal = Math.Sqrt(2) * radius;
        double heading = Math.Sqrt(Math.Tau) * speed;
        double height = 0.5 * Math.Abs(radius - Constants.EarthRadius);
        return [horizontal / speed, height, horizontal, 0.05 * speed, 0.05 * speed, heading];
    }

    /// <summary>
    /// The multivariate Student's t with four degrees of freedom, so stated sigmas need not be exact.
    /// </summary>
    private static double LogLikelihood(double chiSquare, double halfLogDeterminant, int measurements)
    {
        const double freedom = 4;
        return -halfLogDeterminant - (freedom + measurements) / 2 * Math.Log(1 + chiSquare / freedom);
    }

    private static double RobustSigma(double[] residuals)
    {
        const double sigmasPerMedian = 1.4826;
        return Math.Max(1, sigmasPerMedian * residuals.Select(Math.Abs).Median());
    }

    private CandidateFit Judge(LocalModel local, Vector3d sigmas)
    {
        int count = local.Residuals.Length;
        double[] anyOrbitSigmas = AnyOrbitSigmas(local.State);
        double[] left = Solve(local, anyOrbitSigmas, RobustWeights(local, anyOrbitSigmas)).Residuals;
        double limit = OutlierSigmas * RobustSigma(left);
        double[] kept = [.. left.Select(residual => Math.Abs(residual) < limit ? 1.0 : 0)];
        double outlierCost = limit * limit * (count - kept.Sum());

        double[] parts =
        [
            .. ErrorScales.Select(errors =>
            {
                Solution fit = Solve(local, ScaledSigmas(sigmas, local.State, errors.Scale), kept);
                return Math.Log(errors.Weight)
                    + LogLikelihood(fit.ChiSquare + outlierCost, fit.HalfLogDeterminant, count);
            }),
        ];
        double logLikelihood = parts.Max() + Math.Log(parts.Sum(part => Math.Exp(part - parts.Max())));

        Solution free = Solve(local, anyOrbitSigmas, kept);
        double freeChiSquare = Math.Min(free.ChiSquare + outlierCost, AnyOrbitScatter * AnyOrbitScatter * count);

        Solution timing = Solve(local, [anyOrbitSigmas[0], 0, 0, 0, 0, 0], kept);
        int[] rows = [.. Enumerable.Range(0, count).Where(row => kept[row] > 0)];
        return new(
            logLikelihood,
            LogLikelihood(freeChiSquare, free.HalfLogDeterminant, count),
            TimeOffset: -timing.Unknowns[0],
            rows.GroupBy(row => _measured.Rows[row].Quantity, row => timing.Residuals[row] * _measured.Sigmas[row])
                .ToImmutableSortedDictionary(quantity => quantity.Key, quantity => quantity.RootMeanSquare()),
            rows.Select(row => timing.Residuals[row]).RootMeanSquare()
        );
    }

    /// <summary>Cauchy's weights, by iteration.</summary>
    private double[] RobustWeights(LocalModel local, double[] sigmas)
    {
        const int iterations = 3;
        const double widthSigmas = 3;
        double[] weights = [.. local.Residuals.Select(_ => 1.0)];
        for (int i = 0; i < iterations; i++)
        {
            double[] left = Solve(local, sigmas, weights).Residuals;
            double width = widthSigmas * RobustSigma(left);
            weights = [.. left.Select(residual => 1 / (1 + Math.Pow(residual / width, 2)))];
        }

        return weights;
    }

    /// <summary>Weighted least squares with a prior of zero on each unknown, solved in square-root form.</summary>
    private Solution Solve(LocalModel local, double[] sigmas, double[] weights)
    {
        double[][] effects =
        [
            .. local.Slopes.Select((slope, i) => Array.ConvertAll(slope, value => sigmas[i] * value)),
            .. _biases,
        ];
        int unknowns = effects.Length;

        // With the residuals as a last row, the root holds the solution and the least sum of squares too.
        var system = new Matrix(unknowns + 1, weights.Length + 1);
        for (int row = 0; row < weights.Length; row++)
        {
            double weight = Math.Sqrt(weights[row]);
            system[unknowns, row] = weight * local.Residuals[row];
            for (int i = 0; i < unknowns; i++)
            {
                system[i, row] = weight * effects[i][row];
            }
        }

        Matrix root = Matrix.RootOfSum(system, Matrix.Identity(unknowns));
        double[] x = root.Block(0, 0, unknowns, unknowns).SolveLowerTransposed(root.Row(unknowns)[..unknowns]);
        double[] left = [.. local.Residuals];
        for (int i = 0; i < unknowns; i++)
        {
            Matrix.AddScaled(left, -x[i], effects[i]);
        }

        return new(
            [.. sigmas.Select((sigma, i) => sigma * x[i])],
            left,
            Math.Pow(root[unknowns, unknowns], 2),
            root.LogDiagonal(unknowns)
        );
    }

    private LocalModel? Linearize(PredictedPath path, double lead)
    {
        const double leadStep = 1e-3;
        const double positionStep = 10;
        const double velocityStep = 0.01;
        if (
            _measured.States(path, lead) is not { } states
            || _measured.States(path, lead + leadStep) is not { } ahead
            || path.At(_measured.Middle + lead) is not { } middle
        )
        {
            return null;
        }

        Chart chart = Chart.For(middle.Position, middle.Velocity);
        Rotation axes = Rotation.OrbitFrame(middle.Position, middle.Velocity);
        State<Gcrf>[] ellipse = Coast(middle);
        double[] residuals = _measured.Residuals(states);
        double[][] slopes =
        [
            Slope(ahead, leadStep),
            Slope(Offset(positionStep * axes.X, Vector3d.Zero), positionStep),
            Slope(Offset(positionStep * axes.Z, Vector3d.Zero), positionStep),
            .. Enumerable.Range(0, 3).Select(i => Slope(Offset(Vector3d.Zero, velocityStep * axes[i]), velocityStep)),
        ];
        double[] whitened = [.. residuals.Select((residual, row) => residual / _measured.Sigmas[row])];
        return new(middle, Matrix.Sum(whitened, lead, slopes[0]), slopes);

        double[] Slope(State<Gcrf>[] moved, double step) =>
            [
                .. _measured
                    .Residuals(moved)
                    .Select((left, row) => (residuals[row] - left) / step / _measured.Sigmas[row]),
            ];

        State<Gcrf>[] Coast(State<Gcrf> from)
        {
            Equinoctial orbit = chart.Elements(from);
            return
            [
                .. states
                    .Select(state => orbit.After(state.Epoch - from.Epoch).ToState(state.Epoch))
                    .Select(state => new State<Gcrf>(
                        state.Epoch,
                        chart.Turn(state.Position),
                        chart.Turn(state.Velocity)
                    )),
            ];
        }

        // An offset at the middle of the pass is carried to its other points by two-body motion.
        State<Gcrf>[] Offset(Vector3d position, Vector3d velocity) =>
            [
                .. Coast(new(middle.Epoch, middle.Position + position, middle.Velocity + velocity))
                    .Select(
                        (moved, i) =>
                            new State<Gcrf>(
                                moved.Epoch,
                                states[i].Position + (moved.Position - ellipse[i].Position),
                                states[i].Velocity + (moved.Velocity - ellipse[i].Velocity)
                            )
                    ),
            ];
    }

    /// <summary>The measurements as a linear function of the orbit's six unknowns, each in its own sigmas.</summary>
    /// <param name="Residuals">Taken back to a lead of zero along the tangent.</param>
    private sealed record LocalModel(State<Gcrf> State, double[] Residuals, double[][] Slopes);

    /// <param name="ChiSquare">With the unknowns' own part.</param>
    private sealed record Solution(double[] Unknowns, double[] Residuals, double ChiSquare, double HalfLogDeterminant);
}
