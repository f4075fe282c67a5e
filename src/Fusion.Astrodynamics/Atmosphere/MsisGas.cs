namespace Fusion.Astrodynamics;

/// <summary>
/// A factor exp(r / (1 + ½ exp((z − z₀)/w₁) + ½ exp((z − z₀)/w₂))) by which mixing or chemistry changes a gas. Heights
/// are in km.
/// </summary>
internal readonly record struct MsisCorrection(double Strength, double Height, double Width, double SecondWidth)
{
    public MsisCorrection(double strength, double height, double width)
        : this(strength, height, width, width) { }

    /// <summary>The logarithm of the factor, for r = 1.</summary>
    public double Shape(double z)
    {
        if (Width == 0)
        {
            return 0;
        }

        double first = Math.Exp((z - Height) / Width);
        double mean = Width == SecondWidth ? first : 0.5 * (first + Math.Exp((z - Height) / SecondWidth));
        return 1 / (1 + mean);
    }
}

/// <summary>The constants of one of NRLMSISE-00's gases. Heights are in km and the level is in cm⁻³.</summary>
/// <param name="Ceiling">Above it the gas is in pure diffusive balance.</param>
/// <param name="Mixing">
/// Its strength is the gas's ratio to N₂ near the ground, except for atomic oxygen, where it is r itself.
/// </param>
internal sealed record MsisGas(
    string Name,
    double Mass,
    double ThermalDiffusion,
    double Level,
    double Turbopause,
    double Ceiling,
    MsisCorrection Mixing,
    MsisCorrection Chemistry
)
{
    public const int Nitrogen = 0;
    public const int Oxygen = 2;
    public const int MolecularOxygen = 3;
    public const int Count = 7;

    public static readonly MsisGas[] All =
    [
        new("N2", 28, 0, 2.81e11, 99.66117, 160, default, default),
        new("He", 4, -0.38, 2.456e7, 100, 200, new(6.71072e-6, 110, 7), default),
        new(
            "O",
            16,
            0,
            8.594e10,
            105,
            300,
            new(-0.0760535, 126.522, 34.4689, 12.884),
            new(-35.81992, 71.55414, 8.03224)
        ),
        new("O2", 32, 0, 3.3e10, 105, 250, new(0.26827, 119.6118, 12.2947), new(-0.74623, 126.522, -34.4689, -12.884)),
        new("Ar", 40, 0.17, 1.33e9, 105, 240, new(0.0119615, 121.0176, 7.34129), default),
        new("H", 1, -0.38, 1.761e5, 95, 320, new(1.68986e-6, 126.7651, 22.2784), new(-1382.264, 66.98646, 2.07208)),
        new("N", 14, 0, 1e7, 105, 450, new(3.07165, 120.923, 39.0631), new(-37.1064, 88.75449, 32.7072)),
    ];
}
