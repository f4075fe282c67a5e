namespace Fusion.Population;

/// <summary>
/// Corrects the source-sink model with a record of counts. The paper's model is closed: only collisions add debris. A
/// real catalogue also has sources, and drag that follows the Sun. Both models are filtered, and the one that better
/// forecast the record's own later years gives the forecast.
/// </summary>
public sealed class PopulationFilter(PopulationScenario scenario, AssimilationSettings settings)
{
    /// <summary>A shorter record leaves no year on which to compare the models' forecasts.</summary>
    private const int FewestToChoose = 4;

    /// <summary>Filters a record of counts, then forecasts with the coefficients frozen.</summary>
    /// <param name="record">In rising years, which may have gaps.</param>
    /// <param name="years">How far to go past the last count.</param>
    public Assimilation Run(
        IReadOnlyList<Tally> record,
        int years,
        IProgress<double>? progress = null,
        CancellationToken cancel = default
    )
    {
        bool? hasSources = settings.Kind == PopulationFilterKind.AsPublished ? false : settings.HasSources;
        bool[] choices =
            hasSources is { } given ? [given]
            : record.Count >= FewestToChoose ? [false, true]
            : [false];
        Assimilation[] results = [.. choices.Select(Filter)];

        // No model foresees a breakup, and a forecast across one would favour whichever runs higher.
        int[] breakups =
        [
            .. results[0]
                .Jumps.Select(jump => jump.Year)
                .Where(year => results[^1].Jumps.Any(jump => jump.Year == year)),
        ];
        return results.MinBy(HindcastError)!;

        double HindcastError(Assimilation result) =>
            result.Tallies[^1].Year < record[^1].Year
                ? double.PositiveInfinity
                : result
                    .Hindcasts.Where(one => !breakups.Any(year => one.From < year && year <= one.To))
                    .Sum(one => one.Error * one.Error);

        Assimilation Filter(bool open, int turn)
        {
            int span = record[^1].Year + years - record[0].Year;
            PopulationScenario world =
                open && scenario.Air == AirHistory.Static
                    ? scenario with
                    {
                        Air = SolarCycle.Dated(record[0].Year, span, knownIn: record[^1].Year),
                    }
                    : scenario;
            return new CountFilter(world, settings, open).Run(
                record,
                years,
                share => progress?.Report((turn + share) / choices.Length),
                cancel
            );
        }
    }
}
