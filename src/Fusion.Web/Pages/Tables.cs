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

    /// <summary>An event's size, span and detail, in sentences.</summary>
    public static string Describe(EventView e)
    {
        string size =
            e.Value is { } speed && e.Event is TrackEvent.Manoeuvre or TrackEvent.PossibleManoeuvre
                ? $"{Show.Number(speed)} m/s "
                : "";
        string span = e is { FromUtc: { } from, ToUtc: { } to }
            ? from == to
                ? $"at {Show.Time(from)[5..]}"
                : $"between {Show.Time(from)[5..16]} and {Show.Time(to)[5..16]}"
            : "";
        return string.Join(
            ' ',
            new[] { (size + span).Trim(), e.Detail }
                .Where(part => part.Length > 0)
                .Select(part => $"{char.ToUpperInvariant(part[0])}{part[1..]}.")
        );
    }

    public static Html Events(IEnumerable<EventView> events, Links links) =>
        Table(
            "Events",
            ["Time (UTC)", "Event", "Subject", "*Detail"],
            events.Select(e =>
                new Html[]
                {
                    Show.Time(e.TimeUtc),
                    Kind(e),
                    Links.To(links.Subject(e.Object, e.Event), e.Object),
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
}
