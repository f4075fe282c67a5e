using Fusion.Population;

namespace Fusion.Cli;

/// <summary>The census of what the demo has tracked, and where its forecast leads.</summary>
internal static class PopulationFindings
{
    public static IEnumerable<Finding> Compare(DemoRun run)
    {
        int inShells = run.Truth.Truth.Count(row =>
            Shells.Standard.Of(Equinoctial.From(row.State).SemiMajorAxis) is not null
        );
        ImmutableArray<Tally> years = CountsTable.Read(run.ResultFile(CountsTable.Name)).Tallies;
        Tally census = years[0];
        Tally forecast = years[^1];
        yield return new(
            "Population",
            $"{inShells} objects in low orbit",
            $"{Total(census):N0} in the census; {Total(forecast):N0} forecast for {forecast.Year}, "
                + $"{forecast.Mean.Total(Species.Debris):N0} of them debris"
        );
    }

    private static double Total(Tally year) => Counts.AllSpecies.Sum(year.Mean.Total);
}
