namespace Fusion.Characterization;

/// <summary>A listed body and a spin that together explain a stretch of magnitudes.</summary>
/// <param name="Spinner">Its place among the bodies and axes that were tried.</param>
/// <param name="Diffuse">
/// The magnitudes by which the diffuse light is fainter than listed; <paramref name="Specular"/> likewise.
/// </param>
internal sealed record SpinFit(int Spinner, Attitude Spin, double Diffuse, double Specular)
{
    public double PeriodSigma { get; init; }

    /// <summary>The rms residual in sigmas, with outliers capped at five.</summary>
    public double Misfit { get; init; }
}

/// <summary>
/// The feedback search for a spin that is not on the list: the periodogram proposes, and least squares on the listed
/// bodies decide.
/// </summary>
internal sealed class SpinSearch((Solid Solid, Vector3d Axis)[] spinners)
{
    /// <summary>
    /// A spin is sought in the newest magnitudes, and then fitted over twice as many, and so on up to a limit.
    /// </summary>
    private const int Window = 96;
    private const int LongestFit = 768;

    /// <summary>How many peaks are tried, and how many proposals refined.</summary>
    private const int Candidates = 8;
    private const int MostIterations = 12;

    /// <summary>
    /// In sigmas, rms. A good fit is kept with no new search, and one that is not even fair is dropped.
    /// </summary>
    private const double GoodFit = 1.5;
    private const double FairFit = 2.5;

    /// <summary>A longer stretch may fit this much worse before the spin is taken to have changed.</summary>
    private const double MisfitGrowth = 1.2;

    /// <summary>What a simple body cannot match of a real one, in magnitudes.</summary>
    private const double ModelSigma = 0.015;

    /// <summary>A body this many magnitudes from the listed brightness is another body.</summary>
    private const double LargestOffset = 3;

    /// <summary>Symmetry multiplies the frequency of a turn by one of these.</summary>
    private static readonly int[] Divisors = [2, 4, 6, 8, 12];

    /// <summary>Null if nothing fits. While the last fit stays good it is only refined.</summary>
    public SpinFit? Find(IReadOnlyList<LightPoint> stretch, SpinFit? last)
    {
        LightPoint[] recent = [.. stretch.TakeLast(Window)];
        SpinFit? best = last is null ? null : Refine(last, recent);
        if (best is not { Misfit: < GoodFit })
        {
            best = Proposals(recent)
                .OrderBy(fit => fit.Misfit)
                .Take(Candidates)
                .Select(fit => Refine(fit, recent))
                .MinBy(fit => fit.Misfit);
        }

        // Reach back for as long as the same spin holds.
        for (
            int count = 2 * Window;
            best is { Misfit: < FairFit } && count < 2 * stretch.Count && count <= LongestFit;
            count *= 2
        )
        {
            SpinFit longer = Refine(best, [.. stretch.TakeLast(count)]);
            if (!(longer.Misfit < Math.Max(1, MisfitGrowth * best.Misfit)))
            {
                break;
            }

            best = longer;
        }

        return best is { Misfit: < FairFit } && best.Spin.Fault() is null && double.IsFinite(best.PeriodSigma)
            ? best
            : null;
    }

    /// <summary>For each body, axis and frequency, the phase with the least scatter about the mean residual.</summary>
    private IEnumerable<SpinFit> Proposals(LightPoint[] points)
    {
        var curve = new Periodogram(points, 2);
        double[] peaks = curve.Peaks(4 / curve.Span, Candidates);
        double[] shares = new double[PhaseTable.Phases];
        double[][] table = [.. points.Select(_ => new double[PhaseTable.Phases])];
        foreach (var (index, (solid, axis)) in spinners.Index())
        {
            var turn = new PhaseTable(solid, axis);
            int phases = 0;
            for (int i = 0; i < points.Length; i++)
            {
                turn.Illuminate(points[i].Lighting);
                phases = turn.Magnitudes(solid, solid.Strength(points[i].Lighting), table[i], shares);
            }

            // The glints come round sooner or later as the bisector of the Sun and the observer itself turns about the
            // axis.
            double drift =
                Angles.Signed(Azimuth(points[^1].Lighting) - Azimuth(points[0].Lighting)) / (Math.Tau * curve.Span);
            IEnumerable<double> frequencies = peaks.SelectMany(peak =>
                Divisors.Select(divisor => peak / divisor + drift)
            );
            foreach (double frequency in frequencies.Where(frequency => frequency > 0))
            {
                double[] sums = new double[phases];
                double[] squares = new double[phases];
                for (int i = 0; i < points.Length; i++)
                {
                    double angle = Angles.Positive(Math.Tau * frequency * curve.Times[i]);
                    int at = (int)Math.Round(angle / Math.PI * PhaseTable.Phases) % phases;
                    for (int k = 0; k < phases; k++, at = at + 1 == phases ? 0 : at + 1)
                    {
                        double residual = Math.Clamp(points[i].Magnitude - table[i][at], -4, 4);
                        sums[k] = sums[k] + residual;
                        squares[k] = squares[k] + residual * residual;
                    }
                }

                int phase = Enumerable.Range(0, phases).MinBy(k => squares[k] - sums[k] * sums[k] / points.Length);
                double mean = sums[phase] / points.Length;
                yield return new(
                    index,
                    new(AttitudeMode.Spin)
                    {
                        Axis = axis,
                        Period = 1 / frequency,
                        Phase = phase * Math.PI / PhaseTable.Phases,
                        Epoch = curve.Middle,
                    },
                    mean,
                    mean
                )
                {
                    Misfit =
                        Math.Abs(mean) < LargestOffset ? squares[phase] / points.Length - mean * mean : double.MaxValue,
                };
            }

            double Azimuth(in Lighting lighting)
            {
                Vector3d half = Attitude.About(axis, 0) * (lighting.ToSun + lighting.ToObserver);
                return Math.Atan2(half.Y, half.X);
            }
        }
    }

