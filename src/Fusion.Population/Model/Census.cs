namespace Fusion.Population;

/// <summary>Some objects of one class in one shell.</summary>
/// <param name="Species">Null if the catalogue does not say. It then counts as debris.</param>
internal readonly record struct CensusEntry(int Shell, Species? Species, double Objects = 1);

/// <summary>A running count of a catalogue in the standard shells, with what it was at the turn of each year.</summary>
internal sealed record Census
{
    /// <summary>
    /// Public catalogues hold well over this many in low orbit, so a smaller census is of some part of it.
    /// </summary>
    public const int WholeCatalogue = 10_000;

    /// <summary>
    /// With fewer yearly counts than this, the collision coefficients are little more than their prior.
    /// </summary>
    public const int EnoughYears = 10;

    public const int ForecastYears = 100;

    public ImmutableSortedDictionary<string, CensusEntry> Entries { get; init; } =
        ImmutableSortedDictionary.Create<string, CensusEntry>(StringComparer.Ordinal);

    /// <summary>The year of the newest orbit in it; 0 while there is none.</summary>
    public int Year { get; init; }

    /// <summary>The count at the start of each year that the census has run into.</summary>
    public ImmutableArray<Tally> NewYears { get; init; } = [];

    public bool IsPartial => Entries.Values.Sum(entry => entry.Objects) < WholeCatalogue;

    public bool IsShort => NewYears.Length < EnoughYears;

    /// <summary>
    /// The census after some changes, or this very one if they change nothing. An entry that is null has left the
    /// shells.
    /// </summary>
    public Census Take(int year, IEnumerable<(string Name, CensusEntry? Entry)> changes)
    {
        ImmutableSortedDictionary<string, CensusEntry> entries = Entries;
        foreach (var (name, entry) in changes)
        {
            entries = entry is { } present ? entries.SetItem(name, present) : entries.Remove(name);
        }

        // A census that slept through a whole year does not know how that year ended.
        return year <= Year && entries == Entries
            ? this
            : new()
            {
                Entries = entries,
                Year = Math.Max(Year, year),
                NewYears = year == Year + 1 && !Entries.IsEmpty ? NewYears.Add(new(year, Count())) : NewYears,
            };
    }

    public Counts Count()
    {
        var counts = new Counts(Shells.Standard);
        foreach (CensusEntry entry in Entries.Values)
        {
            counts[entry.Shell, entry.Species ?? Species.Debris] += entry.Objects;
        }

        return counts;
    }

    /// <summary>
    /// The coefficients that the yearly counts give; empty while there are not two. It changes only when
    /// <see cref="NewYears"/> does.
    /// </summary>
    public ImmutableArray<double> Coefficients() =>
        NewYears.Length < 2
            ? []
            : new PopulationFilter(Replenished(NewYears.Select(tally => (tally.Year, tally.Mean))), new())
                .Run(NewYears, 0)
                .Coefficients[^1]
                .Values;

    /// <summary>The present count and a century after it.</summary>
    public ImmutableArray<Tally> Forecast(ImmutableArray<double> coefficients)
    {
        Counts counts = Count();
        if (Entries.IsEmpty)
        {
            return [];
        }

        return new SourceSinkModel(Replenished([(Year, counts)])).Forecast(
            new(Year, counts),
            ForecastYears,
            coefficients.AsSpan(),
            stepsPerMonth: 1
        );
    }

    /// <summary>The band about what <see cref="Forecast"/> gave for these coefficients.</summary>
    public ImmutableArray<ForecastBand> Band(ImmutableArray<Tally> forecast, ImmutableArray<double> coefficients) =>
        forecast.IsEmpty ? [] : ForecastBand.Of(forecast, Replenished([(Year, forecast[0].Mean)]), coefficients);

    /// <summary>What a reader of the forecast has to know, a sentence each.</summary>
    public IEnumerable<string> Caveats()
    {
        double objects = Entries.Values.Sum(entry => entry.Objects);
        double unclassed = Entries.Values.Where(entry => entry.Species is null).Sum(entry => entry.Objects);
        if (IsPartial)
        {
            yield return $"Partial census: it holds {objects:N0} of the more than {WholeCatalogue:N0} objects in "
                + "low orbit. The forecast is of these alone, and has too few collisions.";
        }

        if (IsShort)
        {
            yield return $"Short census: it holds {NewYears.Length} of the {EnoughYears} yearly counts that "
                + "correcting the model takes. The collision coefficients are "
                + (NewYears.Length < 2 ? "the nominal ones." : "still close to the nominal ones.");
        }

        if (unclassed > 0)
        {
            yield return $"Unknown class: {unclassed:N0} of {objects:N0} objects have neither a class nor a name "
                + "in the catalogue, and count as debris.";
        }

        yield return "Assumed: a static atmosphere, and launches that replace the active satellites as they retire.";
        yield return $"The band is the range of the forecast with all collision "
            + $"rates {ForecastBand.CollisionFactor:F1} times higher or lower, "
            + $"and drag {ForecastBand.DragFactor} times "
            + "higher or lower. It is no probability, and leaves out chance, explosions and any change in launches.";
    }

    private static PopulationScenario Replenished(IEnumerable<(int Year, Counts Counts)> years)
    {
        var usual = new PopulationScenario();
        return usual with
        {
            Launches = new(
                usual.Shells,
                years.ToImmutableSortedDictionary(
                    year => year.Year,
                    year =>
                        Enumerable
                            .Range(0, usual.Shells.Count)
                            .Select(shell => year.Counts[shell, Species.Active] / usual.Lifetime)
                            .ToImmutableArray()
                )
            ),
        };
    }
}
