using Fusion.Density;

namespace Fusion.Web;

/// <summary>A spell of dense air, by the mean over the globe at the best observed height.</summary>
/// <param name="Onset">The first analysis that showed it.</param>
/// <param name="Baseline">The log correction before it. Null if there is none, and it is against the model.</param>
internal sealed record DenseSpell(DensityMean Onset, DensityMean Peak, DensityMean Last, double? Baseline)
{
    public double Factor => Math.Exp(Peak.LogCorrection - (Baseline ?? 0));
}

/// <summary>
/// Finds storms in the density analyses. The scale that they share is uncertain by 20 % or so, as it trades against
/// every ballistic coefficient, but a change is not. So a storm is a rise over the days before.
/// </summary>
internal static class StormWatch
{
    /// <summary>A baseline takes so many analyses. Their median then ignores one that has not settled.</summary>
    public const int LeastBaseline = 3;

    /// <summary>In seconds: the baseline is of the analyses within so long before.</summary>
    private const double BaselineSpan = 3 * Constants.Day;

    /// <summary>A rise of 30 %, well above the 7 % by which the analyses of the demo's quiet day differ.</summary>
    private static readonly double LeastRise = Math.Log(1.3);

    /// <summary>The model is seldom off by 70 % over the whole globe, unless it lacks a storm.</summary>
    private static readonly double LeastExcess = Math.Log(1.7);

    /// <summary>The newest spell, or null.</summary>
    public static DenseSpell? Newest(DensityHistory history)
    {
        if (history.Newest is not { } newest)
        {
            return null;
        }

        int layer = MethodPanels.BestLayer(newest);
        return Newest([.. history.Analyses.ToArray().Select(analysis => DensityMean.Of(analysis, layer))]);
    }

    /// <param name="means">Oldest first.</param>
    public static DenseSpell? Newest(DensityMean[] means)
    {
        DenseSpell? spell = null;
        for (int i = 0; i < means.Length; i++)
        {
            DensityMean mean = means[i];
            if (i > 0 && spell?.Last == means[i - 1] && Lasts(spell, mean))
            {
                spell = spell with
                {
                    Peak = mean.LogCorrection > spell.Peak.LogCorrection ? mean : spell.Peak,
                    Last = mean,
                };
            }
            else if (Baseline(means, i) is { } baseline && mean.LogCorrection - baseline > LeastRise)
            {
                spell = new(mean, mean, mean, baseline);
            }
            else if (spell is null && mean.LogCorrection > Math.Max(LeastExcess, 2 * mean.LogSigma))
            {
                spell = new(mean, mean, mean, null);
            }
        }

        return spell;
    }

    /// <summary>
    /// It ends at half the rise that began it. A level that outlasts the baseline's span is the new one.
    /// </summary>
    private static bool Lasts(DenseSpell spell, DensityMean mean) =>
        spell.Baseline is { } baseline
            ? mean.LogCorrection - baseline > LeastRise / 2 && mean.TimeUtc - spell.Onset.TimeUtc < 2 * BaselineSpan
            : mean.LogCorrection > LeastExcess - LeastRise / 2;

    private static double? Baseline(DensityMean[] means, int place)
    {
        double[] before =
        [
            .. means
                .Take(place)
                .Reverse()
                .TakeWhile(mean => means[place].TimeUtc - mean.TimeUtc < BaselineSpan)
                .Select(mean => mean.LogCorrection)
                .Order(),
        ];
        return before.Length < LeastBaseline ? null : before[before.Length / 2];
    }
}
