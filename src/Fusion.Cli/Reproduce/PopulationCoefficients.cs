using Fusion.Population;
using Fusion.Web;
using MathNet.Numerics.LinearRegression;
using Fit = MathNet.Numerics.Fit;

namespace Fusion.Cli;

/// <summary>
/// The population paper's Table 1 and its figure 12: the collision coefficients φ, and whether they swing with the
/// solar cycle.
/// </summary>
internal static class PopulationCoefficients
{
    /// <summary>In metres: the middle of the paper's shell 20.</summary>
    private const double PaperShellHeight = 1175e3;

    /// <summary>Table 1 is in this unit, a year.</summary>
    private const double PaperUnit = 1e-8;

    /// <summary>
    /// The yearly sigma of ln φ. With the default the coefficients drift too slowly to swing, so the question is put to
    /// a filter in which they may.
    /// </summary>
    private const double LooseDrift = 0.2;

    // In half years. Periods of 4 to 18 years are tried, which lie well either side of the solar cycle's.
    private const int ShortestPeriod = 8;
    private const int LongestPeriod = 36;

    /// <summary>Table 1 in shell 20, for each pair of species: with a static atmosphere, and a cycling one.</summary>
    private static readonly (double Static, double Cycling)[] PaperShell =
    [
        (3.95, 3.97),
        (5.21, 4.72),
        (5.05, 9.30),
        (2.95, 7.41),
        (4.44, 2.47),
        (-3.56, 1.39),
    ];

    public static void Report(Reproduction run, PopulationCase steady, PopulationCase cycling, CancellationToken cancel)
    {
        ReportTable(run, steady, "static air", printed => printed.Static);
        ReportTable(run, cycling, "cycling air", printed => printed.Cycling);

        Tally initial = steady.Truth[0];
        int crowded = Enumerable.Range(0, steady.Shells.Count).MaxBy(shell => initial.Mean[shell, Species.Derelict]);
        List<Layer> histories =
        [
            .. ReportSwing(run, steady, "static air", crowded, cancel),
            .. ReportSwing(run, cycling, "cycling air", crowded, cancel),
        ];
        run.Note(
            $"For the swing, ln φ may drift by {LooseDrift} a year. A shell counts if the sinusoid that fits best has "
                + "a period of 11 to 13 years and explains half the variance. The Monte Carlo model's cross-sections "
                + "know nothing of the Sun, so a swing is an error of drag that the filter can put nowhere else."
        );
        run.Plot("coefficients-by-shell", PopulationPlots.Coefficients(cycling.Ukf.Coefficients[^1], cycling.Model));

        string title = $"φ DD at {Height(steady, crowded)} through the solar cycles";
        string subtitle = $"bands: 1σ; the Sun is quietest in {initial.Year} and every {SolarCycle.Years} years after";
        run.Plot(
            "coefficients-by-year",
            new(title, new("year"), new("φ / nominal φ") { Log = true }, histories) { Subtitle = subtitle }
        );
    }

    private static string Height(PopulationCase study, int shell) => $"{study.Shells.Low(shell) / 1000:N0} km";

    private static void ReportTable(
        Reproduction run,
        PopulationCase study,
        string atmosphere,
        Func<(double Static, double Cycling), double> column
    )
    {
        int shell = study.Shells.Of(Constants.EarthRadius + PaperShellHeight) ?? 0;
        foreach (Pair pair in Enum.GetValues<Pair>())
        {
            int i = SourceSinkModel.Index(shell, pair);
            run.Result(
                $"shell 20, {atmosphere}",
                $"φ {pair} (1e-8 a year)",
                paper: column(PaperShell[(int)pair]),
                asPublished: PopulationCase.SteadyState(study.Published, year => year.Values[i]) / PaperUnit,
                fusion: PopulationCase.SteadyState(study.Ukf, year => year.Values[i]) / PaperUnit
            );
        }
    }

