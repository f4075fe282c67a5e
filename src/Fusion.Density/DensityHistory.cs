namespace Fusion.Density;

/// <summary>The analyses so far, oldest first. Each holds from its own time until the next.</summary>
public sealed class DensityHistory(ImmutableArray<DensityAnalysis> analyses, int count) : IDensityCorrection
{
    public DensityHistory(ImmutableArray<DensityAnalysis> analyses)
        : this(analyses, analyses.Length) { }

    public static DensityHistory Empty { get; } = new([]);

    public ReadOnlySpan<DensityAnalysis> Analyses => analyses.AsSpan(0, count);

    public DensityAnalysis? Newest => count == 0 ? null : analyses[count - 1];

    /// <param name="kept">The seconds for which analyses are kept; null for ever.</param>
    public DensityHistory Add(DensityAnalysis analysis, double? kept) =>
        new([.. analyses.Take(count).Where(old => !(analysis.Time - old.Time > kept)), analysis]);

    /// <summary>
    /// Those made before a cycle, or null if there are none: what <see cref="TrackingModel.Corrections"/> wants.
    /// </summary>
    public DensityHistory? Before(long cycle)
    {
        int kept = count;
        while (kept > 0 && analyses[kept - 1].Cycle >= cycle)
        {
            kept--;
        }

        return kept == 0 ? null
            : kept == count ? this
            : new(analyses, kept);
    }

    public double LogAt(Epoch time, SunFixed place) => InForce(time)?.LogAt(time, place) ?? 0;

    public double Sigma(Epoch time) =>
        InForce(time) is { } analysis ? double.Hypot(analysis.PassingSigma, analysis.Drift(time)) : 0;

    /// <summary>The best word on a past time: the first analysis at or after it, else the newest.</summary>
    public DensityAnalysis? Covering(Epoch time) =>
        count == 0 ? null : analyses[Math.Min(count - 1, CountBy(time - 1e-9))];

    private DensityAnalysis? InForce(Epoch time)
    {
        int made = CountBy(time);
        return made > 0 ? analyses[made - 1] : null;
    }

    /// <summary>How many analyses were made by a time.</summary>
    private int CountBy(Epoch time)
    {
        int low = 0;
        for (int high = count; low < high; )
        {
            int middle = (low + high) / 2;
            (low, high) = analyses[middle].Time <= time ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
