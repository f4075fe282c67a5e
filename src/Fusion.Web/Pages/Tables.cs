using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>The lists that the console and the report both show.</summary>
internal static class Tables
{
    public static Tone ToneOf(string eventKind) =>
        eventKind switch
        {
            "breakup"
            or Conjunctions.Watchlist.WarningEvent
            or CloudWarnings.WarningEvent
            or TrackEvent.Lost
            or TrackEvent.Decay
            or StationFinding.Doubt => Tone.Bad,
            TrackEvent.Reacquired
            or TrackEvent.DoubtEnd
            or Conjunctions.Watchlist.ClearedEvent
            or CloudWarnings.ClearedEvent
            or ReentryStep.ClearedEvent => Tone.Good,
            TrackEvent.NewObject or TrackEvent.ThrustEnd or "deployment" => Tone.Plain,
            _ => Tone.Watch,
        };

    public static Html Kind(EventView e) => Badge(e.Event.Replace('-', ' '), ToneOf(e.Event));

    /// <summary>When an event happened, or will: its likeliest time, or else its span.</summary>
    public static string When(EventView e) =>
        e switch
        {
            { HappenedUtc: { } time } => Show.Minute(time),
            { FromUtc: { } from, ToUtc: { } to } => $"{Show.Minute(from)} to {Show.Minute(to)}",
            { FromUtc: { } from } => $"from {Show.Minute(from)}",
            _ => Show.None,
        };

    /// <summary>An event's size and detail in sentences, with its span if <see cref="When"/> leaves that out.</summary>
    public static string Describe(EventView e)
    {
        string size = e.IsBurn && e.Value is { } speed ? $"{Show.Number(speed)} m/s " : "";
        string span =
            e is { HappenedUtc: not null, FromUtc: { } from, ToUtc: { } to } && from != to
                ? $"between {Show.Minute(from)} and {Show.Minute(to)}"
                : "";
        string[] clauses = [(size + span).Trim(), e.Detail];
        return string.Join(' ', clauses.Where(clause => clause.Length > 0).Select(Show.Sentence));
    }

    public static Html Events(IEnumerable<EventView> events, Links links) =>
        Table(
            "Events",
            ["Event", "Subject", "When (UTC)", "Found (UTC)", "*Detail"],
            events.Select(e =>
                new Html[]
                {
                    Kind(e),
                    Links.To(links.Subject(e.Object, e.Event), e.Object),
                    Labelled("When", When(e)),
                    Labelled("Found", Show.Time(e.FoundUtc)),
                    Describe(e),
                }
            )
        );

    /// <param name="mend">Gives a row's button, where there is a service to mend.</param>
    public static Html Rejections(IEnumerable<RejectionView> rejections, Func<RejectionView, Html>? mend = null) =>
        Table(
            "Rejections",
            ["Source", ">Line", "*Why", "*Text", .. mend is null ? [] : (string[])["Mend"]],
            rejections.Select(r =>
                (Html[])
                    [
                        r.Source,
                        r.Line > 0 ? $"{r.Line}" : Show.None,
                        Show.Cut(r.Reason, 400),
                        Html.Of($"<code>{Show.Cut(r.Text, 200)}</code>"),
                        .. mend is null ? [] : (Html[])[mend(r)],
                    ]
            )
        );

    /// <summary>A telephone shows this table with no headings, so there each time has its own.</summary>
    private static Html Labelled(string label, string time) =>
        time == Show.None
            ? Html.Of($"<span class=\"wide\">{time}</span>")
            : Html.Of($"<span data-label=\"{label}\">{time}</span>");
}
