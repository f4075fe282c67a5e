using Fusion.Population;
using Fusion.Web;
using Fit = MathNet.Numerics.Fit;

namespace Fusion.Cli;

/// <summary>
/// One of the population paper's cases: every filter run on the first years of an ensemble, and judged on the rest.
/// </summary>
internal sealed class PopulationCase
{
    /// <summary>
    /// The paper's Table 1 in its shell 20, in units of 10⁻⁸, for each pair: with static air, and with cycling air.
    /// </summary>
    private static readonly (double Static, double Cycling)[] PaperShell =
    [
        (3.95, 3.97),
        (5.21, 4.72),
        (5.05, 9.30),
        (2.95, 7.41),
        (4.44, 2.47),
        (-3.56, 1.39),
    ];

    private const double PaperShellHeight = 1175e3,
        Unit = 1e-8,
        LooseDrift = 0.2;

    private readonly string _name;
    private readonly SourceSinkModel _model;
    private readonly ImmutableArray<Tally> _truth;
    private readonly int _record;
    private readonly Baselines _baselines;
    private readonly Assimilation[] _filtered;

    /// <param name="record">The years of updates.</param>
    public PopulationCase(
        string name,
        PopulationScenario scenario,
        ImmutableArray<Tally> truth,
        int record,
        CancellationToken cancel
    )
    {
        (_name, _model, _truth, _record) = (name, new(scenario), truth, record);
        int ahead = truth.Length - 1 - record;
        _baselines = Baselines.Of(scenario, truth[..(record + 1)], ahead);
        _filtered =
        [
            .. Enum.GetValues<PopulationFilterKind>()
                .AsParallel()
                .AsOrdered()
                .WithCancellation(cancel)
                .Select(kind =>
                    new PopulationFilter(scenario, new() { Kind = kind }).Run(
                        truth[..(record + 1)],
                        ahead,
                        cancel: cancel
                    )
                ),
        ];
    }

    private Assimilation Ours => _filtered[(int)PopulationFilterKind.Ukf];

    private Assimilation Published => _filtered[(int)PopulationFilterKind.AsPublished];

    private Shells Shells => _model.Scenario.Shells;

    /// <summary>
    /// The paper's Table 1 and its figure 12, and whether the coefficients swing with the solar cycle.
    /// </summary>
    public static void ReportCoefficients(
        Reproduction run,
        PopulationCase still,
        PopulationCase cycling,
        CancellationToken cancel
    )
    {
        int shell = still.Shells.Of(Constants.EarthRadius + PaperShellHeight) ?? 0;
        foreach (
            var (one, pair) in new[] { still, cycling }.SelectMany(
                _ => Enum.GetValues<Pair>(),
                (one, pair) => (one, pair)
            )
        )
        {
            int i = SourceSinkModel.Index(shell, pair);
            run.Result(
                $"shell 20, {(one == still ? "static" : "cycling")} air",
                $"φ {pair} (1e-8 a year)",
                one == still ? PaperShell[(int)pair].Static : PaperShell[(int)pair].Cycling,
                Settled(one.Published, year => year.Values[i]) / Unit,
                Settled(one.Ours, year => year.Values[i]) / Unit
            );
        }

        // Fusion's usual coefficients drift too slowly to swing, so the question is put to a filter in which they may.
        List<Layer> histories = [];
        int crowded = Enumerable.Range(0, still.Shells.Count).MaxBy(k => still._truth[0].Mean[k, Species.Derelict]),
            dd = SourceSinkModel.Index(crowded, Pair.DD);
        string where = $"{still.Shells.Low(crowded) / 1000:N0} km";
        foreach (PopulationCase one in new[] { still, cycling })
        {
            Assimilation loose = new PopulationFilter(one._model.Scenario, new() { CoefficientDrift = LooseDrift }).Run(
                one._truth[..(one._record + 1)],
                0,
                cancel: cancel
            );
            var (published, ours) = (Swing(one.Published, dd), Swing(loose, dd));
            string air = one == still ? "static air" : "cycling air",
                experiment = $"swing of φ DD, {air}";
            run.Result(experiment, $"period at {where} (years)", SolarCycle.Years, published.Period, ours.Period);
            run.Result(
                experiment,
                $"amplitude at {where} (nominal φ)",
                null,
                published.Amplitude / one._model.Nominal[dd],
                ours.Amplitude / one._model.Nominal[dd]
            );
            int swinging = Swinging(loose);
            run.Result(
                experiment,
                "shells with a 12-year swing",
                null,
                double.IsNaN(published.Period) ? null : Swinging(one.Published),
                swinging
            );
            run.Note(
                $"With {air} in the filter, the 12-year swing of φ DD {(swinging == 0 ? "does not appear" : $"appears in {swinging} of {one.Shells.Count} shells")}."
            );
            histories.AddRange(one.History(air, loose, dd));
        }

        run.Note(
            $"For the swing, ln φ may drift by {LooseDrift} a year. A shell counts if the sinusoid that fits best has a period of 11 to 13 years and explains half the variance. "
                + "The Monte Carlo model's cross-sections know nothing of the Sun, so a swing is an error of drag that the filter can put nowhere else."
        );
        run.Plot("coefficients-by-shell", PopulationPlots.Coefficients(cycling.Ours.Coefficients[^1], cycling._model));
        run.Plot(
            "coefficients-by-year",
            new Plot(
                $"φ DD at {where} through the solar cycles",
                new("year"),
                new("φ / nominal φ") { Log = true },
                histories
            )
            {
                Subtitle =
                    $"bands: 1σ; the Sun is quietest in {still._truth[0].Year} and every {SolarCycle.Years} years after",
            }
        );

        int Swinging(Assimilation result) =>
            Enumerable
                .Range(0, still.Shells.Count)
                .Select(k => Swing(result, SourceSinkModel.Index(k, Pair.DD)))
                .Count(swing => Math.Abs(swing.Period - SolarCycle.Years) <= 1 && swing.Share >= 0.5);
    }

