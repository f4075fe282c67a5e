using Fusion.Clouds;

namespace Fusion.Formats;

internal sealed record CloudNoticeItem(CloudNotice Notice) : InputItem
{
    /// <summary>Reads <c>OBJECT@TIME</c>.</summary>
    /// <exception cref="InputException">It is not of that form.</exception>
    public static CloudNoticeItem Parse(string text, CloudKind kind, string source) =>
        text.LastIndexOf('@') is > 0 and var at
            ? Of(text[..at], text[(at + 1)..], kind, source)
            : throw new InputException(source, $"\"{text}\" is not OBJECT@TIME, such as 12345@2019-07-26T06:00:00Z");

    /// <exception cref="InputException">The name or the time is wrong.</exception>
    public static CloudNoticeItem Of(string parent, string time, CloudKind kind, string source)
    {
        var origin = new Origin(source, 0);
        var notice = new CloudNotice(
            Names.Object(parent.Trim()),
            Fields.Essential(origin, () => Fields.Time(time, "the time")),
            kind
        )
        {
            Origin = origin,
        };
        return notice.Fault() is { } fault ? throw new InputException(source, fault) : new(notice);
    }
}
