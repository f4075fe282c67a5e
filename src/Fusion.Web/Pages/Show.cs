namespace Fusion.Web;

/// <summary>Numbers, times and names as people read them.</summary>
internal static class Show
{
    public const string None = "–";

    public static string Length(double metres) =>
        metres < 10 ? $"{metres:F2} m"
        : metres < 999.5 ? $"{metres:F0} m"
        : metres < 100e3 ? $"{metres / 1000:F1} km"
        : $"{metres / 1000:N0} km";

    /// <summary>To three digits, or whole. Empty if there is no number.</summary>
    public static string Number(double? value) =>
        value is not { } number || double.IsNaN(number)
            ? ""
            : Math.Abs(number) switch
            {
                >= 100 and < 1e9 => $"{number:N0}",
                0 or (>= 1e-3 and < 100) => $"{number:G3}",
                _ => $"{number:0.00e0}",
            };

    /// <summary>Such as "1 object" or "1,200 objects".</summary>
    public static string Count(long count, string noun) =>
        $"{count:N0} {noun}{(count == 1 ? "" : noun.EndsWith('s') ? "es" : "s")}";

    public static string Length(double? metres) => metres is { } known && double.IsFinite(known) ? Length(known) : None;

    public static string Height(double? metres) =>
        metres is { } known && double.IsFinite(known) ? $"{known / 1000:N0}" : None;

    public static string Time(Epoch? time) => time?.ToString()[..19].Replace('T', ' ') ?? None;

    public static string Share(double part, double whole) =>
        whole > 0
            ? (100 * part / whole).ToString(part < 0.1 * whole || part > 0.99 * whole ? "0.#" : "0", null) + " %"
            : None;

    public static string Cut(string text, int most) => text.Length <= most ? text : text[..(most - 1)] + "…";

    /// <summary>The first few, and how many more there are.</summary>
    public static string Some(IReadOnlyCollection<string> names) =>
        string.Join(", ", names.Take(4).Select(name => Cut(name, 40)))
        + (names.Count > 4 ? $" and {names.Count - 4:N0} more" : "");

    public static string Name(Quantity quantity) =>
        ObservationTable.Column(quantity).Replace("_m_s", "", StringComparison.Ordinal) switch
        {
            var column
                when column.EndsWith("_m", StringComparison.Ordinal)
                    || column.EndsWith("_deg", StringComparison.Ordinal) => column[..column.LastIndexOf('_')]
                .Replace('_', ' '),
            var column => column.Replace('_', ' '),
        };

    /// <summary>The unit in which a residual is shown, with its size in SI units and radians.</summary>
    public static (string Name, double Size) Unit(Quantity quantity) =>
        quantity switch
        {
            Quantity.RangeRate => ("m/s", 1),
            Quantity.Azimuth or Quantity.Elevation => ("°", Constants.Degree),
            Quantity.RightAscension or Quantity.Declination => ("″", Constants.Arcsecond),
            Quantity.Magnitude => ("mag", 1),
            _ => ("m", 1),
        };
}