    /// <summary>
    /// Gauss–Newton on the rate, the phase and the two offsets, with Cauchy weights so that a glint or a cloud does not
    /// pull the fit.
    /// </summary>
    private SpinFit Refine(SpinFit fit, LightPoint[] points)
    {
        const double nudge = 1e-4;
        Solid solid = spinners[fit.Spinner].Solid;
        Epoch middle = points[points.Length / 2].Lighting.State.Epoch;
        double rate = Math.Tau / fit.Spin.Period;
        double span = Math.Max(1e-3, points[^1].Time - points[0].Time);
        double scale = 1e3;
        double misfit = 0;
        double rateSigma = 0;
        double phase = Angles.Positive(fit.Spin.Phase + rate * (middle - fit.Spin.Epoch));
        double diffuse = fit.Diffuse;
        double specular = fit.Specular;
        double[] misses = new double[points.Length];
        for (int round = 0; round < MostIterations; round++)
        {
            // The offsets have a weak prior, for when one kind of light is not seen.
            Matrix normal = Matrix.Diagonal(1, 1, 1, 1);
            double[] gradient = [0, 0, -diffuse, -specular];
            foreach (var (i, point) in points.Index())
            {
                double time = point.Lighting.State.Epoch - middle;
                double sigma = double.Hypot(point.Sigma, ModelSigma);
                Flux flux = At(phase + rate * time);
                double slope = Math.Clamp(
                    (At(phase + rate * time + nudge).Magnitude - flux.Magnitude) / nudge,
                    -30,
                    30
                );
                double miss = (point.Magnitude - flux.Magnitude) / sigma;
                double weight = 1 / (1 + Math.Pow(miss / (3 * scale), 2));
                double[] row =
                [
                    slope * time / span / sigma,
                    slope / sigma,
                    flux.DiffuseShare / sigma,
                    (1 - flux.DiffuseShare) / sigma,
                ];
                Matrix.AddScaled(gradient, weight * miss, row);
                for (int j = 0; j < row.Length; j++)
                {
                    Matrix.AddScaled(normal.Row(j), weight * row[j], row);
                }

                misses[i] = Math.Abs(miss);

                Flux At(double angle) =>
                    solid.Reflect(Attitude.About(fit.Spin.Axis, angle), point.Lighting).Dimmed(diffuse, specular);
            }

            misfit = Math.Sqrt(misses.Average(miss => Math.Min(miss * miss, 25)));
            scale = Math.Max(1, 1.5 * misses.Order().ElementAt(misses.Length / 2));
            Matrix root = normal.Cholesky();
            double[] step = root.SolveLowerTransposed(root.SolveLower(gradient));
            double shrink = Math.Min(1, 0.3 / step.Max(Math.Abs));
            rateSigma = Math.Max(1, misfit) * Math.Sqrt(root.SolveLower([1, 0, 0, 0]).Sum(x => x * x)) / span;
            rate = rate + shrink * step[0] / span;
            phase = phase + shrink * step[1];
            diffuse = diffuse + shrink * step[2];
            specular = specular + shrink * step[3];
            if (!(step.Max(Math.Abs) > 1e-5))
            {
                break;
            }
        }

        return new(
            fit.Spinner,
            fit.Spin with
            {
                Period = Math.Tau / rate,
                Phase = phase,
                Epoch = middle,
            },
            diffuse,
            specular
        )
        {
            PeriodSigma = Math.Tau * rateSigma / (rate * rate),
            Misfit = double.IsFinite(misfit + rate + phase) ? misfit : double.MaxValue,
        };
    }
}
