using Fusion.Population;

namespace Fusion.Formats;

/// <summary>A catalogue's counts in past years, in the standard shells, for the live census.</summary>
internal sealed record CensusHistoryItem(ImmutableArray<Tally> Years) : InputItem
{
    /// <exception cref="InputException">The table is not one of counts by year.</exception>
    public static CensusHistoryItem Read(InputFile file)
    {
        ImmutableArray<Tally> years =
        [
            .. CountsTable.Read(file).Tallies.Select(tally => new Tally(tally.Year, tally.Mean.In(Shells.Standard))),
        ];
        return Census.FaultOf(years) is { } fault ? throw new InputException(file.Name, fault) : new(years);
    }
}
