using Fusion.Population;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>
/// One of the population paper's cases: every filter run on the first years of an ensemble, and judged on the rest.
/// </summary>
internal sealed class PopulationCase
{
    private readonly string _name;
    private readonly Baselines _baselines;

    /// <summary>By <see cref="PopulationFilterKind"/>.</summary>
    private readonly Assimilation[] _filtered;

    /// <param name="updateYears">The years after the first whose counts the filters are given.</param>
    public PopulationCase(
        string name,
        PopulationScenario scenario,
        ImmutableArray<Tally> truth,
        int updateYears,
        CancellationToken cancel
    )
    {
        _name = name;
        Model = new(scenario);
        Truth = truth;
        Record = truth[..(updateYears + 1)];
        int forecastYears = truth.Length - Record.Length;
        _baselines = Baselines.Of(scenario, Record, forecastYears);
        _filtered =
        [
            .. Enum.GetValues<PopulationFilterKind>()
                .AsParallel()
                .AsOrdered()
                .WithCancellation(cancel)
                .Select(Assimilate),
        ];

        Assimilation Assimilate(PopulationFilterKind kind) =>
            new PopulationFilter(scenario, new() { Kind = kind, HasSources = false }).Run(
                Record,
                forecastYears,
                cancel: cancel
            );
    }

    public SourceSinkModel Model { get; }

    public Shells Shells => Model.Scenario.Shells;

    public ImmutableArray<Tally> Truth { get; }

    /// <summary>The years of the truth that the filters are given.</summary>
    public ImmutableArray<Tally> Record { get; }

    public Assimilation Ukf => _filtered[(int)PopulationFilterKind.Ukf];

    public Assimilation Published => _filtered[(int)PopulationFilterKind.AsPublished];

    private Assimilation Ekf => _filtered[(int)PopulationFilterKind.Ekf];

    private Assimilation GammaUkf => _filtered[(int)PopulationFilterKind.Gamma];

    /// <summary>
    /// The mean over the later half of the updates: the paper's steady state, or for a filter that ran away what it had
    /// before.
    /// </summary>
    public static double SteadyState(Assimilation result, Func<Coefficients, double> pick) =>
        result.Coefficients.Skip(result.Coefficients.Length / 2).Average(pick);

    /// <summary>Adds the errors, the coefficients and a plot of the debris.</summary>
    public void Report(Reproduction run, CsvWriter coefficients)
    {
        run.Result(_name, "rms error, model alone", Error(_baselines.Unfiltered));
        run.Result(_name, "rms error, model from the last count", Error(_baselines.Restarted));
        run.Result(_name, "rms error, last count held", Error(_baselines.Held));
        run.Result(_name, "rms error, UKF", paper: null, Error(Published.Tallies), Error(Ukf.Tallies));
        run.Result(_name, "rms error, EKF", Error(Ekf.Tallies));
        run.Result(_name, "rms error, gamma UKF", Error(GammaUkf.Tallies));
        run.Result(
            _name,
            "negative coefficients",
            paper: null,
            NegativeCoefficients(Published),
            NegativeCoefficients(Ukf)
        );
        if (Error(Published.Tallies) is null)
        {
            run.Note(
                $"{_name}: as published, the filter runs away in {Published.Tallies[^1].Year}, "
                    + "so it has no forecast, and its coefficients are from before then."
            );
        }

        WriteCoefficients(coefficients);
        run.Plot("debris-" + _name.Replace(",", "").Replace(' ', '-'), DebrisPlot());
    }

    private void WriteCoefficients(CsvWriter table)
    {
        for (int shell = 0; shell < Shells.Count; shell++)
        {
            foreach (Pair pair in Enum.GetValues<Pair>())
            {
                int i = SourceSinkModel.Index(shell, pair);
                double published = SteadyState(Published, year => year.Values[i]);
                double value = SteadyState(Ukf, year => year.Values[i]);
                double sigma = SteadyState(Ukf, year => year.Sigmas[i]);
                table.Text(_name).Number(Shells.Low(shell) / 1000).Text(pair.ToString());
                table.Numbers(Model.Nominal[i], published, value, sigma).EndRow();
            }
        }
    }

    private Plot DebrisPlot()
    {
        Layer[] layers =
        [
            DebrisBand(Truth, Colour.Grey),
            DebrisBand(Ukf.Tallies, Colour.Blue),
            DebrisLine("Monte Carlo", Truth, Colour.Black),
            DebrisLine("model alone", Model.Forecast(Truth[0], Truth.Length - 1), Colour.Vermilion),
            DebrisLine("UKF", Ukf.Tallies, Colour.Blue),
            DebrisLine("EKF", Ekf.Tallies, Colour.Green, Stroke.Dashed),
            DebrisLine("gamma UKF", GammaUkf.Tallies, Colour.Orange, Stroke.Dotted),
        ];
        return new($"Debris: {_name}", new("year"), new("objects") { Min = 0 }, layers)
        {
            Subtitle = $"updates end in {Record[^1].Year}; bands: 2σ of single runs, and of the UKF",
        };

        static Band DebrisBand(ImmutableArray<Tally> tallies, Colour colour) =>
            PopulationPlots.TotalBand("", tallies, Species.Debris) with
            {
                Colour = colour,
            };

        static Line DebrisLine(string name, IEnumerable<Tally> tallies, Colour colour, Stroke stroke = Stroke.Solid) =>
            new(name, PopulationPlots.Total(tallies, Species.Debris)) { Colour = colour, Stroke = stroke };
    }

    private int NegativeCoefficients(Assimilation result) =>
        Enumerable.Range(0, Model.Nominal.Length).Count(i => SteadyState(result, year => year.Values[i]) < 0);

    /// <summary>Over the years after the record. Null for a forecast that ran away before their end.</summary>
    private double? Error(ImmutableArray<Tally> forecast) =>
        forecast is [.., var last] && last.Year == Truth[^1].Year
            ? Tally.RmsError(forecast, Truth[Record.Length..])
            : null;
}