    /// <summary>Adds the errors, the coefficients and a plot of the debris.</summary>
    public void Report(Reproduction run, CsvWriter coefficients)
    {
        run.Result(_name, "rms error, model alone", null, null, Error(_baselines.Unfiltered));
        run.Result(_name, "rms error, model from the last count", null, null, Error(_baselines.Restarted));
        run.Result(_name, "rms error, last count held", null, null, Error(_baselines.Held));
        run.Result(_name, "rms error, UKF", null, Error(Published.Tallies), Error(Ours.Tallies));
        run.Result(_name, "rms error, EKF", null, null, Error(_filtered[(int)PopulationFilterKind.Ekf].Tallies));
        run.Result(
            _name,
            "rms error, gamma UKF",
            null,
            null,
            Error(_filtered[(int)PopulationFilterKind.Gamma].Tallies)
        );
        run.Result(_name, "negative coefficients", null, Negative(Published), Negative(Ours));
        if (Error(Published.Tallies) is null)
        {
            run.Note(
                $"{_name}: as published, the filter runs away in {Published.Tallies[^1].Year}, so it has no forecast, and its coefficients are from before then."
            );
        }

        foreach (
            var (shell, pair) in Enumerable
                .Range(0, Shells.Count)
                .SelectMany(_ => Enum.GetValues<Pair>(), (shell, pair) => (shell, pair))
        )
        {
            int i = SourceSinkModel.Index(shell, pair);
            coefficients
                .Text(_name)
                .Number(Shells.Low(shell) / 1000)
                .Text(pair.ToString())
                .Numbers(
                    _model.Nominal[i],
                    Settled(Published, year => year.Values[i]),
                    Settled(Ours, year => year.Values[i]),
                    Settled(Ours, year => year.Sigmas[i])
                )
                .EndRow();
        }

        run.Plot(
            "debris-" + _name.Replace(",", "").Replace(' ', '-'),
            new Plot(
                $"Debris: {_name}",
                new("year"),
                new("objects") { Min = 0 },
                [
                    PopulationPlots.TotalBand("", _truth, Species.Debris) with
                    {
                        Colour = Colour.Grey,
                    },
                    PopulationPlots.TotalBand("", Ours.Tallies, Species.Debris) with
                    {
                        Colour = Colour.Blue,
                    },
                    Debris("Monte Carlo", _truth) with
                    {
                        Colour = Colour.Black,
                    },
                    Debris("model alone", _model.Forecast(_truth[0], _truth.Length - 1)) with
                    {
                        Colour = Colour.Vermilion,
                    },
                    Debris("UKF", Ours.Tallies) with
                    {
                        Colour = Colour.Blue,
                    },
                    Debris("EKF", _filtered[(int)PopulationFilterKind.Ekf].Tallies) with
                    {
                        Colour = Colour.Green,
                        Stroke = Stroke.Dashed,
                    },
                    Debris("gamma UKF", _filtered[(int)PopulationFilterKind.Gamma].Tallies) with
                    {
                        Colour = Colour.Orange,
                        Stroke = Stroke.Dotted,
                    },
                ]
            )
            {
                Subtitle = $"updates end in {_truth[_record].Year}; bands: 2σ of single runs, and of the UKF",
            }
        );

        static Line Debris(string name, IEnumerable<Tally> tallies) =>
            new(name, PopulationPlots.Total(tallies, Species.Debris));

        double Negative(Assimilation result) =>
            Enumerable.Range(0, _model.Nominal.Length).Count(i => Settled(result, year => year.Values[i]) < 0);
    }

