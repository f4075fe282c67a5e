namespace Fusion.Formats;

/// <summary>
/// What goes with a state so that a later run forecasts it as this one did. It has the same names as columns of
/// <c>states.csv</c> and, in capitals after <c>USER_DEFINED_</c>, as CCSDS keywords.
/// </summary>
internal static class Handover
{
    public const string Columns = $"name,designator,{PrecisionKey},{LogScaleKey},{MagnitudeKey}";

    private const string PrecisionKey = "sensor_precision_m";
    private const string LogScaleKey = "density_log_scale";
    private const string MagnitudeKey = "standard_magnitude";
    private const string UserDefined = "USER_DEFINED_";
    private const string Comment = "COMMENT ";

    /// <summary>All of an object's prior but its orbit, which <see cref="With"/> adds.</summary>
    public static Prior Of(Track track, Earth earth)
    {
        Belief? belief = track.Head.Belief;
        return new(track.Object)
        {
            Name = track.Prior?.Name ?? "",
            Designator = track.Prior?.Designator ?? "",
            Precision = belief?.Precision ?? track.Prior?.Precision,
            LogDensityScale = belief?.LogScale,
            StandardMagnitude = Brightness.StandardMagnitude(track, earth),
        };
    }

    public static Prior With(this Prior about, OrbitEstimate orbit) =>
        about with
        {
            State = orbit.State,
            Covariance = orbit.Covariance,
            Ballistic = orbit.Ballistic,
            BallisticSigma = orbit.BallisticSigma,
            Srp = orbit.Srp,
            SrpSigma = orbit.SrpSigma,
            Status = orbit.Status,
            LogDensityScale = orbit.LogDensityScale ?? about.LogDensityScale,
        };

    /// <summary>The cells of <see cref="Columns"/>.</summary>
    public static CsvWriter HandoverCells(this CsvWriter csv, Prior prior) =>
        csv.Text(prior.Name)
            .Text(prior.Designator)
            .Number(prior.Precision)
            .Number(prior.LogDensityScale)
            .Number(prior.StandardMagnitude);

    /// <summary>The user-defined lines of an OPM, whose own keywords hold the coefficients.</summary>
    public static IEnumerable<string> OpmLines(Prior prior)
    {
        (string Key, string? Value)[] values =
        [
            ("ballistic_sigma", Text(prior.BallisticSigma)),
            ("srp_sigma", Text(prior.SrpSigma)),
            ("name", Kvn.Value(prior.Name)),
            ("designator", Kvn.Value(prior.Designator)),
            ("status", prior.Status is { } status ? TrackTables.Name(status) : null),
            (PrecisionKey, Text(prior.Precision)),
            (LogScaleKey, Text(prior.LogDensityScale)),
            (MagnitudeKey, Text(prior.StandardMagnitude)),
        ];
        return values.Where(entry => !string.IsNullOrEmpty(entry.Value)).Select(entry => Line(entry.Key, entry.Value));
    }

    /// <summary>An OEM has no keywords for any of this, so it stands in comments.</summary>
    public static IEnumerable<string> OemLines(Prior prior) =>
        OpmLines(prior)
            .Prepend(Line("srp", Text(prior.Srp)))
            .Prepend(Line("ballistic", Text(prior.Ballistic)))
            .Select(line => Comment + line);

    /// <summary>A line of <see cref="OemLines"/> as the keyword that it holds; any other line as it is.</summary>
    public static string Uncomment(string line) =>
        line.StartsWith(Comment + UserDefined, StringComparison.Ordinal) && line.Contains('=')
            ? line[Comment.Length..]
            : line;

    /// <summary>A status that is none of Fusion's is another tool's column of that name, and is passed over.</summary>
    public static Prior Read(Prior prior, Func<string, string> text, Func<string, double?> number) =>
        prior with
        {
            Status = StatusNamed(text("status")),
            Precision = number(PrecisionKey),
            LogDensityScale = number(LogScaleKey),
            StandardMagnitude = number(MagnitudeKey),
        };

    /// <exception cref="InputException">A value is not a number.</exception>
    public static Prior Read(Prior prior, Dictionary<string, KvnLine> keywords)
    {
        return Read(prior, key => Kvn.Name(Keyword(key)), Number) with
        {
            Name = Kvn.Name(Keyword("name")) is { Length: > 0 } name ? name : prior.Name,
            Ballistic = Number("ballistic"),
            BallisticSigma = Number("ballistic_sigma"),
            Srp = Number("srp"),
            SrpSigma = Number("srp_sigma"),
        };

        KvnLine Keyword(string key) => keywords.GetValueOrDefault(UserDefined + key.ToUpperInvariant());

        double? Number(string key) =>
            Keyword(key) is { Value.Length: > 0 } line
                ? Fields.Essential(line.Origin, () => Kvn.Measure(line.Value, line.Key, ""))
                : null;
    }

    public static TrackStatus? StatusNamed(string name) =>
        name.Length == 0
            ? null
            : Enum.GetValues<TrackStatus>()
                .Cast<TrackStatus?>()
                .FirstOrDefault(status => TrackTables.Name(status!.Value) == name);

    private static string? Text(double? value) => value is null ? null : FormattableString.Invariant($"{value:E15}");

    private static string Line(string key, string? value) => $"{UserDefined}{key.ToUpperInvariant()} = {value}\n";
}
