namespace Fusion.Characterization;

/// <summary>
/// A Gaussian belief of how many magnitudes fainter than listed a body's diffuse and specular light are. It is kept as
/// raw moments, which mix linearly.
/// </summary>
internal readonly record struct Offsets(double Diffuse, double Specular, double Dd, double Ds, double Ss)
{
    public const int Width = 5;

    /// <summary>0.4 mag in common, as from a wrong size, and 0.2 mag of each alone.</summary>
    public static readonly double[] Unknown = [0, 0, 0.2, 0.16, 0.2];

    public static Offsets Read(ReadOnlySpan<double> moments, double scale = 1)
    {
        double d = scale * moments[0];
        double s = scale * moments[1];
        return new(d, s, scale * moments[2] - d * d, scale * moments[3] - d * s, scale * moments[4] - s * s);
    }

    /// <summary>Of the magnitude, when the diffuse light is this share of it.</summary>
    public double Variance(double share) =>
        Math.Max(0, share * share * Dd + (1 - share) * (2 * share * Ds + (1 - share) * Ss));

    /// <summary>The extended Kalman update.</summary>
    public Offsets Update(double share, double residual, double variance)
    {
        double d = share * Dd + (1 - share) * Ds;
        double s = share * Ds + (1 - share) * Ss;
        double inverse = 1 / variance;
        return new(
            Diffuse + d * residual * inverse,
            Specular + s * residual * inverse,
            Dd - d * d * inverse,
            Ds - d * s * inverse,
            Ss - s * s * inverse
        );
    }

    public void AddTo(Span<double> moments, double weight)
    {
        moments[0] += weight * Diffuse;
        moments[1] += weight * Specular;
        moments[2] += weight * (Dd + Diffuse * Diffuse);
        moments[3] += weight * (Ds + Diffuse * Specular);
        moments[4] += weight * (Ss + Specular * Specular);
    }

    /// <summary>Replaces a share of some moments with these.</summary>
    public void BlendInto(Span<double> moments, double share)
    {
        foreach (ref double moment in moments)
        {
            moment *= 1 - share;
        }

        AddTo(moments, share);
    }
}
