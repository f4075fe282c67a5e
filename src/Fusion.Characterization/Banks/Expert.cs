namespace Fusion.Characterization;

/// <summary>One hypothesis of a list: a body and its attitude.</summary>
public sealed record Expert(string Name, Solid Solid, Attitude Attitude)
{
    /// <summary>A list holds at most this many, which keeps it to one message of the log.</summary>
    internal const int MostListed = 1000;

    /// <summary>By default the experts of one attitude mode are a bank.</summary>
    public string Bank { get; init; } = Attitude.ModeName;

    /// <summary>What it multiplies the station's sigma by.</summary>
    public double NoiseScale { get; init; } = 1;

    /// <summary>Why no such hypothesis can be, or null.</summary>
    public string? Fault() =>
        Name.Length is 0 or > 60 || Bank.Length is 0 or > 30
            ? "a hypothesis needs a name of at most 60 characters, and a bank of at most 30"
            : Solid.Fault()
                ?? Attitude.Fault()
                ?? (NoiseScale is >= 0.01 and <= 1000 ? null : "the noise scale is not between 0.01 and 1,000");
}

/// <summary>What an expert stands for.</summary>
/// <param name="Nearest">The hypothesis that it is, or that it was made from.</param>
/// <param name="Listed">It is that hypothesis unchanged.</param>
internal sealed record ExpertLabel(string Mode, string Shape, string Nearest, bool Listed)
{
    /// <summary>The period that the list gives it, or zero.</summary>
    public double Period { get; init; }
}

/// <summary>The experts of one object, which all take their geometry from its one orbit filter.</summary>
internal abstract class ExpertBank
{
    public const string Spin = "spin";
    protected const double HalfLogTau = 0.9189385332046727;

    public abstract ImmutableArray<GateInput> GateInputs { get; }

    public abstract ImmutableArray<ExpertLabel> Labels { get; }

    /// <summary>All that the experts have learnt, to be saved or put back.</summary>
    public abstract Span<double> Memory { get; }

    /// <summary>The chance, at each magnitude, that another expert of the same bank takes over.</summary>
    public virtual double ExpertChange => 0;

    /// <summary>Has each expert predict a point, the gate weigh them, and each learn from it.</summary>
    /// <param name="found">The spin that the search last found.</param>
    /// <returns>Whether some expert with real weight predicted it within four sigmas.</returns>
    public abstract bool Take(LightPoint point, LightPoint? last, Attitude? found, Gate gate);

    /// <summary>
    /// The whole surface's area times Rd (1 − Rs), and times Rs, as one expert has them. Brightness gives only these
    /// products.
    /// </summary>
    public virtual (double Diffuse, double Specular)? Areas(int seat) => null;

    /// <summary>
    /// Lets the object change: once for each magnitude, and once more for every ten minutes that it went unseen, up to
    /// a day's worth.
    /// </summary>
    protected static void Mix(
        Gate gate,
        double? seconds,
        Span<double> moments = default,
        ReadOnlySpan<double> fresh = default
    )
    {
        for (int times = (int)(Math.Min(seconds ?? 0, Constants.Day) / 600); times >= 0; times--)
        {
            gate.Mix(moments, fresh);
        }
    }
}
