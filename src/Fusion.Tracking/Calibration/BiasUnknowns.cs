namespace Fusion.Tracking;

/// <summary>Lays out the unknowns of a <see cref="BiasFit"/>.</summary>
internal static class BiasUnknowns
{
    /// <summary>In seconds: the unit of a clock whose passes are no longer at hand. It suits a radar.</summary>
    private const double UsualClockUnit = 0.003;

    /// <summary>The size of a bias that moves one of a station's observations by one sigma.</summary>
    /// <param name="tallies">Of the station's passes.</param>
    public static double Unit(StationCalibration station, BiasKind kind, IEnumerable<BiasTally> tallies)
    {
        if (station.Unbiased.Noise(kind) is { } noise)
        {
            return noise;
        }

        BiasTally clock = tallies.Total(BiasKind.Clock);
        return clock.Squares > 0 && clock.Freedom > 0 ? Math.Sqrt(clock.Freedom / clock.Squares) : UsualClockUnit;
    }

    public static BiasTally Total(this IEnumerable<BiasTally> tallies, BiasKind kind) =>
        tallies.Where(tally => tally.Kind == kind).Aggregate(new BiasTally(kind, 0, 0, 0, 0), (a, b) => a + b);

    /// <summary>
    /// One steady unknown for each quantity that some sums hold, in a fixed order. Each is free. Those of a station's
    /// former definitions stay so, and only keep their passes from misleading the rest.
    /// </summary>
    /// <param name="talliesOf">Gives those of a station's passes.</param>
    public static IEnumerable<BiasUnknown> Steady(
        IEnumerable<BiasSums> groups,
        StationSet stations,
        Func<string, IEnumerable<BiasTally>> talliesOf
    ) =>
        from quantity in groups
            .SelectMany(sums => sums.Columns)
            .Select(column => (column.Setup, column.Kind))
            .Distinct()
        let name = quantity.Setup.Station
        where stations.Has(name)
        orderby quantity.Setup, quantity.Kind
        select new BiasUnknown(
            quantity.Setup,
            quantity.Kind,
            Epoch.Earliest,
            Unit(stations[name], quantity.Kind, talliesOf(name))
        );

    /// <summary>A free unknown for each step of one quantity, about the change that the step makes.</summary>
    public static IEnumerable<(BiasUnknown Unknown, BiasStep Step)> Steps(
        BiasUnknown steady,
        StationCalibration station
    )
    {
        double before = 0;
        foreach (BiasStep step in station.Steps.Where(step => step.Kind == steady.Kind))
        {
            yield return (steady with { Since = step.Since, PriorMean = step.Level - before }, step);
            before = step.Level;
        }
    }
}
