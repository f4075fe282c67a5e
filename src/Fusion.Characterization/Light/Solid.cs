namespace Fusion.Characterization;

/// <summary>The kinds of convex body that an expert can suppose.</summary>
public enum Shape
{
    Plate,
    Cuboid,
    HexagonalPrism,
}

/// <summary>The parameters of the Ashikhmin–Premoze reflectance: Rd, Rs, nu and nv.</summary>
public readonly record struct Surface(double Diffuse, double Specular, double ExponentU = 30, double ExponentV = 30)
{
    public static Surface Usual => new(0.3, 0.2);
}

/// <summary>The light that reaches an observer, as a share of sunlight at 1 au.</summary>
public readonly record struct Flux(double Diffuse, double Specular)
{
    /// <summary>The magnitude of a body that shows no lit face.</summary>
    public const double Dark = 25;

    /// <summary>Magnitudes per unit of the natural logarithm of a flux.</summary>
    internal const double Pogson = 1.0857362047581294;

    private const double SunMagnitude = -26.74;

    public double Magnitude => Diffuse + Specular > 0 ? SunMagnitude - Pogson * Math.Log(Diffuse + Specular) : Dark;

    internal double DiffuseShare => Diffuse + Specular > 0 ? Diffuse / (Diffuse + Specular) : 0;

    /// <summary>Each part made fainter by so many magnitudes.</summary>
    internal Flux Dimmed(double diffuse, double specular) =>
        new(Diffuse * Math.Exp(-diffuse / Pogson), Specular * Math.Exp(-specular / Pogson));
}

/// <summary>
/// A convex body of flat facets and one material. Length, width and height lie along x, y and z; a prism's length is
/// its hexagon's edge.
/// </summary>
public sealed record Solid(Shape Shape, double Length, double Width, double Height, Surface Surface)
{
    /// <summary>The pressure of 1,361 W/m².</summary>
    private const double Pressure = 1361 / Constants.SpeedOfLight;

    /// <summary>The area of a hexagon of unit edge, 3√3 / 2.</summary>
    private const double HexagonArea = 2.598076211353316;

    internal static ImmutableArray<string> ShapeNames { get; } = ["plate", "cuboid", "hexagonal_prism"];

    public string ShapeName => ShapeNames[(int)Shape];

    public double TotalArea => 2 * Enumerable.Range(0, Facets.Of(Shape).Length).Sum(Area);

    /// <summary>The principal moments of inertia of 1 kg spread evenly through it.</summary>
    public Vector3d Inertia
    {
        get
        {
            if (Shape == Shape.HexagonalPrism)
            {
                double across = 2.5 * Length * Length + Height * Height;
                return new Vector3d(across, across, 5 * Length * Length) / 12;
            }

            double x2 = Length * Length;
            double y2 = Width * Width;
            double z2 = Height * Height;
            return new Vector3d(y2 + z2, x2 + z2, x2 + y2) / 12;
        }
    }

    /// <summary>How many times in half a turn about z it looks the same.</summary>
    internal int Symmetry =>
        Surface.ExponentU != Surface.ExponentV ? 1
        : Shape == Shape.HexagonalPrism ? 3
        : Length == Width ? 2
        : 1;

    /// <param name="axes">The body's axes in GCRF.</param>
    public Flux Reflect(in Rotation axes, in Lighting lighting)
    {
        Span<Flux> facets = stackalloc Flux[Facets.Most];
        Facets.Shine(Shape, Surface, axes * lighting.ToSun, axes * lighting.ToObserver, facets);
        return Gather(facets, Strength(lighting));
    }

    /// <summary>The acceleration by sunlight on flat plates, out of shadow.</summary>
    /// <param name="toSun">From the object to the Sun, in metres.</param>
    public Vector3d RadiationPressure(in Rotation axes, Vector3d toSun, double mass)
    {
        Vector3d sun = axes * toSun.Unit();
        Vector3d push = Vector3d.Zero;
        foreach (var (i, facet) in Facets.Of(Shape).Index())
        {
            double cosine = Math.Abs(facet.Normal.Dot(sun));
            double along = 2 * (Surface.Specular * cosine + Surface.Diffuse * (1 - Surface.Specular) / 3);
            push +=
                Area(i)
                * cosine
                * ((1 - Surface.Specular) * sun + Math.CopySign(along, facet.Normal.Dot(sun)) * facet.Normal);
        }

        return -Pressure
            * Constants.AstronomicalUnit
            * Constants.AstronomicalUnit
            / toSun.Dot(toSun)
            / mass
            * axes.Undo(push);
    }

    /// <summary>Why no such body can be, or null.</summary>
    public string? Fault() =>
        !Enum.IsDefined(Shape) ? "the shape is unknown"
        : !IsSize(Length) ? "the length is not between 0.001 and 1,000 m"
        : Shape != Shape.HexagonalPrism && !IsSize(Width) ? "the width is not between 0.001 and 1,000 m"
        : Shape != Shape.Plate && !IsSize(Height) ? "the height is not between 0.001 and 1,000 m"
        : Surface is not { Diffuse: >= 0 and <= 1, Specular: >= 0 and <= 1 } ? "a reflectance is not between 0 and 1"
        : Surface.Diffuse + Surface.Specular == 0 ? "the body reflects no light"
        : Surface is not { ExponentU: >= 0 and <= 1e6, ExponentV: >= 0 and <= 1e6 }
            ? "an exponent is not between 0 and 1e6"
        : null;

    /// <summary>
    /// The factors of the material and the distances: on the diffuse terms, and on the specular ones.
    /// </summary>
    internal Flux Strength(in Lighting lighting)
    {
        double grazing = 1 - Math.Sqrt(Math.Max(0, (1 + lighting.ToSun.Dot(lighting.ToObserver)) / 2));
        return new(
            lighting.Dilution * 28 / (23 * Math.PI) * Surface.Diffuse * (1 - Surface.Specular),
            lighting.Dilution
                * Math.Sqrt((Surface.ExponentU + 1) * (Surface.ExponentV + 1))
                / (8 * Math.PI)
                * (Surface.Specular + (1 - Surface.Specular) * Facets.Fifth(grazing))
        );
    }

    /// <param name="facets">From <see cref="Facets.Shine"/>.</param>
    internal Flux Gather(ReadOnlySpan<Flux> facets, Flux strength)
    {
        double top = Area(0);
        double x = Area(1);
        double y = Area(2);
        return new(
            strength.Diffuse
                * (top * facets[0].Diffuse + x * facets[1].Diffuse + y * (facets[2].Diffuse + facets[3].Diffuse)),
            strength.Specular
                * (top * facets[0].Specular + x * facets[1].Specular + y * (facets[2].Specular + facets[3].Specular))
        );
    }

    private static bool IsSize(double size) => size is >= 1e-3 and <= 1e3;

    private double Area(int facet) =>
        facet == 0 ? Length * (Shape == Shape.HexagonalPrism ? HexagonArea * Length : Width)
        : Shape == Shape.Plate ? 0
        : Height * (facet == 1 && Shape == Shape.Cuboid ? Width : Length);
}
