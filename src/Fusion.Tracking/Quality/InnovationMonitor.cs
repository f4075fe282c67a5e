using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>
/// Watches whether a track's passes keep missing their predictions, by Page's cumulative sum (Biometrika 41, 1954) of
/// their surprises. A surprise is −ln of the pass's p-value, so an honest filter's average 1. While the monitor is
/// raised, the covariance that users get is widened.
/// </summary>
/// <param name="Sum">Of the surprises, less an allowance for each; never under zero.</param>
/// <param name="Excess">The recent mean of the normalised innovation squared per degree of freedom, less 1.</param>
internal readonly record struct InnovationMonitor(double Sum, double Excess, bool IsRaised)
{
    /// <summary>The surprise of a pass that was set aside, and the most of any: one pass never raises it.</summary>
    public const double MostSurprise = 7;

    /// <summary>The surprise of a pass that a burn explains. Four in a row raise it.</summary>
    public const double BurnSurprise = 5;

    private const double Allowance = 2.5;

    /// <summary>An honest filter gets here less than once in 10,000 passes; two set aside in a row do.</summary>
    private const double RaisingSum = 8;

    /// <summary>From here, some eight ordinary passes bring the sum back to zero, which clears it.</summary>
    private const double LargestSum = 12;

    /// <summary>The newest pass's share in <see cref="Excess"/>.</summary>
    private const double NewestShare = 0.3;

    /// <summary>A raised monitor widens each sigma by at least the first of these, and at most the second.</summary>
    private const double LeastWidening = 2,
        MostWidening = 5;

    /// <summary>The factor on each sigma.</summary>
    public double Widening => IsRaised ? Math.Max(LeastWidening, Math.Sqrt(1 + Math.Max(0, Excess))) : 1;

    public string Reason =>
        Invariant($"its passes keep missing their predictions, so its sigmas are widened {Widening:F1} times");

    /// <summary>
    /// That of a pass which was used as it came. One that fits only since a whole quantity was given up for noise may
    /// have missed in that quantity, so it does nothing to clear a doubt.
    /// </summary>
    public static double SurpriseOf(PassUpdate update)
    {
        bool gaveUp = update.Fit.Editing.WorstInflation >= ManoeuvreDetector.LargestSigmaInflation;
        return Math.Max(-Math.Log(update.PValue), gaveUp ? Allowance : 0);
    }

    /// <param name="consistency">The pass's normalised innovation squared per degree of freedom, if it has one.</param>
    public InnovationMonitor After(double surprise, double? consistency)
    {
        double sum = Math.Clamp(Sum + Math.Min(surprise, MostSurprise) - Allowance, 0, LargestSum);
        double excess = Math.Min(consistency ?? double.MaxValue, MostWidening * MostWidening) - 1;
        return new(sum, Excess + NewestShare * (excess - Excess), IsRaised ? sum > 0 : sum > RaisingSum);
    }

    /// <summary>The event of its being raised or cleared since an earlier state, if it was.</summary>
    public TrackEvent? ChangeSince(InnovationMonitor earlier, Epoch time) =>
        IsRaised == earlier.IsRaised ? null
        : IsRaised ? new(time, TrackEvent.Doubtful, Value: Widening, Detail: Reason)
        : new(time, TrackEvent.DoubtEnd, Detail: "its passes fit their predictions again");
}
