using Fusion.Population;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary><c>fusion population assimilate</c>.</summary>
internal sealed class PopulationAssimilate()
    : PopulationJob(
        "assimilate",
        "Correct the source-sink model with yearly counts, and forecast past the last.\n"
            + "Example: fusion population assimilate --counts history.csv --years 30 --out results"
    )
{
    /// <summary>The record's launches go on at their mean over this many of its last years.</summary>
    private const int RecentYears = 3;

    private static readonly AssimilationSettings Usual = new();

    private readonly Option<string> _counts = FileOption(
        "--counts",
        "Counts by year and shell: real ones, or the population.csv of a simulation."
    );
    private readonly Option<string> _filter = new Option<string>("--filter")
    {
        Description = "gamma is a UKF with skewed sigma points.",
        DefaultValueFactory = _ => "ukf",
    }.AcceptOnlyFromAmong("ukf", "ekf", "gamma");

    private readonly Option<string> _sources = new Option<string>("--sources")
    {
        Description = "Estimate a catalogue's sources and drag too; auto does if the record favours it.",
        DefaultValueFactory = _ => "auto",
    }.AcceptOnlyFromAmong("auto", "on", "off");

    private readonly Option<bool> _smooth = new("--smooth")
    {
        Description = "Give each year of the record the benefit of the later counts.",
    };
    private readonly Option<bool> _missed = new("--add-missed")
    {
        Description = "Add the columns missed_active, missed_derelict and missed_debris to the counts.",
    };
    private readonly Option<int?> _until = new("--until")
    {
        Description = "Use no count after this year, and score the forecast on the later ones.",
        HelpName = "YEAR",
    };
    private readonly Option<double> _noise = Bounded.Number(
        "--count-noise",
        "The sigma of a count that has none, as a share of it.",
        Usual.CountNoise,
        0,
        10
    );
    private readonly Option<double> _modelNoise = Bounded.Number(
        "--model-noise",
        "The model's error in a year, as a share of each count.",
        Usual.ModelNoise,
        0,
        1
    );
    private readonly Option<double> _sigma = Bounded.Number(
        "--coefficient-sigma",
        "The prior sigma of each collision coefficient's logarithm.",
        Usual.CoefficientSigma,
        0.001,
        2
    );
    private readonly Option<double> _drift = Bounded.Number(
        "--coefficient-drift",
        "The sigma of that logarithm's change in a year.",
        Usual.CoefficientDrift,
        0,
        0.5
    );
    private readonly Option<double> _jump = Bounded.Number(
        "--jump-sigmas",
        "A count this far from its prediction is a jump.",
        Usual.JumpSigmas,
        1,
        1e6
    );

    protected override IEnumerable<Option> Options =>
        [_counts, _filter, _sources, _smooth, _until, _missed, _noise, _modelNoise, _sigma, _drift, _jump];

    protected override IEnumerable<string> OwnFiles =>
        ["coefficients.csv", "jumps.csv", "sources.csv", "coefficients.svg"];

    protected override Outcome Compute(
        ParseResult parsed,
        int years,
        ResultFolder folder,
        Terminal terminal,
        CancellationToken cancel
    )
    {
        AssimilationSettings settings = ReadSettings(parsed);
        var file = InputFile.FromPath(parsed.GetRequiredValue(_counts));
        CountRecord table = CountsTable.Read(file, parsed.GetValue(_missed), settings.CountNoise);
        (int first, int last) = YearsToAssimilate(parsed, table, file);
        PopulationScenario scenario = Scenario.Read(parsed, table.Shells, first, last + years, terminal);
        Shells shells = scenario.Shells;
        Tally[] counted =
        [
            .. table.Tallies.Select(tally => shells == table.Shells ? tally : new(tally.Year, tally.Mean.In(shells))),
        ];
        Tally[] record = [.. counted.Where(tally => tally.Year <= last)];
        if (record[0].Covariances.IsEmpty)
        {
            terminal.Notice(
                $"{file.Name} gives no sigmas for these shells, so each count is taken as good to "
                    + $"{100 * settings.CountNoise:G3} %, and never better than one object ({_noise.Name})"
            );
        }

        if (table.HasMissed && !parsed.GetValue(_missed))
        {
            terminal.Notice($"{file.Name} also counts objects that the catalogue missed; {_missed.Name} adds them");
        }

        if (scenario.Launches == Launches.None && table.Launched is { } launched)
        {
            scenario = scenario with { Launches = Continued(launched, last) };
            terminal.Notice(
                $"launches are those in {file.Name}, and from {last} the mean of its last {RecentYears} years: "
                    + $"{scenario.Launches.Rates(last, shells).Sum():N0} a year"
            );
        }

        using ProgressLine progress = terminal.Progress("assimilating");
        Assimilation result = new PopulationFilter(scenario, settings).Run(record, years, progress, cancel);
        var model = new SourceSinkModel(scenario);
        PopulationTables.WriteAssimilation(folder, result, model);

        List<string> remarks = [.. DescribeJumps(result, shells), DescribeRates(result.Rates)];
        List<Tally> withheld = [.. counted[record.Length..].Where(tally => tally.Year <= result.Tallies[^1].Year)];
        if (withheld.Count > 0)
        {
            remarks.Add(ScoreForecast(result, Baselines.Of(scenario, record, years), withheld));
        }

        return new(result.Tallies, last + years, remarks, counted)
        {
            Plots = [("coefficients", PopulationPlots.Coefficients(result.Coefficients[^1], model))],
        };
    }

    private static IEnumerable<string> DescribeJumps(Assimilation result, Shells shells) =>
        result.Jumps.Select(jump =>
            $"A jump in the count of {jump.Year}: {jump.Fragments:N0} more debris than collisions explain, "
            + $"most of it at {shells.Low(jump.Shell) / 1000:N0} km."
        );

    private static string DescribeRates(CatalogueRates? rates) =>
        rates is null
            ? "The model is the closed one, in which only collisions add debris."
            : $"Beside collisions, a year adds {rates.Sources.Total(Species.Derelict):N0} derelicts, "
                + $"{rates.Sources.Total(Species.Debris):N0} pieces of debris that are shed or newly catalogued, "
                + $"and {rates.Breakups.Sum():N0} from large breakups. Drag is {rates.DerelictDrag:F2} times the "
                + $"nominal for derelicts, and {rates.DebrisDrag:F2} times for debris.";

    /// <param name="withheld">The counts after <c>--until</c>, which the filter has not seen.</param>
    private static string ScoreForecast(Assimilation result, Baselines baselines, List<Tally> withheld) =>
        $"Rms error of derelicts and debris in a shell, {withheld[0].Year} to {withheld[^1].Year}: "
        + $"this forecast {Tally.RmsError(result.Tallies, withheld):F1}, "
        + $"the last count held {Tally.RmsError(baselines.Held, withheld):F1}, "
        + $"its median change carried on {Tally.RmsError(baselines.Trend, withheld):F1}, "
        + $"the model from the last count {Tally.RmsError(baselines.Restarted, withheld):F1}, "
        + $"and from the first {Tally.RmsError(baselines.Unfiltered, withheld):F1}. "
        + $"The 90 % band holds {100 * Tally.ShareInBand(result.Tallies, withheld):F0} % of those counts.";

    /// <summary>
    /// The launches that were known at the start of <paramref name="year"/>, and their recent mean from then on.
    /// </summary>
    private static Launches Continued(Launches launched, int year)
    {
        var known = launched.ByYear.RemoveRange(launched.ByYear.Keys.Where(key => key >= year));
        IEnumerable<double> recentMean = Enumerable
            .Range(0, launched.Shells.Count)
            .Select(shell => known.Values.TakeLast(RecentYears).Average(rates => rates[shell]));
        return launched with { ByYear = known.Add(year, [.. recentMean]) };
    }

    private AssimilationSettings ReadSettings(ParseResult parsed) =>
        new()
        {
            Kind = Enum.Parse<PopulationFilterKind>(parsed.GetRequiredValue(_filter), ignoreCase: true),
            HasSources = parsed.GetValue(_sources) == "auto" ? null : parsed.GetValue(_sources) == "on",
            Smooth = parsed.GetValue(_smooth),
            CountNoise = parsed.GetValue(_noise),
            ModelNoise = parsed.GetValue(_modelNoise),
            CoefficientSigma = parsed.GetValue(_sigma),
            CoefficientDrift = parsed.GetValue(_drift),
            JumpSigmas = parsed.GetValue(_jump),
        };

    private (int First, int Last) YearsToAssimilate(ParseResult parsed, CountRecord table, InputFile file)
    {
        int first = table.Tallies[0].Year;
        if (first <= 0)
        {
            throw new InputException(new Origin(file.Name, 1), "the table has no column year");
        }

        int until = parsed.GetValue(_until) ?? int.MaxValue;
        Tally last = table.Tallies.LastOrDefault(tally => tally.Year <= until)
            ?? throw new InputException(_until.Name, $"the first count is that of {first}");
        return (first, last.Year);
    }
}
