using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>An element set, and how far SGP4 strays with it from the orbit that it was fitted to.</summary>
/// <param name="Span">The seconds after the epoch that were fitted.</param>
/// <param name="RmsError">
/// In metres, after rounding to a TLE's digits; <paramref name="LargestError"/> likewise.
/// </param>
internal sealed record FittedElements(ElementSet Elements, double Span, double RmsError, double LargestError);

/// <summary>
/// Fits SGP4's six mean elements and B* to an orbit's forecast, by Levenberg–Marquardt on positions in TEME.
/// </summary>
internal static class ElementSetFit
{
    /// <summary>A set serves for a day or two. A slow orbit is fitted over three revolutions, within reason.</summary>
    private const double ShortestSpan = 2 * Day;

    private const double LongestSpan = 14 * Day;
    private const double RevolutionsFitted = 3;

    /// <summary>Some eight to each revolution of a low orbit.</summary>
    private const int Samples = 240;

    /// <summary>SGP4 cannot follow the end of a decay, so only this share of the life that is left is fitted.</summary>
    private const double ShareOfLifeFitted = 0.5;

    /// <summary>Above this perigee height, in metres, there is no drag for B* to stand for.</summary>
    private const double DragCeiling = 2000e3;

    /// <summary>
    /// A B* of 1 costs as much as this many metres at one sample, which holds it only where drag is not felt.
    /// </summary>
    private const double BStarPenalty = 1e4;

    private const int MostIterations = 40;

    /// <summary>The fit ends at a step that lowers the sum of squares by less than this share.</summary>
    private const double LeastImprovement = 1e-4;

    /// <summary>A step that fails with this much damping shows that there is no better place near.</summary>
    private const double MostDamping = 1e4;

    /// <summary>Drag makes the problem curved, so growing shares of the span are fitted in turn.</summary>
    private static readonly double[] SpanShares = [0.125, 1];

    /// <returns>Null if the object is about to re-enter, or SGP4 has no orbit like its own.</returns>
    public static FittedElements? Of(CataloguedObject target, TrackingModel model)
    {
        Equinoctial orbit = target.Orbit;
        double span = Math.Clamp(RevolutionsFitted * orbit.Period, ShortestSpan, LongestSpan);
        PredictedPath path = PredictedPath.Of(target, model, target.Epoch, target.Epoch + span);
        Earth earth = model.Forces.Earth;
        State<Teme>[] samples = Sample(path, target.Epoch, span, earth);
        if (samples.Length is > 0 and < Samples)
        {
            span = ShareOfLifeFitted * (samples[^1].Epoch - target.Epoch);
            samples = Sample(path, target.Epoch, span, earth);
        }

        if (samples.Length < Samples || span <= 0)
        {
            return null;
        }

        State<Teme> start = target.State.To<Teme>(earth);
        var coordinates = new MeanElementCoordinates(
            TleRounding.Round(target.Epoch),
            Retrograde: start.Position.Cross(start.Velocity).Z < 0
        );
        bool feelsDrag = orbit.PerigeeRadius < EarthRadius + DragCeiling;
        double[] x = MatchState(coordinates, start);
        x = feelsDrag ? [.. x, 0] : x;
        foreach (double share in SpanShares)
        {
            x = LeastSquares(coordinates, x, samples[..(int)(share * Samples)]);
        }

        return Judge(TleRounding.Round(coordinates.ToElements(x)), samples, span);
    }

    /// <summary>The times are uneven, or they could all fall at a few places along the orbit.</summary>
    private static State<Teme>[] Sample(PredictedPath path, Epoch epoch, double span, Earth earth)
    {
        double goldenRatio = (Math.Sqrt(5) - 1) / 2;
        return
        [
            .. Enumerable
                .Range(0, Samples)
                .Select(i => path.At(epoch + span * (i + i * goldenRatio % 1) / Samples))
                .TakeWhile(state => state is not null)
                .Select(state => state!.Value.To<Teme>(earth)),
        ];
    }

    /// <summary>
    /// Mean elements that give one state: SGP4's periodic terms are taken off by fixed-point iteration.
    /// </summary>
    public static double[] MatchState(MeanElementCoordinates coordinates, State<Teme> state)
    {
        const int iterations = 4;
        double[] wanted = coordinates.Osculating(state);
        double[] x = wanted;
        for (int i = 0; i < iterations && new Sgp4(coordinates.ToElements(x)).At(state.Epoch) is { } reached; i++)
        {
            x = Matrix.Sum(x, 1, Matrix.Sum(wanted, -1, Chart.Near(coordinates.Osculating(reached), wanted)));
        }

        return x;
    }

    private static double[] LeastSquares(MeanElementCoordinates coordinates, double[] x, State<Teme>[] samples)
    {
        double[] residuals = Residuals(x);
        double damping = 1e-9;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            // Steps of some tens of metres: SGP4 takes every eccentricity under 1e-6 for that.
            double[] steps = [1e-8 * x[0], 3e-6, 3e-6, 1e-6, 1e-6, 1e-6, 1e-6];
            Matrix slopes = Algebra.Jacobian(Residuals, x, steps.AsSpan(0, x.Length)).Transpose();
            Matrix normal = slopes.Gram();
            double[] gradient = slopes * residuals;
            double cost = Matrix.Dot(residuals, residuals);
            while (true)
            {
                Matrix root = normal.Padded(damping).Cholesky();
                double[] trial = Matrix.Sum(x, -1, root.SolveLowerTransposed(root.SolveLower(gradient)));
                double[] trialResiduals = Residuals(trial);
                if (Matrix.Dot(trialResiduals, trialResiduals) < cost)
                {
                    x = trial;
                    residuals = trialResiduals;
                    damping /= 10;
                    break;
                }

                damping = Math.Max(1e-6, 10 * damping);
                if (damping > MostDamping)
                {
                    return x;
                }
            }

            if (Matrix.Dot(residuals, residuals) > (1 - LeastImprovement) * cost)
            {
                break;
            }
        }

        return x;

        double[] Residuals(double[] point) => ResidualsOf(coordinates.ToElements(point), samples);
    }

    /// <summary>Where SGP4 gives no state, the object counts as at the Earth's centre.</summary>
    private static double[] ResidualsOf(ElementSet elements, State<Teme>[] samples)
    {
        Sgp4? theory = elements.Fault() is null ? new(elements) : null;
        double[] residuals = new double[3 * samples.Length + 1];
        for (int i = 0; i < samples.Length; i++)
        {
            Vector3d error = (theory?.At(samples[i].Epoch)?.Position ?? Vector3d.Zero) - samples[i].Position;
            residuals[3 * i] = error.X;
            residuals[3 * i + 1] = error.Y;
            residuals[3 * i + 2] = error.Z;
        }

        residuals[^1] = BStarPenalty * elements.BStar;
        return residuals;
    }

    private static FittedElements? Judge(ElementSet elements, State<Teme>[] samples, double span)
    {
        if (elements.Fault() is not null || new Sgp4(elements).At(elements.Epoch) is null)
        {
            return null;
        }

        double[] squares = [.. ResidualsOf(elements, samples)[..^1].Chunk(3).Select(error => Matrix.Dot(error, error))];
        return new(elements, span, Math.Sqrt(squares.Average()), Math.Sqrt(squares.Max()));
    }
}