    /// <summary>
    /// The sinusoid of 4 to 18 years that best fits a coefficient beside a parabola, and the share of the variance
    /// about that parabola which it explains.
    /// </summary>
    private static (double Period, double Share, double Amplitude) Swing(Assimilation result, int index)
    {
        double[] values =
        [
            .. result.Coefficients.Skip(result.Coefficients.Length / 4).Select(year => year.Values[index]),
        ];
        double[] years = [.. Enumerable.Range(0, values.Length).Select(year => (double)year)];
        Func<double, double>[] trend = [_ => 1, t => t, t => t * t];
        return values.Length < 2 * SolarCycle.Years
            ? (double.NaN, double.NaN, double.NaN)
            : Enumerable
                .Range(8, 29)
                .Select(halfYears =>
                {
                    double period = halfYears / 2.0;
                    var (weights, rest) = Regress([
                        .. trend,
                        t => Math.Cos(Math.Tau * t / period),
                        t => Math.Sin(Math.Tau * t / period),
                    ]);
                    return (period, Share: 1 - rest / Regress(trend).Residual, double.Hypot(weights[^2], weights[^1]));
                })
                .MaxBy(swing => swing.Share);

        (double[] Weights, double Residual) Regress(Func<double, double>[] terms)
        {
            double[] weights = Fit.LinearCombination(
                years,
                values,
                MathNet.Numerics.LinearRegression.DirectRegressionMethod.QR,
                terms
            );
            return (
                weights,
                years
                    .Select((t, i) => Math.Pow(values[i] - terms.Select((term, k) => weights[k] * term(t)).Sum(), 2))
                    .Sum()
            );
        }
    }

    private double? Error(ImmutableArray<Tally> forecast) =>
        forecast is [.., var last] && last.Year == _truth[^1].Year
            ? Tally.RmsError(forecast, _truth[(_record + 1)..])
            : null;

    /// <summary>
    /// The mean over the later half of the updates: the paper's steady state, or for a filter that ran away what it had
    /// before.
    /// </summary>
    private static double Settled(Assimilation result, Func<Coefficients, double> pick) =>
        result.Coefficients.Skip(result.Coefficients.Length / 2).Average(pick);

    private Layer[] History(string name, Assimilation result, int index)
    {
        (double Year, double Ratio, double Spread)[] years =
        [
            .. result.Coefficients.Select(year =>
                ((double)year.Year, year.Values[index] / _model.Nominal[index], Math.Exp(year.Sigmas[index]))
            ),
        ];
        return
        [
            new Band(name, years.Select(y => (y.Year, y.Ratio / y.Spread, y.Ratio * y.Spread))),
            new Line(name, years.Select(y => (y.Year, y.Ratio))),
        ];
    }
}
