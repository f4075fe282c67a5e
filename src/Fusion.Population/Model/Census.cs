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

    /// <summary>
    /// The first launch, and the years after it that a history may reach: they bound the filter's work.
    /// </summary>
    private const int FirstYear = 1957;
    private const int LongestHistory = 200;

    /// <summary>
    /// A census with less than this share of a history's objects counts only a part of that catalogue.
    /// </summary>
    private const double LeastLikeShare = 0.5;

    public ImmutableSortedDictionary<string, CensusEntry> Entries { get; init; } =
        ImmutableSortedDictionary.Create<string, CensusEntry>(StringComparer.Ordinal);

    /// <summary>The year of the newest orbit in it; 0 while there is none.</summary>
    public int Year { get; init; }

    /// <summary>The count at the start of each year that the census has run into.</summary>
    public ImmutableArray<Tally> NewYears { get; init; } = [];

    /// <summary>The counts of past years that the census was given.</summary>
    public ImmutableArray<Tally> History { get; init; } = [];

    public bool IsPartial => Entries.Values.Sum(entry => entry.Objects) < WholeCatalogue;

    public bool IsShort => Record.Length < EnoughYears;

    /// <summary>What the filter takes: the history, and the census's own later counts if they are of as much.</summary>
    private ImmutableArray<Tally> Record =>
        History is [.., var last]
            ? History.AddRange(NewYears.Where(own => own.Year > last.Year && IsLike(own.Mean, last.Mean)))
            : NewYears;

    /// <summary>The census's share of the catalogue that the history counts; 1 if they are of the same.</summary>
    private double ShareOfHistory =>
        !History.IsEmpty && Record[^1].Mean is var last && !IsLike(Count(), last)
            ? Count().Values.Sum() / last.Values.Sum()
            : 1;

    /// <summary>Why some counts cannot be a census's history, or null.</summary>
    public static string? FaultOf(IReadOnlyList<Tally> history) =>
        history switch
        {
            { Count: < 2 } => "a history holds the counts of at least two years, in a column \"year\"",
            _ when history.Zip(history.Skip(1)).Any(pair => pair.Second.Year <= pair.First.Year) =>
                "the years of a history must rise",
            _ when history[0].Year < FirstYear || history[^1].Year > FirstYear + LongestHistory =>
                $"the years of a history lie from {FirstYear} to {FirstYear + LongestHistory}",
            _ when history.Any(year =>
                    year.Mean.Values.Any(count => count is not (>= 0 and < SourceSinkModel.Runaway))
                ) => $"a count lies from 0 to under {SourceSinkModel.Runaway:N0}",
            _ => null,
        };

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
            : this with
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
    /// What the yearly counts give; nominal while there are not two. It changes only when <see cref="NewYears"/> or
    /// <see cref="History"/> does.
    /// </summary>
    public CensusFit Fit()
    {
        ImmutableArray<Tally> record = Record;
        if (record.Length < 2)
        {
            return CensusFit.Nominal;
        }

        PopulationScenario world = Replenished(record.Select(tally => (tally.Year, tally.Mean)));

        // A census is of a real catalogue, which has sources however short its record is.
        Assimilation result = new PopulationFilter(world, new() { HasSources = true }).Run(record, 0);
        return new(result.Coefficients[^1].Values, result.Rates);
    }

    /// <summary>The present count and a century after it.</summary>
    public ImmutableArray<Tally> Forecast(CensusFit fit) =>
        Entries.IsEmpty
            ? []
            : new SourceSinkModel(Future(fit)).Forecast(
                new(Year, Count()),
                ForecastYears,
                fit.Coefficients.AsSpan(),
                stepsPerMonth: 1,
                fit.Rates?.Scaled(ShareOfHistory)
            );

    /// <summary>The band about what <see cref="Forecast"/> gave for this fit.</summary>
    public ImmutableArray<ForecastBand> Band(ImmutableArray<Tally> forecast, CensusFit fit) =>
        forecast.IsEmpty
            ? []
            : ForecastBand.Of(forecast, Future(fit), fit.Coefficients, fit.Rates?.Scaled(ShareOfHistory));

    /// <summary>What a reader of the forecast has to know, a sentence each.</summary>
    public IEnumerable<string> Caveats(CensusFit fit)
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
            yield return $"Short census: it holds {Record.Length} of the {EnoughYears} yearly counts that "
                + "correcting the model takes. The collision coefficients are "
                + (Record.Length < 2 ? "the nominal ones." : "still close to the nominal ones.");
        }

        if (unclassed > 0)
        {
            yield return $"Unknown class: {unclassed:N0} of {objects:N0} objects have neither a class nor a name "
                + "in the catalogue, and count as debris.";
        }

        if (fit.Rates is not null && ShareOfHistory < 1)
        {
            yield return $"The census holds {100 * ShareOfHistory:G2} % as many objects as its history, "
                + "and is given that share of the history's sources.";
        }

        yield return (
            fit.Rates is null
                ? "Assumed: a static atmosphere"
                : "Assumed: usual solar cycles, sources and breakups at the rates of the yearly counts"
        ) + ", and launches that replace the active satellites as they retire.";
        yield return $"The band is the range of the forecast with all collision "
            + $"rates {ForecastBand.CollisionFactor:F1} times higher or lower, "
            + $"and drag {ForecastBand.DragFactor} times "
            + "higher or lower. It is no probability, and leaves out chance and any change in launches or explosions.";
    }

    private static bool IsLike(Counts own, Counts history) => own.Values.Sum() >= LeastLikeShare * history.Values.Sum();

    private PopulationScenario Future(CensusFit fit)
    {
        PopulationScenario world = Replenished([(Year, Count())]);
        return fit.Rates is null ? world : world with { Air = SolarCycle.Dated(Year, ForecastYears, knownIn: Year) };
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
