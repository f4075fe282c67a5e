namespace Fusion.Population;

/// <summary>
/// Corrects the source-sink model with a record of counts. The paper's model is closed: only collisions add debris. A
/// real catalogue also has sources, and drag that follows the Sun. Both models are filtered, and the one under which
/// the record is likelier gives the forecast.
/// </summary>
public sealed class PopulationFilter(PopulationScenario scenario, AssimilationSettings settings)
{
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
            : record.Count > 1 ? [false, true]
            : [false];
        return choices.Select(Filter).MaxBy(result => result.LogLikelihood)!;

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
