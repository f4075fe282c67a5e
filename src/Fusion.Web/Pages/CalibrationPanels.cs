using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>What calibration says of the stations, for the console and the report.</summary>
internal static class CalibrationPanels
{
    /// <summary>One station's rows of the table of biases.</summary>
    private static readonly string[] BiasColumns =
    [
        "Station",
        "Quantity",
        "Verdict",
        ">Bias",
        ">Taken off",
        ">Noise",
        ">Stated σ",
    ];

    public static Tone ToneOf(StationHealth health) =>
        health switch
        {
            StationHealth.Healthy => Tone.Good,
            StationHealth.Corrected => Tone.Watch,
            StationHealth.Suspect or StationHealth.Faulty => Tone.Bad,
            _ => Tone.Plain,
        };

    /// <summary>The worst first, and then by name.</summary>
    public static IEnumerable<(StationRecord Record, StationVerdict Verdict)> WorstFirst(
        IEnumerable<StationRecord> stations
    ) =>
        stations
            .Select(record => (Record: record, Verdict: StationVerdict.Of(record)))
            .OrderByDescending(station => station.Verdict.Health);

    /// <summary>A row for each station, with its sentence.</summary>
    public static Html Verdicts(IEnumerable<StationRecord> stations, Links links, int most = int.MaxValue) =>
        Panel(
            "Verdicts",
            "From each pass against the orbit predicted before it, with the orbits' own errors allowed for",
            Table(
                "Verdicts",
                ["Station", "Verdict", ">Objects", "*Why"],
                WorstFirst(stations)
                    .Take(most)
                    .Select(station =>
                        new Html[]
                        {
                            Links.To(links.Station(station.Record.Name), station.Record.Name),
                            Badge(station.Verdict.HealthName.Replace('-', ' '), ToneOf(station.Verdict.Health)),
                            $"{station.Record.Objects:N0}",
                            station.Verdict.Text,
                        }
                    )
            )
        );

    /// <summary>A row for each station and quantity. Null if nothing has been estimated.</summary>
    public static Html? Biases(IReadOnlyList<StationRecord> stations, Links links, int most = int.MaxValue)
    {
        if (stations.All(record => record.Estimates.IsEmpty))
        {
            return null;
        }

        IEnumerable<Html[]> rows = WorstFirst(stations)
            .Take(most)
            .SelectMany(station => station.Record.Estimates.Select((estimate, i) => Row(station.Record, estimate, i)));
        return Panel(
            "Biases",
            "What each station now adds to the true value, ± 1σ. A clock is measured against the others.",
            Table("Biases", BiasColumns, rows)
        );

        Html[] Row(StationRecord record, BiasEstimate estimate, int place)
        {
            BiasKind kind = estimate.Kind;
            Station declared = record.Calibration.Declared;
            double applied = record.Calibration.ToStation().Bias(kind);
            return
            [
                place == 0
                    ? Links.To(links.Station(record.Name), record.Name)
                    : Html.Of($"<span class=\"unseen\">{record.Name}</span>"),
                BiasWords.Name(kind),
                VerdictOn(record, estimate),
                BiasWords.Amount(kind, declared.Bias(kind) + estimate.Bias.Bias, estimate.Bias.Sigma),
                Amount(kind, applied == 0 ? null : applied),
                Amount(kind, record.Noise(kind)),
                Amount(kind, declared.Noise(kind)),
            ];
        }
    }

    /// <summary>A plot for each of a station's quantities.</summary>
    public static Html Plots(StationRecord record) =>
        Grid(record.Estimates.Select(estimate => Figure(BiasPlots.OverTime(record, estimate))));

    private static string Amount(BiasKind kind, double? value) =>
        value is { } known ? BiasWords.Amount(kind, known) : Show.None;

    private static Html VerdictOn(StationRecord record, BiasEstimate estimate)
    {
        StationCalibration station = record.Calibration;
        BiasKind kind = estimate.Kind;
        bool isOff = station.Doubts.Any(doubt => doubt.Kind == kind) || StationVerdict.IsUnexplained(estimate);
        return isOff ? Badge("not corrected", Tone.Bad)
            : station.Level(kind, Epoch.Latest) != 0 ? Badge("corrected", Tone.Watch)
            : station.Noise.Any(noise => noise.Kind == kind) ? Badge("sigma raised", Tone.Watch)
            : estimate.IsTested && !record.FitsBadly ? Badge("as stated", Tone.Good)
            : Badge("not tested", Tone.Plain);
    }
}
