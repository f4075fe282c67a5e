namespace Fusion.Astrodynamics;

/// <summary>
/// A day whose F10.7 was measured during a solar radio burst. The burst lasts minutes and heats nothing, yet published
/// tables keep the value, which can be ten times the day's true flux.
/// </summary>
/// <param name="Quiet">The flux that stands in for it.</param>
internal readonly record struct RadioBurst(int ModifiedJulianDay, double Flux, double Quiet)
{
    /// <summary>The days on either side that the centred mean reaches.</summary>
    public const int MeanReach = 40;

    private const int NeighbourDays = 3;

    /// <summary>
    /// Of the median of the neighbouring days. From 2000 to 2020 two lone days pass this, at 1.52 and 1.99.
    /// </summary>
    private const double BurstRatio = 1.5;

    /// <summary>
    /// Of the 81-day mean, for a day with no neighbours. No active region of those years came to 2.2.
    /// </summary>
    private const double LoneBurstRatio = 2.5;

    /// <param name="days">In order, each once.</param>
    public static IEnumerable<RadioBurst> FindAll(ImmutableArray<SpaceWeatherDay> days)
    {
        for (int i = 0; i < days.Length; i++)
        {
            SpaceWeatherDay day = days[i];

            // Nearly every day is under both thresholds, and needs no median.
            if (!StandsOut(days, i) && day.Flux <= LoneBurstRatio * day.MeanFlux)
            {
                continue;
            }

            double[] around = [.. Around(days, i, NeighbourDays).Where(j => j != i).Select(j => days[j].Flux).Order()];
            bool isLone = around.Length < 2;
            double quiet = isLone ? day.MeanFlux : (around[(around.Length - 1) / 2] + around[around.Length / 2]) / 2;
            if (day.Flux > (isLone ? LoneBurstRatio : BurstRatio) * quiet)
            {
                yield return new(day.ModifiedJulianDay, day.Flux, quiet);
            }
        }
    }

    /// <summary>The days with each burst's flux replaced, and taken out of the means if they hold it.</summary>
    public static SpaceWeatherDay[] Remove(ImmutableArray<SpaceWeatherDay> days, ImmutableArray<RadioBurst> bursts)
    {
        SpaceWeatherDay[] cleaned = [.. days];
        Dictionary<int, RadioBurst> byDay = bursts.ToDictionary(burst => burst.ModifiedJulianDay);
        foreach (int i in Enumerable.Range(0, days.Length).Where(i => byDay.ContainsKey(days[i].ModifiedJulianDay)))
        {
            RadioBurst burst = byDay[days[i].ModifiedJulianDay];
            cleaned[i] = cleaned[i] with { Flux = burst.Quiet };

            // The table's mean holds the burst if it is nearer the sum with it than the sum without.
            int[] window = [.. Around(days, i, MeanReach)];
            double excess = (burst.Flux - burst.Quiet) / window.Length;
            double withBurst = window.Average(j => days[j].Flux);
            if (window.Length == 2 * MeanReach + 1 && Math.Abs(days[i].MeanFlux - withBurst) < excess / 2)
            {
                foreach (int j in window)
                {
                    cleaned[j] = cleaned[j] with { MeanFlux = cleaned[j].MeanFlux - excess };
                }
            }
        }

        return cleaned;
    }

    private static bool StandsOut(ImmutableArray<SpaceWeatherDay> days, int index)
    {
        for (int j = Math.Max(0, index - NeighbourDays); j < Math.Min(days.Length, index + NeighbourDays + 1); j++)
        {
            if (days[index].Flux > BurstRatio * days[j].Flux)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The places of the rows within so many days of one.</summary>
    private static IEnumerable<int> Around(ImmutableArray<SpaceWeatherDay> days, int index, int reach) =>
        Enumerable
            .Range(index - reach, 2 * reach + 1)
            .Where(j => j >= 0 && j < days.Length)
            .Where(j => Math.Abs(days[j].ModifiedJulianDay - days[index].ModifiedJulianDay) <= reach);
}
