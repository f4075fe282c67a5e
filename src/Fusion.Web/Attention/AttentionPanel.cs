using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>An <see cref="AttentionList"/> as the console and the report show it.</summary>
internal static class AttentionPanel
{
    public const string Question = "What needs attention?";

    /// <summary>Green only if nothing was found and everything was looked for.</summary>
    public static (Tone Tone, string Text) Answer(AttentionList list) =>
        list.Items is [var worst, ..] ? (ToneOf(worst), Show.Count(list.Items.Count, "thing"))
        : list.Untested.Count > 0 ? (Tone.Plain, "Nothing found, but not all was tested")
        : (Tone.Good, "Nothing: all was tested");

    /// <param name="control">Picks the span.</param>
    public static Html Live(AttentionList list, Html control) =>
        Panel(list, control, item => item.Evidence.Address, item => item.Cure.Address);

    /// <param name="section">The address of a section by its heading, or null if the report has none.</param>
    public static Html InReport(AttentionList list, Func<string, string?> section) =>
        Panel(list, null, item => section(AttentionKind.Named(item.Kind).Section), _ => null);

    private static Tone ToneOf(AttentionItem item) =>
        item.Level switch
        {
            AttentionItem.Urgent => Tone.Bad,
            AttentionItem.Watch => Tone.Watch,
            _ => Tone.Plain,
        };

    private static Html Panel(
        AttentionList list,
        Html? control,
        Func<AttentionItem, string?> evidence,
        Func<AttentionItem, string?> cure
    )
    {
        var (tone, answer) = Answer(list);
        string span =
            list.SinceUtc is { } since ? $"Since {Show.Time(since)[..16]} UTC, and all that still holds"
            : list.Items.Count > 0 ? "Times are UTC"
            : "";
        Html head = $"<div><h2>{Question}</h2><p class=\"answer\">{answer}</p><p class=\"note\">{span}</p></div>";
        Html? items = list.Items.Count == 0 ? null : Html.Of($"<ul class=\"items\">{list.Items.Select(Item)}</ul>");
        Html? untested =
            list.Untested.Count == 0
                ? null
                : Html.Of($"<p class=\"note untested\"><b>Not tested.</b> {string.Join(' ', list.Untested)}</p>");
        return $"<section id=\"attention\" class=\"panel attention {tone.Class()}\">"
            + $"<header>{head}{control}</header>{items}{untested}</section>\n";

        Html Item(AttentionItem item)
        {
            bool isNew = item.FoundUtc >= list.SinceUtc;
            Html? found = item.FoundUtc is { } time
                ? Html.Of($"<span>{(isNew ? Html.Of($"<b>New:</b> found") : "Found")} {Show.Minute(time)}</span>")
                : null;
            Html? proof = evidence(item) is { } address ? Links.To(address, item.Evidence.Text) : null;
            string kind = item.Kind == AttentionKind.Reentry.Name ? item.Kind : item.Kind.Replace('-', ' ');
            return $"<li data-kind=\"{item.Kind}\">{Badge(kind, ToneOf(item))}"
                + $"<div><p>{item.Text}</p><p class=\"note\">{found}{proof}"
                + $"<span>{Links.To(cure(item), item.Cure.Text)}</span></p></div></li>";
        }
    }
}
