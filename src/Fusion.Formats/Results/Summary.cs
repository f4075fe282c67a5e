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

    public void Write(Stream stream)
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
        json.WriteEndObject();
    }
}
