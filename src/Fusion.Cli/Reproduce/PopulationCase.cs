using Fusion.Population;
using Fusion.Web;
using MathNet.Numerics;

namespace Fusion.Cli;

/// <summary>One of the population paper's cases: every filter run on the first years of an ensemble, and judged on the rest.</summary>
internal sealed class PopulationCase
{
    /// <summary>The paper's Table 1 in its shell 20, in units of 10⁻⁸, for each pair: with static air, and with cycling air.</summary>
    private static readonly (double Static, double Cycling)[] PaperShell = [(3.95, 3.97), (5.21, 4.72), (5.05, 9.30), (2.95, 7.41), (4.44, 2.47), (-3.56, 1.39)];

    private const double PaperShellHeight = 1175e3, Unit = 1e-8;

    private readonly string _name;
    private readonly SourceSinkModel _model;
    private readonly ImmutableArray<Tally> _truth;
    private readonly int _record;
    private readonly Baselines _baselines;
    private readonly Assimilation[] _filtered;

    /// <param name="record">The years of updates.</param>
    public PopulationCase(string name, Scenario scenario, ImmutableArray<Tally> truth, int record, CancellationToken cancel)
    {
        (_name, _model, _truth, _record) = (name, new(scenario), truth, record);
        int ahead = truth.Length - 1 - record;
        _baselines = Baselines.Of(scenario, truth[..(record + 1)], ahead);
        _filtered = [.. Enum.GetValues<PopulationFilterKind>().AsParallel().AsOrdered().WithCancellation(cancel)
            .Select(kind => new PopulationFilter(scenario, new() { Kind = kind }).Run(truth[..(record + 1)], ahead, cancel: cancel))];
    }

    private Assimilation Ours => _filtered[(int)PopulationFilterKind.Ukf];

    private Assimilation Published => _filtered[(int)PopulationFilterKind.AsPublished];

    private Shells Shells => _model.Scenario.Shells;

    /// <summary>The paper's Table 1 and its figure 12, and whether the coefficients swing with the solar cycle.</summary>
    public static void ReportCoefficients(Reproduction run, PopulationCase still, PopulationCase cycling)
    {
        int shell = still.Shells.Of(Constants.EarthRadius + PaperShellHeight) ?? 0;
        foreach (var (one, pair) in new[] { still, cycling }.SelectMany(_ => Enum.GetValues<Pair>(), (one, pair) => (one, pair)))
        {
            int i = SourceSinkModel.Index(shell, pair);
            run.Result($"shell 20, {(one == still ? "static" : "cycling")} air", $"φ {pair} (1e-8 a year)", one == still ? PaperShell[(int)pair].Static : PaperShell[(int)pair].Cycling,
                one.Settled(one.Published, year => year.Values[i]) / Unit, one.Settled(one.Ours, year => year.Values[i]) / Unit);
        }

        // Drag is what the cycle changes, so a swing would show best where the derelicts are most crowded and still feel the air.
        int crowded = Enumerable.Range(0, still.Shells.Count).Where(k => still.Shells.Low(k) < 900e3).MaxBy(k => still._truth[0].Mean[k, Species.Derelict]);
        int dd = SourceSinkModel.Index(crowded, Pair.DD);
        string where = $"{still.Shells.Low(crowded) / 1000:N0} km";
        foreach (PopulationCase one in new[] { still, cycling })
        {
            var (published, ours) = (Swing(one.Published, dd), Swing(one.Ours, dd));
            string air = one == still ? "static" : "cycling", experiment = $"swing of φ DD at {where}, {air} air";
            run.Result(experiment, "strongest period (years)", 12, published.Period, ours.Period);
            run.Result(experiment, "share of variance at that period", null, published.Share, ours.Share);
            run.Result(experiment, "amplitude (share of nominal φ)", null, published.Amplitude / one._model.Nominal[dd], ours.Amplitude / one._model.Nominal[dd]);
            run.Note($"With {air} air in the filter, the 12-year swing of φ DD at {where} {Verdict(published)} as published, and {Verdict(ours)} in Fusion's filter.");
        }

        run.Note("The Monte Carlo model's collision rates know nothing of the Sun, so a swing in φ is an error of drag that the filter can put nowhere else.");
        run.Plot("coefficients-by-shell", PopulationPlots.Coefficients(cycling.Ours.Coefficients[^1], cycling._model));
        run.Plot("coefficients-by-year", new Plot($"φ DD at {where} through the solar cycles", new("year"), new("φ / nominal φ") { Log = true },
            [.. still.History("static air", dd), .. cycling.History("cycling air", dd)])
        { Subtitle = $"bands: 1σ; the Sun is quietest in {still._truth[0].Year} and every {SolarCycle.Years} years after" });

        static string Verdict((double Period, double Share, double Amplitude) swing) => Math.Abs(swing.Period - SolarCycle.Years) <= 1 && swing.Share >= 0.3 ? "appears" : "does not appear";
    }

