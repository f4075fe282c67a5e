using System.Text.Json.Serialization;

namespace Fusion.Pipeline;

/// <summary>A correction in the HTTP API. Its fields are the columns of the corrections table.</summary>
internal sealed record CorrectionJson(
    string Action,
    string? Object = null,
    string? Station = null,
    string? Track = null,
    Epoch? FromUtc = null,
    Epoch? ToUtc = null,
    string? Target = null,
    string? Note = null,
    [property: JsonPropertyName("radial_m_s")] double? RadialMS = null,
    [property: JsonPropertyName("along_m_s")] double? AlongMS = null,
    [property: JsonPropertyName("cross_m_s")] double? CrossMS = null,
    [property: JsonPropertyName("sigma_m_s")] double? SigmaMS = null,
    string? Source = null,
    long? Line = null,
    bool All = false
)
{
    public static CorrectionJson Of(Correction c)
    {
        Vector3d? burn = c.Action == CorrectionAction.Manoeuvre ? c.DeltaV : null;
        return new(c.ActionName, c.Object, c.Station, c.Track, c.From, c.To, c.Target, c.Note)
        {
            RadialMS = burn?.X,
            AlongMS = burn?.Y,
            CrossMS = burn?.Z,
            SigmaMS = c.DeltaVSigma,
            Source = c.Sent.Source,
            Line = c.Sent.Line > 0 ? c.Sent.Line : null,
            All = c.All,
        };
    }

    /// <exception cref="InputException">There is no such action.</exception>
    public Correction ToCorrection() =>
        new(Fields.Essential(new("action", 0), () => Correction.ParseAction(Action ?? "")))
        {
            Object = Names.Object(Object?.Trim() ?? ""),
            Station = Station?.Trim() ?? "",
            Track = Track ?? "",
            Sent = new(Source ?? "", Line ?? 0),
            From = FromUtc,
            To = ToUtc,
            Target = Names.Object(Target?.Trim() ?? ""),
            Note = Note ?? "",
            All = All,
            DeltaV = new(RadialMS ?? 0, AlongMS ?? 0, CrossMS ?? 0),
            DeltaVSigma = SigmaMS,
        };
}

/// <summary>A correction and what came of it, or what would.</summary>
/// <param name="TimeUtc">The event time at which it was made.</param>
/// <param name="Refusal">Why it changed nothing, or null.</param>
/// <param name="Rows">Those that it touched among the held and the rejected.</param>
/// <param name="FirstObjects">The names of up to ten of its objects.</param>
internal sealed record CorrectionEffect(
    long Number,
    CorrectionJson Correction,
    Epoch? TimeUtc,
    string? Refusal,
    long Observations,
    long Priors,
    long Rows,
    int Objects,
    IReadOnlyList<string> FirstObjects,
    long? UndoneBy
)
{
    private const int MostNamed = 10;

    public static CorrectionEffect Of(V1.CorrectionRecord record) =>
        new(
            record.Number,
            CorrectionJson.Of(record.Correction.ToCorrection()),
            record.Time?.ToEpoch(),
            record.Refusal.Length > 0 ? record.Refusal : null,
            record.Observations,
            record.Priors,
            record.Rows,
            record.Objects.Count,
            [.. record.Objects.Take(MostNamed)],
            record.UndoneBy > 0 ? record.UndoneBy : null
        );

    /// <summary>Such as "12 observations and 1 prior, of 2 objects".</summary>
    public string Touched()
    {
        (long Count, string Noun)[] kinds =
        [
            (Observations, "observation"),
            (Priors, "prior"),
            (Rows, "held or rejected row"),
        ];
        string[] parts = [.. kinds.Where(kind => kind.Count > 0).Select(kind => Counted(kind.Count, kind.Noun))];
        string things = string.Join(" and ", parts);
        return Objects == 0 ? things
            : parts.Length == 0 ? Counted(Objects, "object")
            : $"{things}, of {Counted(Objects, "object")}";

        static string Counted(long count, string noun) =>
            FormattableString.Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");
    }
}
