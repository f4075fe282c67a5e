namespace Fusion.Characterization;

/// <summary>What the gate held just after one magnitude.</summary>
/// <param name="Shape">Empty with the built-in bank, as are the hypotheses.</param>
/// <param name="Hypothesis">The heaviest listed one, or <see cref="NotListed"/>.</param>
/// <param name="Nearest">The listed hypothesis that the heaviest expert is, or was made from.</param>
/// <param name="Areas">
/// The heaviest expert's whole surface times Rd (1 − Rs), and times Rs, in m². Brightness cannot part area from albedo.
/// </param>
public sealed record Verdict(
    Epoch Time,
    string Attitude,
    double AttitudeProbability,
    string Shape,
    double ShapeProbability,
    string Hypothesis,
    double HypothesisProbability,
    string Nearest,
    (double Diffuse, double Specular)? Areas
)
{
    public const string NotListed = "not on the list";

    /// <summary>The gate's upper layer. Empty in a verdict that an earlier version stored.</summary>
    internal Leaders Banks { get; init; } = Leaders.None;

    /// <summary>Each with the product of the two layers' weights.</summary>
    internal Leaders Experts { get; init; } = Leaders.None;

    /// <summary>What this verdict cannot know, or empty.</summary>
    public string Caveat =>
        Attitude == "sun" ? "only the top is lit, so bodies with like tops cannot be told apart" : "";
}

/// <summary>Follows one verdict, and says when another has taken its place for good.</summary>
/// <param name="Held">
/// What was last settled, and <paramref name="HeldAt"/> the start of its last settled run: a gate lags a change, so its
/// very last lead proves nothing.
/// </param>
/// <param name="Rival">
/// What has led for the last <paramref name="Run"/> magnitudes, from <paramref name="RivalFrom"/>.
/// </param>
internal sealed record ChangeDetector(
    string Held = "",
    Epoch HeldAt = default,
    string Rival = "",
    Epoch RivalFrom = default,
    int Run = 0
)
{
    /// <summary>
    /// A change is announced after this many sure magnitudes in a row, which a passing cloud does not give.
    /// </summary>
    public const int Settled = 10;

    /// <summary>
    /// They must also span this many seconds, which the lull between two flashes of a slow spinner does not.
    /// </summary>
    public const double SettledSeconds = 60;

    /// <param name="leader">Empty if none is sure.</param>
    internal ChangeDetector See(string leader, Epoch time, double seconds = SettledSeconds)
    {
        if (leader.Length == 0)
        {
            return this with { Run = 0 };
        }

        if (leader != Rival || Run == 0)
        {
            bool resumes = leader == Rival && leader != Held;
            return this with { Rival = leader, RivalFrom = resumes ? RivalFrom : time, Run = 1 };
        }

        bool settled = Run + 1 >= Settled && time - RivalFrom >= seconds;
        return settled ? new(leader, RivalFrom) : this with { Run = Run + 1 };
    }
}

/// <summary>
/// All that a <see cref="Characterizer"/> has learnt of one object. With the same list and gate, it goes on from here
/// to the same bits.
/// </summary>
public sealed record CharacterizerState
{
    /// <summary>The gate's numbers and then the experts'. Empty before the first magnitude.</summary>
    internal ImmutableArray<double> Numbers { get; init; } = [];

    internal LightPoint? Last { get; init; }

    /// <summary>The magnitudes since a spin that is not listed took the lead.</summary>
    internal ImmutableList<LightPoint> Stretch { get; init; } = [];

    /// <summary>How many have come since such a spin last led.</summary>
    internal int Quiet { get; init; }

    /// <summary>How many have come since the last search.</summary>
    internal int Unsearched { get; init; }

    /// <summary>The recent share of magnitudes that no weighty expert predicted.</summary>
    internal double Misfit { get; init; }

    internal SpinFit? Fit { get; init; }

    /// <summary>The newest found.</summary>
    public SpinPeriod? Period { get; init; }

    internal ChangeDetector Mode { get; init; } = new();

    internal ChangeDetector Hypothesis { get; init; } = new();
}
