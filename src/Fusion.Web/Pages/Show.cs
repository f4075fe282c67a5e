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

    /// <summary>Such as "07-26 14:07".</summary>
    public static string Minute(Epoch? time) => time is null ? None : Time(time)[5..16];

    public static string Date(int modifiedJulianDay) => $"{new CalendarTime(modifiedJulianDay, 0).Date:O}";

    /// <summary>It is never rounded to none or to all.</summary>
    public static string Share(double part, double whole) =>
        (100 * part / whole) switch
        {
            _ when !(whole > 0) => None,
            > 0 and < 0.05 => "under 0.1 %",
            >= 99.95 and < 100 => "over 99.9 %",
            (< 10 or > 99) and var percent => $"{percent:0.#} %",
            var percent => $"{percent:0} %",
        };

    /// <summary>A clause on a period. Folding finds only how often the light repeats.</summary>
    public static string Spin(V1.SpinPeriod spin)
    {
        // To the second digit of its sigma.
        int decimals = spin.SigmaS > 0 ? (int)Math.Clamp(1 - Math.Floor(Math.Log10(spin.SigmaS)), 0, 6) : 0;
        string format = $"F{decimals}";
        string period =
            spin.SigmaS > 0
                ? $"{spin.PeriodS.ToString(format, null)} ± {spin.SigmaS.ToString(format, null)} s"
                : $"{spin.PeriodS:G6} s";
        return spin.Source switch
        {
            V1.SpinPeriod.Types.Source.Folded => $"its light repeats every {period}; a turn may be a multiple of that",
            V1.SpinPeriod.Types.Source.Fitted => $"it turns in {period}, by the fit of a listed body",
            _ => $"it turns in {period}, if the leading hypothesis is right",
        };
    }

    public static string Sentence(string clause) => $"{char.ToUpperInvariant(clause[0])}{clause[1..]}.";

    /// <summary>The name of a download: the object's own, with _ for what a file system might not take.</summary>
    public static string FileName(string name, string extension)
    {
        string plain = string.Concat(name.Take(60).Select(c => char.IsLetterOrDigit(c) || c == '-' ? c : ' '));
        string[] words = plain.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return $"{(words.Length == 0 ? "object" : string.Join('_', words))}.{extension}";
    }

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
