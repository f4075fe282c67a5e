namespace Fusion.Estimation;

/// <summary>
/// The ensemble Kalman update for one scalar observation, in two steps (Anderson, Monthly Weather Review 131, 2003):
/// work out how each member's prediction of it moves, then carry that to any variable by regression. So variables can
/// be updated in any order, and each tapered as it deserves.
/// </summary>
public sealed class EnsembleUpdate
{
    private readonly float[] _deviations;
    private readonly float[] _increments;

    /// <param name="predicted">Each member's prediction of the observation.</param>
    /// <param name="perturb">
    /// For the stochastic filter, the source of each member's own noise. Null gives the square-root filter (Whitaker
    /// and Hamill, 2002).
    /// </param>
    public EnsembleUpdate(ReadOnlySpan<float> predicted, double observed, double variance, Random? perturb = null)
    {
        int count = predicted.Length;
        var (mean, spread) = Members.Moments(predicted);
        Innovation = observed - mean;
        Spread = spread;
        _deviations = new float[count];
        _increments = new float[count];
        double total = spread + variance;
        double shrink = perturb is null ? 1 / (1 + Math.Sqrt(variance / total)) : 1;
        if (perturb is not null)
        {
            Members.Draw(perturb, _increments, Math.Sqrt(variance));
        }

        for (int i = 0; i < count; i++)
        {
            _deviations[i] = (float)(predicted[i] - mean);
            _increments[i] = (float)((Innovation + _increments[i] - shrink * _deviations[i]) / (total * (count - 1)));
        }
    }

    public double Innovation { get; }

    /// <summary>The variance of the predictions.</summary>
    public double Spread { get; }

    /// <summary>
    /// The taper of Gaspari and Cohn (1999, eq. 4.10), which falls from 1 to nothing at twice its half-width.
    /// </summary>
    /// <param name="z">The distance in half-widths.</param>
    public static double GaspariCohn(double z) =>
        z <= 1 ? 1 + z * z * (-5.0 / 3 + z * (5.0 / 8 + z * (0.5 - z / 4)))
        : z < 2 ? 4 + z * (-5 + z * (5.0 / 3 + z * (5.0 / 8 + z * (-0.5 + z / 12)))) - 2 / (3 * z)
        : 0;

    /// <summary>Updates one variable's members in place.</summary>
    public void Apply(Span<float> members, float taper = 1) =>
        Members.Add(members, taper * Members.Dot(members, _deviations), _increments);
}
