namespace Fusion.Web;

/// <summary>What a station adds to its measurements.</summary>
internal static class BiasPlots
{
    /// <summary>The band's half width, in sigmas.</summary>
    private const double BandSigmas = 2;

    /// <summary>
    /// One bias over time with its band, beside what is taken off for it. Null if no pass is at hand.
    /// </summary>
    public static Plot? OverTime(StationRecord record, BiasEstimate estimate)
    {
        BiasKind kind = estimate.Kind;
        BiasPoint[] points = [.. BiasHistory.Of(record, kind)];
        if (points.Length == 0)
        {
            return null;
        }

        // In degrees, the ticks' labels would crowd out the axis's title.
        var (symbol, size) = kind is BiasKind.Azimuth or BiasKind.Elevation
            ? ("millidegrees", Constants.Degree / 1000)
            : BiasWords.Unit(kind, points.Max(point => Math.Abs(point.Bias.Bias)));
        IEnumerable<(double, double, double)> band =
            from point in points
            from time in (Epoch[])[point.From, point.To]
            let reach = BandSigmas * point.Bias.Sigma
            select (TimeAxis.Value(time), (point.Bias.Bias - reach) / size, (point.Bias.Bias + reach) / size);
        IEnumerable<(double, double)> dots = points.Select(p => (TimeAxis.Value(p.Middle), p.Bias.Bias / size));
        IEnumerable<(double, double)> applied = Applied(record.Calibration, kind, points[0].From, points[^1].To)
            .Select(corner => (TimeAxis.Value(corner.Time), corner.Bias / size));
        const string Found = "innovations, ± 2σ";
        double now = record.Calibration.Declared.Bias(kind) + estimate.Bias.Bias;
        return new(
            $"Bias in {BiasWords.Name(kind)}",
            Axis.Time,
            new("Bias", symbol.Trim()),
            [
                new Band(Found, [.. band]),
                new Points(Found, [.. dots]),
                new Line("taken off", [.. applied]) { Stroke = Stroke.Dashed },
            ]
        )
        {
            Subtitle = estimate.IsTested
                ? $"Now {BiasWords.Amount(kind, now, estimate.Bias.Sigma)}"
                : "Not tested: the band holds only if nothing else is off",
        };
    }

    /// <summary>The corners of the correction between two times.</summary>
    private static IEnumerable<(Epoch Time, double Bias)> Applied(
        StationCalibration calibration,
        BiasKind kind,
        Epoch from,
        Epoch to
    )
    {
        Station station = calibration.ToStation();
        IEnumerable<Epoch> changes = station.History.Select(definition => definition.Since).OfType<Epoch>();
        Epoch[] edges = [from, .. changes.Where(time => time > from && time < to).Order(), to];
        foreach (var (start, end) in edges.Zip(edges.Skip(1)))
        {
            yield return (start, station.At(start).Bias(kind));
            yield return (end, station.At(start).Bias(kind));
        }
    }
}