    /// <summary>Adds the errors, the coefficients and a plot of the debris.</summary>
    public void Report(Reproduction run, CsvWriter coefficients)
    {
        run.Result(_name, "rms error, model alone", null, null, Error(_baselines.Unfiltered));
        run.Result(_name, "rms error, model from the last count", null, null, Error(_baselines.Restarted));
        run.Result(_name, "rms error, last count held", null, null, Error(_baselines.Held));
        run.Result(_name, "rms error, UKF", null, Error(Published.Tallies), Error(Ours.Tallies));
        run.Result(_name, "rms error, EKF", null, null, Error(_filtered[(int)PopulationFilterKind.Ekf].Tallies));
        run.Result(_name, "rms error, gamma UKF", null, null, Error(_filtered[(int)PopulationFilterKind.Gamma].Tallies));
        run.Result(_name, "negative coefficients", null, Negative(Published), Negative(Ours));
        if (Error(Published.Tallies) is null)
        {
            run.Note($"{_name}: as published, the filter runs away in {Published.Tallies[^1].Year}, so it has no error.");
        }

        foreach (var (shell, pair) in Enumerable.Range(0, Shells.Count).SelectMany(_ => Enum.GetValues<Pair>(), (shell, pair) => (shell, pair)))
        {
            int i = SourceSinkModel.Index(shell, pair);
            coefficients.Text(_name).Number(Shells.Low(shell) / 1000).Text(pair.ToString())
                .Numbers(_model.Nominal[i], Settled(Published, year => year.Values[i]), Settled(Ours, year => year.Values[i]), Settled(Ours, year => year.Sigmas[i])).EndRow();
        }

        run.Plot("debris-" + _name.Replace(",", "").Replace(' ', '-'), new Plot($"Debris: {_name}", new("year"), new("objects") { Min = 0 },
        [
            PopulationPlots.TotalBand("", _truth, Species.Debris) with { Colour = Colour.Grey },
            PopulationPlots.TotalBand("", Ours.Tallies, Species.Debris) with { Colour = Colour.Blue },
            Debris("Monte Carlo", _truth) with { Colour = Colour.Black },
            Debris("model alone", _model.Forecast(_truth[0], _truth.Length - 1)) with { Colour = Colour.Vermilion },
            Debris("UKF", Ours.Tallies) with { Colour = Colour.Blue },
            Debris("EKF", _filtered[(int)PopulationFilterKind.Ekf].Tallies) with { Colour = Colour.Green, Stroke = Stroke.Dashed },
            Debris("gamma UKF", _filtered[(int)PopulationFilterKind.Gamma].Tallies) with { Colour = Colour.Orange, Stroke = Stroke.Dotted },
        ])
        { Subtitle = $"updates end in {_truth[_record].Year}; bands: 2σ of single runs, and of the UKF" });

        static Line Debris(string name, IEnumerable<Tally> tallies) => new(name, PopulationPlots.Total(tallies, Species.Debris));

        double Negative(Assimilation result) => Enumerable.Range(0, _model.Nominal.Length).Count(i => Settled(result, year => year.Values[i]) < 0);
    }

    /// <summary>The sinusoid of 4 to 24 years that best fits a coefficient beside a parabola, and the share of the variance about that parabola which it explains.</summary>
    private static (double Period, double Share, double Amplitude) Swing(Assimilation result, int index)
    {
        double[] values = [.. result.Coefficients.Skip(result.Coefficients.Length / 4).Select(year => year.Values[index])];
        double[] years = [.. Enumerable.Range(0, values.Length).Select(year => (double)year)];
        Func<double, double>[] trend = [_ => 1, t => t, t => t * t];
        return values.Length < 8 ? (double.NaN, double.NaN, double.NaN) : Enumerable.Range(8, 41).Select(halfYears =>
        {
            double period = halfYears / 2.0;
            var (weights, rest) = Regress([.. trend, t => Math.Cos(Math.Tau * t / period), t => Math.Sin(Math.Tau * t / period)]);
            return (period, Share: 1 - rest / Regress(trend).Residual, double.Hypot(weights[^2], weights[^1]));
        }).MaxBy(swing => swing.Share);

        (double[] Weights, double Residual) Regress(Func<double, double>[] terms)
        {
            double[] weights = Fit.LinearCombination(years, values, MathNet.Numerics.LinearRegression.DirectRegressionMethod.QR, terms);
            return (weights, years.Select((t, i) => Math.Pow(values[i] - terms.Select((term, k) => weights[k] * term(t)).Sum(), 2)).Sum());
        }
    }

    private double? Error(ImmutableArray<Tally> forecast) => forecast is [.., var last] && last.Year == _truth[^1].Year ? Tally.RmsError(forecast, _truth[(_record + 1)..]) : null;

    /// <summary>The mean over the later half of the updates: the paper's steady state. NaN if the filter did not get there.</summary>
    private double Settled(Assimilation result, Func<Coefficients, double> pick) => result.Coefficients.Skip(_record / 2).Select(pick).DefaultIfEmpty(double.NaN).Average();

    private Layer[] History(string name, int index)
    {
        (double Year, double Ratio, double Spread)[] years = [.. Ours.Coefficients.Select(year => ((double)year.Year, year.Values[index] / _model.Nominal[index], Math.Exp(year.Sigmas[index])))];
        return [new Band(name, years.Select(y => (y.Year, y.Ratio / y.Spread, y.Ratio * y.Spread))), new Line(name, years.Select(y => (y.Year, y.Ratio)))];
    }
}
