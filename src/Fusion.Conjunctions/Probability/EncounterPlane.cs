using MathNet.Numerics;

namespace Fusion.Conjunctions;

/// <summary>
/// The relative position in the plane normal to the relative velocity, in the principal axes of its covariance. All
/// are in metres.
/// </summary>
public readonly record struct EncounterPlane(double MajorMiss, double MinorMiss, double MajorSigma, double MinorSigma)
{
    /// <summary>
    /// In m². No position is known to better than a millimetre, and this keeps a covariance invertible.
    /// </summary>
    internal const double LeastVariance = 1e-6;

    /// <summary>The Gaussian is cut at so many sigmas, where it is narrower than the disc.</summary>
    private const double Reach = 12;

    private const int MostNodes = 4000;

    /// <summary>A disc under this share of the minor sigma sees a density that is nearly even.</summary>
    private const double SmallDisc = 0.15;

    /// <summary>The miss distance in sigmas.</summary>
    public double Mahalanobis => double.Hypot(MajorMiss / MajorSigma, MinorMiss / MinorSigma);

    /// <param name="covariance">Of the relative position, in its first three rows and columns.</param>
    internal static EncounterPlane Of(Vector3d position, Vector3d velocity, Matrix covariance)
    {
        var (u, w) = Perpendiculars(velocity.Length > 0 ? velocity.Unit() : Vector3d.UnitZ);
        double uu = covariance.Between(u, u) + LeastVariance;
        double ww = covariance.Between(w, w) + LeastVariance;
        var (sin, cos) = Math.SinCos(Math.Atan2(2 * covariance.Between(u, w), uu - ww) / 2);
        Vector3d major = cos * u + sin * w;
        Vector3d minor = cos * w - sin * u;
        return new(position.Dot(major), position.Dot(minor), Sigma(major), Sigma(minor));

        double Sigma(Vector3d axis) => Math.Sqrt(Math.Max(covariance.Between(axis, axis), 0) + LeastVariance);
    }

    internal static (Vector3d, Vector3d) Perpendiculars(Vector3d unit)
    {
        Vector3d first = unit.Cross(Math.Abs(unit.Z) < 0.5 ? Vector3d.UnitZ : Vector3d.UnitX).Unit();
        return (first, unit.Cross(first));
    }

    /// <summary>The Gaussian's integral over the hard-body disc (Foster and Estes, 1992).</summary>
    /// <remarks>
    /// Across the minor axis it is a difference of error functions. Along the major one, x = R cos θ makes the
    /// integrand smooth and periodic, so the midpoint rule converges geometrically.
    /// </remarks>
    public double Probability(double radius)
    {
        bool narrow = Reach * MajorSigma < radius;
        double from = narrow ? Math.Acos(Math.Clamp((MajorMiss + Reach * MajorSigma) / radius, -1, 1)) : 0;
        double to = narrow ? Math.Acos(Math.Clamp((MajorMiss - Reach * MajorSigma) / radius, -1, 1)) : Math.PI;
        double sharpness = radius / MinorSigma;
        double wanted = 6 + 2 * (to - from) * sharpness + 3 * Math.Sqrt(sharpness * Math.Min(Mahalanobis, 40));
        int nodes = (int)Math.Min(MostNodes, wanted);
        double step = (to - from) / nodes;
        double scale = 1 / (Math.Sqrt(2) * MinorSigma);
        double offset = Math.Abs(MinorMiss);
        double sum = 0;
        for (int i = 0; i < nodes; i++)
        {
            var (sin, cos) = Math.SinCos(from + (i + 0.5) * step);
            double halfChord = radius * sin;
            double x = (radius * cos - MajorMiss) / MajorSigma;
            double across =
                SpecialFunctions.Erfc((offset - halfChord) * scale)
                - SpecialFunctions.Erfc((offset + halfChord) * scale);
            sum += halfChord * Math.Exp(-x * x / 2) * across / 2;
        }

        return Math.Min(1, sum * step / (Math.Sqrt(Math.Tau) * MajorSigma));
    }

    /// <summary>The greatest probability that any scaling of both sigmas gives, and that scale.</summary>
    public (double Probability, double Scale) Greatest(double radius)
    {
        if (double.Hypot(MajorMiss, MinorMiss) <= radius)
        {
            return (1, 0);
        }

        // An even density is greatest where the miss is √2 sigmas. A wide disc wants smaller sigmas than that.
        EncounterPlane plane = this;
        double even = Mahalanobis / Math.Sqrt(2);
        double scale =
            radius < SmallDisc * even * MinorSigma
                ? even
                : even * Math.Exp(Search.Least(log => -Scaled(even * Math.Exp(log)), -10, 1, 0.01));
        return (Scaled(scale), scale);

        double Scaled(double by) =>
            (plane with { MajorSigma = by * plane.MajorSigma, MinorSigma = by * plane.MinorSigma }).Probability(radius);
    }
}