    /// <summary>Reports the swing of the derelict-derelict coefficient, and gives its history to be drawn.</summary>
    private static Layer[] ReportSwing(
        Reproduction run,
        PopulationCase study,
        string atmosphere,
        int shell,
        CancellationToken cancel
    )
    {
        var filter = new PopulationFilter(
            study.Model.Scenario,
            new() { CoefficientDrift = LooseDrift, HasSources = false }
        );
        Assimilation loose = filter.Run(study.Record, 0, cancel: cancel);
        int index = SourceSinkModel.Index(shell, Pair.DD);
        double nominal = study.Model.Nominal[index];
        Swing published = FitSwing(study.Published, index);
        Swing fusion = FitSwing(loose, index);
        int? publishedShells = double.IsNaN(published.Period) ? null : ShellsThatSwing(study.Published, study.Shells);
        int fusionShells = ShellsThatSwing(loose, study.Shells);

        string experiment = $"swing of φ DD, {atmosphere}";
        string height = Height(study, shell);
        run.Result(experiment, $"period at {height} (years)", SolarCycle.Years, published.Period, fusion.Period);
        run.Result(
            experiment,
            $"amplitude at {height} (nominal φ)",
            paper: null,
            published.Amplitude / nominal,
            fusion.Amplitude / nominal
        );
        run.Result(experiment, "shells with a 12-year swing", paper: null, publishedShells, fusionShells);
        string verdict =
            fusionShells == 0 ? "does not appear" : $"appears in {fusionShells} of {study.Shells.Count} shells";
        run.Note($"With {atmosphere} in the filter, the 12-year swing of φ DD {verdict}.");

        // The sigma is that of ln φ, so the band is a factor either side.
        (double Year, double Ratio, double Factor)[] years =
        [
            .. loose.Coefficients.Select(year =>
                ((double)year.Year, year.Values[index] / nominal, Math.Exp(year.Sigmas[index]))
            ),
        ];
        return
        [
            new Band(atmosphere, years.Select(at => (at.Year, at.Ratio / at.Factor, at.Ratio * at.Factor))),
            new Line(atmosphere, years.Select(at => (at.Year, at.Ratio))),
        ];
    }

    private static int ShellsThatSwing(Assimilation result, Shells shells) =>
        Enumerable
            .Range(0, shells.Count)
            .Count(shell => FitSwing(result, SourceSinkModel.Index(shell, Pair.DD)).FollowsSolarCycle);

    /// <summary>The sinusoid that best fits a coefficient's history, beside a parabola for its trend.</summary>
    private static Swing FitSwing(Assimilation result, int index)
    {
        // The filter takes the first quarter of the record to settle.
        double[] values =
        [
            .. result.Coefficients.Skip(result.Coefficients.Length / 4).Select(year => year.Values[index]),
        ];
        if (values.Length < 2 * SolarCycle.Years)
        {
            return new(double.NaN, double.NaN, double.NaN);
        }

        Func<double, double>[] trend = [_ => 1, t => t, t => t * t];
        double aboutTrend = Regress(values, trend).SquaredResidual;
        return Enumerable
            .Range(ShortestPeriod, LongestPeriod - ShortestPeriod + 1)
            .Select(halfYears => WithPeriod(halfYears / 2.0))
            .MaxBy(swing => swing.VarianceExplained);

        Swing WithPeriod(double period)
        {
            (double[] weights, double aboutSinusoid) = Regress(
                values,
                [.. trend, t => Math.Cos(Math.Tau * t / period), t => Math.Sin(Math.Tau * t / period)]
            );
            return new(period, double.Hypot(weights[^2], weights[^1]), 1 - aboutSinusoid / aboutTrend);
        }
    }

    /// <summary>Least squares of yearly values on functions of the year.</summary>
    private static (double[] Weights, double SquaredResidual) Regress(double[] values, Func<double, double>[] terms)
    {
        double[] years = [.. Enumerable.Range(0, values.Length).Select(year => (double)year)];
        double[] weights = Fit.LinearCombination(years, values, DirectRegressionMethod.QR, terms);
        return (weights, years.Select((year, i) => Math.Pow(values[i] - Fitted(year), 2)).Sum());

        double Fitted(double year) => terms.Select((term, k) => weights[k] * term(year)).Sum();
    }

    /// <param name="Period">In years.</param>
    /// <param name="VarianceExplained">As a share of the variance about the trend.</param>
    private readonly record struct Swing(double Period, double Amplitude, double VarianceExplained)
    {
        public bool FollowsSolarCycle => Math.Abs(Period - SolarCycle.Years) <= 1 && VarianceExplained >= 0.5;
    }
}
