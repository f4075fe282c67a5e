namespace Fusion.Tracking;

/// <summary>An object whose covariance is in doubt, and why.</summary>
internal sealed record Doubt(string Object, string Reason);

/// <summary>The tests of all the objects of one regime.</summary>
internal sealed record RegimeQuality(Regime Regime, PredictionTests Tests);

/// <summary>How far the covariances of a run can be trusted.</summary>
/// <param name="Regimes">Those that some pass has tested, in their own order.</param>
/// <param name="Doubts">The first <see cref="MostDoubtsNamed"/>, in order of name.</param>
/// <param name="Doubtful">How many there are in all.</param>
internal sealed record RunQuality(ImmutableArray<RegimeQuality> Regimes, ImmutableArray<Doubt> Doubts, int Doubtful)
{
    /// <summary>More than anyone reads in a summary. The table of each object's quality has them all.</summary>
    private const int MostDoubtsNamed = 100;

    public static RunQuality None { get; } = new([], [], 0);

    public PredictionTests Tests => Regimes.Aggregate(default(PredictionTests), (sum, regime) => sum + regime.Tests);

    /// <summary>
    /// The worst of the whole and of each regime, so that many good passes cannot hide a few bad ones.
    /// </summary>
    public Honesty Verdict =>
        Regimes
            .Select(regime => regime.Tests.Verdict())
            .Where(verdict => verdict > Honesty.Honest)
            .Append(Tests.Verdict())
            .Max();

    public static string Name(Honesty verdict) =>
        verdict switch
        {
            Honesty.Untested => "too few passes",
            Honesty.Cautious => "cautious",
            Honesty.Honest => "honest",
            Honesty.ManyManoeuvres => "too many manoeuvres to tell",
            Honesty.SomewhatSmall => "somewhat too small",
            _ => "too small",
        };

    public static string Name(Regime regime) => regime.ToString().ToLowerInvariant();

    public RunQuality With(string name, TrackQuality track)
    {
        RunQuality sum = this;
        if (track is { Regime: { } regime } && track.Tests != default)
        {
            PredictionTests before = Regimes.FirstOrDefault(own => own.Regime == regime)?.Tests ?? default;
            IEnumerable<RegimeQuality> others = Regimes.Where(other => other.Regime != regime);
            sum = sum with { Regimes = [.. others.Append(new(regime, before + track.Tests)).OrderBy(r => r.Regime)] };
        }

        return track.Doubt.Length == 0
            ? sum
            : sum with
            {
                Doubts = Doubtful < MostDoubtsNamed ? Doubts.Add(new(name, track.Doubt)) : Doubts,
                Doubtful = Doubtful + 1,
            };
    }
}
