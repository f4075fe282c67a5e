using System.Globalization;

namespace Fusion.Tracking;

/// <summary>How a bias is named and written for people.</summary>
internal static class BiasWords
{
    /// <summary>The observations' column that it is a bias of.</summary>
    public static string Column(BiasKind kind) =>
        kind switch
        {
            BiasKind.Range => "range_m",
            BiasKind.RangeRate => "range_rate_m_s",
            BiasKind.Azimuth => "azimuth_deg",
            BiasKind.Elevation => "elevation_deg",
            BiasKind.RightAscension => "right_ascension_deg",
            BiasKind.Declination => "declination_deg",
            _ => "time_s",
        };

    /// <summary>The size of that column's unit, in SI units and radians.</summary>
    public static double ColumnUnit(BiasKind kind) => kind.IsAngle() ? Constants.Degree : 1;

    public static double InColumn(BiasKind kind, double value) => value / ColumnUnit(kind);

    public static string Name(BiasKind kind) =>
        kind switch
        {
            BiasKind.Range => "range",
            BiasKind.RangeRate => "range rate",
            BiasKind.Azimuth => "azimuth",
            BiasKind.Elevation => "elevation",
            BiasKind.RightAscension => "right ascension",
            BiasKind.Declination => "declination",
            _ => "clock",
        };

    /// <summary>The subject of a sentence. A station has one clock.</summary>
    public static string Plural(BiasKind kind) => kind == BiasKind.Clock ? Name(kind) : $"{Name(kind)}s";

    public static string Verb(BiasKind kind, bool past = false) =>
        kind == BiasKind.Clock ? (past ? "was" : "is") : (past ? "were" : "are");

    /// <summary>A unit in which values of some size read well, and its own size in SI.</summary>
    public static (string Symbol, double Size) Unit(BiasKind kind, double size) =>
        kind switch
        {
            BiasKind.Range => (" m", 1),
            BiasKind.RangeRate => (" m/s", 1),
            BiasKind.Clock => Math.Abs(size) < 1 ? (" ms", 1e-3) : (" s", 1),
            BiasKind.RightAscension or BiasKind.Declination => ("″", Constants.Arcsecond),
            _ => ("°", Constants.Degree),
        };

    /// <summary>Such as "42 ± 2 m": to the sigma's first digit, or to three digits if there is no sigma.</summary>
    public static string Amount(BiasKind kind, double value, double? sigma = null)
    {
        var (symbol, size) = Unit(kind, value);
        double finest = (sigma is > 0 ? sigma.Value : Math.Abs(value) / 100) / size;
        int decimals = finest > 0 ? (int)Math.Clamp(-Math.Floor(Math.Log10(finest / 0.95)), 0, 9) : 0;
        return sigma is null ? $"{Number(value)}{symbol}" : $"{Number(value)} ± {Number(sigma.Value)}{symbol}";

        string Number(double x) =>
            (Math.Round(x / size, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture);
    }

    /// <summary>Such as "42 ± 2 m too long". A clock that adds to its time tags stamps them late.</summary>
    public static string Error(BiasKind kind, double bias, double? sigma)
    {
        string way = kind switch
        {
            BiasKind.Range => bias > 0 ? "too long" : "too short",
            BiasKind.Clock => bias > 0 ? "late" : "early",
            _ => bias > 0 ? "too high" : "too low",
        };
        return $"{Amount(kind, Math.Abs(bias), sigma)} {way}";
    }

    /// <summary>Such as "07-26 14:00", in UTC.</summary>
    public static string Time(Epoch time) => time.ToString()[5..16].Replace('T', ' ');
}
