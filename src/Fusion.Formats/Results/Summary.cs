using System.Text.Json;

namespace Fusion.Formats;

/// <summary>What became of the observations that were read.</summary>
/// <param name="Used">Wholly or in part.</param>
/// <param name="SetAside">Given to an object, but not used; <c>residuals.csv</c> says why.</param>
/// <param name="Unassociated">Untagged, and given to no object.</param>
/// <param name="Rejected">Never given to a filter; <c>rejected.csv</c> says why.</param>
internal sealed record Summary(
    long Used = 0,
    long SetAside = 0,
    long Duplicates = 0,
    long Unassociated = 0,
    long Rejected = 0,
    int Objects = 0
)
{
    private static readonly JsonSerializerOptions SnakeCase = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        IgnoreReadOnlyProperties = true,
    };

    public long Observations => Used + SetAside + Duplicates + Unassociated + Rejected;

    public static Summary operator +(Summary a, Summary b) =>
        new(
            a.Used + b.Used,
            a.SetAside + b.SetAside,
            a.Duplicates + b.Duplicates,
            a.Unassociated + b.Unassociated,
            a.Rejected + b.Rejected,
            a.Objects + b.Objects
        );

    /// <param name="truth">Null unless a truth was given.</param>
    public void Write(Stream stream, RunQuality quality, TruthScore? truth)
    {
        using var json = new Utf8JsonWriter(stream, new() { Indented = true, NewLine = "\n" });
        json.WriteStartObject();
        json.WriteNumber("observations", Observations);
        json.WriteNumber("used", Used);
        json.WriteNumber("set_aside", SetAside);
        json.WriteNumber("duplicates", Duplicates);
        json.WriteNumber("unassociated", Unassociated);
        json.WriteNumber("rejected", Rejected);
        json.WriteNumber("objects", Objects);
        Write(json, quality);
        if (truth is not null)
        {
            json.WritePropertyName("truth");
            JsonSerializer.Serialize(json, truth, SnakeCase);
        }

        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, RunQuality quality)
    {
        json.WriteStartObject("covariances");
        json.WriteString("verdict", RunQuality.Name(quality.Verdict));
        json.WriteStartObject("regimes");
        foreach (var (regime, tests) in quality.Regimes)
        {
            json.WriteStartObject(RunQuality.Name(regime));
            json.WriteString("verdict", RunQuality.Name(tests.Verdict()));
            json.WriteNumber("passes_tested", tests.Tested);
            json.WriteNumber("inside_50", tests.Inside);
            json.WriteNumber("outside_99", tests.Surprises);
            json.WriteNumber("set_aside", tests.SetAside);
            json.WriteNumber("manoeuvres", tests.Burns);
            json.WriteEndObject();
        }

        json.WriteEndObject();
        json.WriteNumber("objects_in_doubt", quality.Doubtful);
        json.WriteStartObject("doubts");
        foreach (var (name, reason) in quality.Doubts)
        {
            json.WriteString(name, reason);
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }
}
