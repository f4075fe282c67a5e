using Fusion.Population;

namespace Fusion.Cli;

/// <summary>The census of what the demo has tracked, and where its forecast leads.</summary>
internal sealed class PopulationFindings : IDemoPart
{
    public int Order => 30;

    public IEnumerable<Finding> Compare(DemoRun run)
    {
        int inShells = run.Truth.Truth.Count(row =>
            Shells.Standard.Of(Equinoctial.From(row.State).SemiMajorAxis) is not null
        );
        ImmutableArray<Tally> years = CountsTable
            .Read(InputFile.FromPath(Path.Combine(run.Folder, CountsTable.Name)))
            .Tallies;
        yield return new(
            "Population",
            $"{inShells} objects in low orbit",
            $"{Total(years[0]):N0} in the census; {Total(years[^1]):N0} forecast for {years[^1].Year}, {years[^1].Mean.Total(Species.Debris):N0} of them debris"
        );

        static double Total(Tally year) => Counts.AllSpecies.Sum(year.Mean.Total);
    }
}
