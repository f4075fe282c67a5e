namespace Fusion.Tracking;

/// <summary>
/// How the errors that successive element sets share go on from one set to the next. They are Gauss–Markov terms among
/// the filter's biases. Those of the orbit's centre and plane turn as the centre and the plane themselves do, so that
/// no run of sets can show them, and they stay in the covariance as a floor.
/// </summary>
internal static class SharedErrors
{
    /// <summary>Writes their part of a transition from <paramref name="point"/>: its value and its slope.</summary>
    /// <returns>For each state, the sigma of the noise that renews it; null if the state holds no such error.</returns>
    public static double[]? Carry(Belief from, double seconds, double[] point, double[] value, Matrix slope)
    {
        if (from.SetErrors is not { } errors)
        {
            return null;
        }

        double[]? wander = null;
        Equinoctial orbit = Chart.Elements(point);
        MeanOrbit perMinute = new MeanOrbit(60 * orbit.N, orbit.Eccentricity, orbit.Inclination, 0, 0, 0).ZonalRates();
        for (int i = Chart.Biases; i < Math.Min(point.Length, Chart.Biases + from.Biases.Length); i++)
        {
            Quantity part = from.Biases[i - Chart.Biases].Quantity;
            if (part <= Quantity.Magnitude)
            {
                continue;
            }

            double kept = Math.Exp(-Math.Abs(seconds) / SetErrors.SharedLife(part));
            double turning = perMinute.Node + (part is Quantity.CentreH or Quantity.CentreK ? perMinute.Perigee : 0);
            var (sin, cos) = Math.SinCos(turning * seconds / 60);

            // The sine's part of each pair comes just before the cosine's.
            var (partner, own, mixed) = part switch
            {
                Quantity.CentreH or Quantity.TiltP => (i + 1, cos, sin),
                Quantity.CentreK or Quantity.TiltQ => (i - 1, cos, -sin),
                _ => (i, 1, 0),
            };
            slope[i, i] = kept * own;
            slope[i, partner] += kept * mixed;
            value[i] = kept * (own * point[i] + mixed * point[partner]);
            wander ??= new double[point.Length];
            wander[i] = errors.SharedSigma(part) * Math.Sqrt(1 - kept * kept);
        }

        return wander;
    }
}
