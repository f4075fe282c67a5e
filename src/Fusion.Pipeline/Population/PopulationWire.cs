using Fusion.Population;

namespace Fusion.Pipeline;

/// <summary>Between the population's types and their protobuf forms.</summary>
internal static class PopulationWire
{
    public static ImmutableArray<Tally> ToTallies(this V1.PopulationForecast w) =>
        [.. w.Years.Select(year => year.ToTally(new(w.FloorM, w.ThicknessM, year.Active.Count)))];

    public static ForecastBand[] ToBands(this V1.PopulationForecast w) =>
        [.. w.Band.Select(band => new ForecastBand(band.Year, [.. band.Low], [.. band.High]))];

    public static V1.CensusHistory ToHistory(this ImmutableArray<Tally> years) =>
        new() { Years = { years.Select(ToWire) } };

    public static ImmutableArray<Tally> ToTallies(this V1.CensusHistory w) =>
        [.. w.Years.Select(year => year.ToTally(Shells.Standard))];

    /// <summary>Why a history cannot be used, or null.</summary>
    public static string? Fault(this V1.CensusHistory w) =>
        w
            .Years.SelectMany(year => (int[])[year.Active.Count, year.Derelict.Count, year.Debris.Count])
            .Any(shells => shells != Shells.Standard.Count)
            ? $"each year of a history holds {Shells.Standard.Count} counts of each species"
            : Census.FaultOf(w.ToTallies());

    internal static V1.Census.Types.Rates ToWire(this CatalogueRates rates) =>
        new()
        {
            Sources = new Tally(0, rates.Sources).ToWire(),
            DerelictDragScale = rates.DerelictDrag,
            DebrisDragScale = rates.DebrisDrag,
            BreakupFragmentsPerYear = { rates.Breakups },
            ExtraAbandonedShare = rates.ExtraAbandoned,
        };

    internal static CatalogueRates ToRates(this V1.Census.Types.Rates w) =>
        new(w.Sources.ToTally(Shells.Standard).Mean, w.DerelictDragScale, w.DebrisDragScale)
        {
            Breakups = [.. w.BreakupFragmentsPerYear],
            ExtraAbandoned = w.ExtraAbandonedShare,
        };

    internal static V1.PopulationBand ToWire(this ForecastBand band) =>
        new()
        {
            Year = band.Year,
            Low = { band.Low },
            High = { band.High },
        };

    internal static V1.PopulationYear ToWire(this Tally tally)
    {
        return new()
        {
            Year = tally.Year,
            Active = { ByShell(Species.Active) },
            Derelict = { ByShell(Species.Derelict) },
            Debris = { ByShell(Species.Debris) },
        };

        IEnumerable<double> ByShell(Species species) =>
            Enumerable.Range(0, tally.Mean.Shells.Count).Select(shell => tally.Mean[shell, species]);
    }

    internal static Tally ToTally(this V1.PopulationYear w, Shells shells)
    {
        var counts = new Counts(shells);
        for (int shell = 0; shell < shells.Count; shell++)
        {
            counts[shell, Species.Active] = w.Active[shell];
            counts[shell, Species.Derelict] = w.Derelict[shell];
            counts[shell, Species.Debris] = w.Debris[shell];
        }

        return new(w.Year, counts);
    }

    internal static V1.Census.Types.Entry ToWire(this CensusEntry entry, string name) =>
        new()
        {
            Name = name,
            Shell = entry.Shell,
            Class = entry.Species is { } species ? Counts.Name(species) : "",
            Objects = entry.Objects,
        };
}
