using static Fusion.Pipeline.AttentionItem;

namespace Fusion.Web;

/// <summary>The items of a storm and of sick stations: causes that trouble many tracks at once.</summary>
internal static class SurroundingsItems
{
    /// <summary>In metres. Above this perigee a storm's drag hardly shows between passes.</summary>
    private const double DragHeight = 700e3;

    /// <summary>The daily Ap from which NOAA calls a storm major.</summary>
    private const double StormAp = 50;

    /// <summary>
    /// A storm that the drag shows, or that the space weather announces. It explains low tracks' doubts.
    /// </summary>
    public static IEnumerable<AttentionItem> Storm(Attention list)
    {
        Situation situation = list.Situation;
        DenseSpell? spell = StormWatch.Newest(situation.Density);
        bool isOngoing = spell is not null && spell.Last.TimeUtc == situation.Density.Newest?.Time;
        spell = isOngoing || list.IsRecent(spell?.Last.TimeUtc) ? spell : null;
        V1.Model.Types.SpaceWeatherDay? stormy = StormiestDay(list);
        if (spell is null && stormy is null)
        {
            yield break;
        }

        string[] troubled = list.Claim(
            from body in situation.Objects
            where body is { Perigee: < DragHeight, Doubt.Length: > 0, Status: not TrackStatus.Lost }
            where !list.EventsOf[body.Name].Any(e => e.IsBurn && list.IsRecent(e.TimeUtc))
            select body.Name
        );
        string?[] sentences =
        [
            spell is null ? null : Describe(spell, isOngoing),
            stormy is null
                ? null
                : $"The space weather has a storm on {Show.Date(stormy.Mjd)}, with Ap {stormy.Ap:F0}.",
            troubled.Length == 0 ? null : $"It may be why low tracks are in doubt: {Show.Some(troubled)}.",
        ];
        yield return new(
            AttentionKind.Storm.Name,
            Watch,
            string.Join(' ', sentences.OfType<string>()),
            troubled,
            new("The density", AttentionKind.Storm.Page),
            new("Observe low objects sooner, and send new space weather", ProductsPage.Address("next"))
        )
        {
            FoundUtc = spell?.Onset.TimeUtc,
            Ongoing = isOngoing,
        };
    }

    /// <summary>
    /// Each station that is off now, or was within the span. It explains the doubt of a track whose newest pass from it
    /// was set aside.
    /// </summary>
    public static IEnumerable<AttentionItem> Stations(Attention list)
    {
        ILookup<string, StationConcern> concerns = list.Situation.Stations.Concerns().ToLookup(one => one.Station);
        ILookup<string, EventView> findings = list
            .Events.Where(e => StationFinding.IsOfStation(e.Event))
            .ToLookup(e => e.Object);
        foreach (IGrouping<string, StationConcern> station in concerns)
        {
            string[] troubled = list.Claim(
                from body in list.Situation.Objects
                where body.Status != TrackStatus.Lost && (body.Doubt.Length > 0 || body.HasMuchSetAside)
                let refused = list.EventsOf[body.Name].LastOrDefault(e => e.Event == TrackEvent.BadPass)
                where refused?.Detail.Contains($" from {station.Key} fits ", StringComparison.Ordinal) == true
                select body.Name
            );
            string text =
                string.Join(' ', station.Select(concern => concern.Text))
                + (troubled.Length == 0 ? "" : $" Its passes leave in doubt {Show.Some(troubled)}.");
            string level = station.Any(concern => concern.Tone == Tone.Bad) ? Urgent : Watch;
            yield return Station(station.Key, level, text) with
            {
                Subjects = [station.Key, .. troubled],
                FoundUtc = findings[station.Key].LastOrDefault()?.TimeUtc,
                Ongoing = true,
            };
        }

        foreach (IGrouping<string, EventView> station in findings.Where(one => !concerns.Contains(one.Key)))
        {
            EventView[] recent = [.. station.Where(e => list.IsRecent(e.TimeUtc)).TakeLast(2)];
            if (recent is [.., var newest])
            {
                string text = string.Join(' ', recent.Select(e => $"{e.Detail}."));
                yield return Station(station.Key, Note, text) with
                {
                    FoundUtc = newest.TimeUtc,
                };
            }
        }
    }

    private static AttentionItem Station(string name, string level, string text) =>
        new(
            AttentionKind.Station.Name,
            level,
            text,
            [name],
            new("The station", Links.Live.Station(name)!),
            new(
                "Mend the station, or send its right definition and refit",
                MendLinks.Address("refit", ("station", name))
            )
        );

    private static string Describe(DenseSpell spell, bool isOngoing)
    {
        string air = $"the density at {spell.Peak.AltM / 1000:F0} km";
        string end = isOngoing ? "" : $" It had eased by about {Show.Minute(spell.Last.DescribesUtc)}.";
        return spell.Baseline is null
            ? $"A storm, or wrong space weather: {air} reached {spell.Factor:F1} times the model's.{end}"
            : $"A storm raised {air} to as much as {spell.Factor:F1} times its earlier level. "
                + $"It had begun by about {Show.Minute(spell.Onset.DescribesUtc)}.{end}";
    }

    /// <summary>Of the days that were observed and lie in the span. Null if none had a storm.</summary>
    private static V1.Model.Types.SpaceWeatherDay? StormiestDay(Attention list)
    {
        Situation situation = list.Situation;
        if (situation.Now is not { } now)
        {
            return null;
        }

        Epoch from = list.Start ?? situation.First ?? list.Events.FirstOrDefault()?.TimeUtc ?? now;
        int first = InputItems.Day(Epoch.Max(from, situation.First ?? from));
        int last = InputItems.Day(now);
        return situation
            .Model.SpaceWeather.Where(day => day.Ap >= StormAp && day.Mjd >= first && day.Mjd <= last)
            .MaxBy(day => day.Ap);
    }
}
