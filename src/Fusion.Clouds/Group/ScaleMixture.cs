namespace Fusion.Clouds;

/// <summary>
/// How members lie within an extent: each is a normal draw times its own scale, which is log-normal. So an explosion
/// has a dense core, and a few fast fragments that hold half the variance. The mean square of the scale is 1.
/// </summary>
internal sealed class ScaleMixture
{
    /// <summary>The scales, in sigmas of their logarithm. They reach further up, where the variance is.</summary>
    private static readonly double[] Nodes = [-1.5, -0.5, 0.5, 1.5, 2.5, 3.5];

    private ScaleMixture(double logSigma)
    {
        double total = Nodes.Sum(Density);
        double meanSquare = Nodes.Sum(node => Density(node) / total * Math.Exp(2 * logSigma * node));
        Parts = [.. Nodes.Select(node => (Density(node) / total, Math.Exp(2 * logSigma * node) / meanSquare))];

        static double Density(double node) => Math.Exp(-node * node / 2);
    }

    /// <summary>
    /// The breakup model's ln Δv has a sigma of 0.95. The length of a normal vector gives 0.48, and the scale the rest.
    /// </summary>
    public static ScaleMixture Explosion { get; } = new(0.82);

    /// <summary>Springs differ little.</summary>
    public static ScaleMixture Deployment { get; } = new(0.3);

    /// <summary>The share of the members that have each squared scale.</summary>
    public ImmutableArray<(double Share, double Variance)> Parts { get; }

    public static ScaleMixture Of(CloudKind kind) => kind == CloudKind.Breakup ? Explosion : Deployment;
}
