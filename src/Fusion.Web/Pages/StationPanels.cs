using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>The stations' residuals against what each states of itself.</summary>
internal static class StationPanels
{
    /// <summary>The sigmas either side of zero that a gauge shows.</summary>
    private const double Reach = 4;

    public const string Title = "Residuals after the fit";

    public const string Caution = "They show noise and outliers, but the orbits have absorbed part of any bias.";

    /// <summary>The stations that need attention, each with why.</summary>
    public static string[] Flagged(IEnumerable<ResidualStatistics> rows)
    {
        var sick = rows.Where(row => row.Health.Tone == Tone.Bad).GroupBy(row => row.Station);
        return [.. sick.Select(station => $"{station.Key} ({Why(station)})")];

        static string Why(IEnumerable<ResidualStatistics> faults) =>
            faults
                .Where(row => row.Health.Text != ResidualStatistics.BadPasses)
                .Select(row => $"{Show.Name(row.Quantity)} {row.Health.Text}")
                .FirstOrDefault(ResidualStatistics.BadPasses);
    }

    /// <summary>Flagged stations come first. Residuals can hide a bias, so none gets a green mark from them.</summary>
    public static Html Health(IEnumerable<ResidualStatistics> rows, Links links, int most = int.MaxValue) =>
        Table(
            "Station statistics",
            [
                "Station",
                "Quantity",
                "Verdict",
                "Mean ± scatter, on ± stated σ",
                ">Used",
                ">Set aside",
                ">Mean",
                ">Scatter",
                ">Stated σ",
                ">Scatter / σ",
            ],
            rows.GroupBy(row => row.Station)
                .OrderBy(station => station.Any(row => row.Health.Tone == Tone.Bad) ? 0 : 1)
                .Take(most)
                .SelectMany(station =>
                    station.Select(
                        (row, i) =>
                            new Html[]
                            {
                                i == 0
                                    ? Links.To(links.Station(row.Station), row.Station)
                                    : Html.Of($"<span class=\"unseen\">{row.Station}</span>"),
                                Show.Name(row.Quantity),
                                Badge(row.Health.Text, row.Health.Tone == Tone.Bad ? Tone.Bad : Tone.Plain),
                                Gauge(row),
                                $"{row.Used:N0}",
                                $"{row.SetAside:N0}",
                                Amount(row, row.Bias),
                                Amount(row, row.Scatter),
                                Amount(row, row.Sigma),
                                double.IsFinite(row.ScatterSigmas) ? row.ScatterSigmas.ToString("F2", null) : Show.None,
                            }
                    )
                )
        );

    /// <summary>To the third digit of the stated sigma.</summary>
    private static string Amount(ResidualStatistics row, double value)
    {
        var (unit, size) = Show.Unit(row.Quantity);
        int decimals = row.Sigma > 0 ? (int)Math.Clamp(2 - Math.Floor(Math.Log10(1.001 * row.Sigma / size)), 0, 9) : 2;
        return double.IsFinite(value)
            ? (Math.Round(value / size, decimals) + 0.0).ToString($"N{decimals}", null)
                + (char.IsLetter(unit[0]) ? " " : "")
                + unit
            : Show.None;
    }

    /// <summary>A healthy station's bar just fills the grey box.</summary>
    private static Html Gauge(ResidualStatistics row)
    {
        double bias = row.BiasSigmas;
        double scatter = row.ScatterSigmas;
        if (!double.IsFinite(scatter))
        {
            return Html.Empty;
        }

        Tone tone = row.Health.Tone == Tone.Bad ? Tone.Bad : Tone.Plain;
        string label = $"mean {bias:F1} and scatter {scatter:F1} stated sigmas";
        Html svg =
            $"<svg class=\"gauge {tone.Class()}\" viewBox=\"-86 -8 172 16\" role=\"img\" " + $"aria-label=\"{label}\">";
        Html bar = $"<path d=\"M{X(bias - scatter):F1} 0H{X(bias + scatter):F1}\"/>";
        return $"""
            {svg}<path class="rule" d="M-80 0H80"/>
            <rect x="-20" y="-8" width="40" height="16" rx="2"/>{bar}<circle cx="{X(bias):F1}" r="4"/></svg>
            """;

        static double X(double sigmas) => 80 / Reach * Math.Clamp(sigmas, -Reach, Reach);
    }
}
