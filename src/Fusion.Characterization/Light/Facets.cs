namespace Fusion.Characterization;

/// <summary>
/// The part of the Ashikhmin–Premoze reflectance that depends on directions alone, and so is shared by bodies of every
/// size and albedo.
/// </summary>
internal static class Facets
{
    public const int Most = 4;
    private const double Edge = 1e-12;

    private static readonly (Vector3d Normal, Vector3d Tangent)[][] Pairs =
    [
        [(Vector3d.UnitZ, Vector3d.UnitX)],
        [(Vector3d.UnitZ, Vector3d.UnitX), (Vector3d.UnitX, Vector3d.UnitY), (Vector3d.UnitY, Vector3d.UnitZ)],
        [
            (Vector3d.UnitZ, Vector3d.UnitX),
            .. Enumerable.Range(0, 3).Select(k => (Vector3d.FromSpherical(k * Math.PI / 3, 0), Vector3d.UnitZ)),
        ],
    ];

    /// <summary>One facet of each opposite pair, the top first.</summary>
    public static (Vector3d Normal, Vector3d Tangent)[] Of(Shape shape) => Pairs[(int)shape];

    public static double Fifth(double x) => x * x * (x * x) * x;

    /// <summary>For each pair, the terms of the facet that is both lit and seen, per unit area.</summary>
    /// <param name="sun">A unit vector in body axes, as is <paramref name="observer"/>.</param>
    public static void Shine(Shape shape, in Surface surface, Vector3d sun, Vector3d observer, Span<Flux> terms)
    {
        terms[..Most].Clear();
        Vector3d half = (sun + observer).Unit();
        (Vector3d Normal, Vector3d Tangent)[] pairs = Of(shape);
        for (int i = 0; i < pairs.Length; i++)
        {
            double lit = pairs[i].Normal.Dot(sun);
            double seen = Math.Sign(lit) * pairs[i].Normal.Dot(observer);
            lit = Math.Abs(lit);
            if (lit > Edge && seen > Edge)
            {
                double mirror = Math.Abs(pairs[i].Normal.Dot(half));
                double exponent = surface.ExponentU;
                if (surface.ExponentU != surface.ExponentV)
                {
                    double u = pairs[i].Tangent.Dot(half);
                    double v = pairs[i].Normal.Cross(pairs[i].Tangent).Dot(half);
                    exponent =
                        u * u + v * v > 0
                            ? (surface.ExponentU * u * u + surface.ExponentV * v * v) / (u * u + v * v)
                            : exponent;
                }

                terms[i] = new(
                    (1 - Fifth(1 - lit / 2)) * (1 - Fifth(1 - seen / 2)) * lit * seen,
                    Math.Pow(mirror, exponent) * lit * seen / (lit + seen - lit * seen)
                );
            }
        }
    }
}
