using Fusion.Characterization;
using Fusion.Conjunctions;
using static Fusion.Pipeline.AttentionItem;

namespace Fusion.Web;

/// <summary>The items of what single objects did, and of tracks that cannot be trusted.</summary>
internal static class ObjectItems
{
    /// <summary>
    /// The events that an item of their own speaks for, or that need no one. Any other kind is listed as it stands, so
    /// that a new one is never passed over.
    /// </summary>
    private static readonly HashSet<string> SpokenFor =
    [
        TrackEvent.Manoeuvre,
        TrackEvent.PossibleManoeuvre,
        TrackEvent.ThrustEnd,
        TrackEvent.NewObject,
        TrackEvent.BadPass,
        TrackEvent.Lost,
        TrackEvent.Decay,
        TrackEvent.PriorUsed,
        TrackEvent.Doubtful,
        TrackEvent.DoubtEnd,
        Characterizer.ModeChange,
        Reentry.EventKind,
        ReentryStep.ClearedEvent,
        Watchlist.WarningEvent,
        Watchlist.ClearedEvent,
        CloudWarnings.WarningEvent,
        CloudWarnings.ClearedEvent,
    ];

    public static AttentionLink Page(string name) => new("The object", Links.Live.Object(name)!);

    public static AttentionLink Observe(string name, string why) =>
        new(why, ProductsPage.Address("passes", ("object", name)));

    /// <summary>It was started from untagged returns, and no later pass has borne its orbit out.</summary>
    public static bool IsUnconfirmed(Attention list, string name) =>
        name.StartsWith(TrackInitiator.Prefix, StringComparison.Ordinal)
        && !list.EventsOf[name].Any(e => e.Event == TrackEvent.NewObject)
        && list.Situation.Objects.Any(o => o.Name == name && o.Status is TrackStatus.Tentative or TrackStatus.Decayed);

    /// <summary>One for each object that has burned, the newest first. It explains a doubt of that track.</summary>
    public static IEnumerable<AttentionItem> Manoeuvres(Attention list)
    {
        foreach (ObjectStanding body in list.Situation.Objects.OrderByDescending(o => Newest(o.Name)))
        {
            bool isOngoing = body.Status == TrackStatus.Manoeuvring;
            EventView[] all = [.. list.EventsOf[body.Name].Where(e => e.IsBurn)];
            EventView[] burns = [.. all.Where(e => list.IsRecent(e.TimeUtc) || (isOngoing && e == all[^1]))];
            if (burns is not [.., var burn] || list.IsClaimed(body.Name))
            {
                continue;
            }

            list.Claim(body.Status == TrackStatus.Lost ? [] : [body.Name]);
            string verb = burn.Event == TrackEvent.Manoeuvre ? "manoeuvred" : "may have manoeuvred";
            string when = burn.HappenedUtc is { } time
                ? $"at about {Show.Minute(time)}"
                : $"between {Show.Minute(burn.FromUtc)} and {Show.Minute(burn.ToUtc)}";
            string others = burns.Length == 1 ? "" : $" It is the newest of {burns.Length:N0} burns.";
            string doubt = body.Doubt.Length == 0 ? "" : $" Its track is in doubt: {body.Doubt}.";
            yield return new(
                AttentionKind.Manoeuvre.Name,
                Watch,
                $"{body.Name} {verb} by {Show.Number(burn.Value)} m/s {when}.{others}{doubt}",
                [body.Name],
                Page(body.Name),
                new("If the burn is known, enter it", MendLinks.Address("manoeuvre", ("object", body.Name)))
            )
            {
                FoundUtc = burn.TimeUtc,
                Ongoing = isOngoing || body.Doubt.Length > 0,
            };
        }

        Epoch? Newest(string name) => list.EventsOf[name].LastOrDefault(e => e.IsBurn)?.TimeUtc;
    }

    /// <summary>What spins now, and what else has changed its attitude. The newest first.</summary>
    public static IEnumerable<AttentionItem> Attitudes(Attention list)
    {
        Dictionary<string, Spinner> spinners = list.Situation.Spinners.ToDictionary(spinner => spinner.Name);
        Dictionary<string, EventView> changes = list
            .Events.Where(e => e.Event == Characterizer.ModeChange)
            .GroupBy(e => e.Object)
            .ToDictionary(all => all.Key, all => all.Last());
        return spinners
            .Keys.Union(changes.Keys.Where(name => list.IsRecent(changes[name].TimeUtc)))
            .Select(name => Attitude(name, spinners.GetValueOrDefault(name), changes.GetValueOrDefault(name)))
            .OrderByDescending(item => item.FoundUtc);
    }

    /// <summary>The lost and doubtful tracks that no cause has claimed.</summary>
    public static IEnumerable<AttentionItem> Tracks(Attention list)
    {
        foreach (ObjectStanding body in list.Situation.Objects.Where(o => !list.IsClaimed(o.Name)))
        {
            string name = body.Name;
            EventView? lost = list.EventsOf[name].LastOrDefault(e => e.Event == TrackEvent.Lost);
            if (body.Status == TrackStatus.Lost)
            {
                list.Claim([name]);
                yield return new(
                    AttentionKind.Lost.Name,
                    Urgent,
                    lost is null
                        ? $"{name} is lost."
                        : $"{name} is lost: {lost.Detail}. Its last good orbit is of {Show.Minute(lost.FromUtc)}.",
                    [name],
                    Page(name),
                    new("Send a newer orbit, or restart it", MendLinks.Address("restart", ("object", name)))
                )
                {
                    FoundUtc = lost?.FoundUtc,
                    Ongoing = true,
                };
            }
            else if (Doubt(body) is { } doubt)
            {
                list.Claim([name]);
                yield return new(
                    AttentionKind.Doubtful.Name,
                    Watch,
                    doubt,
                    [name],
                    Page(name),
                    body.Status is null
                        ? new("Send it a prior, or more passes", "/send")
                        : Observe(name, "Observe it again, or withdraw a wrong pass")
                )
                {
                    FoundUtc = list.EventsOf[name]
                        .LastOrDefault(e => e.Event is TrackEvent.Doubtful or TrackEvent.BadPass)
                        ?.TimeUtc,
                    Ongoing = true,
                };
            }
        }
    }

    /// <summary>One item for all that were started from their own observations.</summary>
    public static IEnumerable<AttentionItem> NewObjects(Attention list)
    {
        EventView[] confirmed =
        [
            .. list
                .Events.Where(e => e.Event == TrackEvent.NewObject && list.IsRecent(e.TimeUtc))
                .Where(e => !list.Situation.Clouds.Any(cloud => cloud.Holds(e.Object))),
        ];
        string[] names = [.. confirmed.Select(e => e.Object).Distinct()];
        string[] tentative =
        [
            .. list
                .Situation.Objects.Where(o => o.Status == TrackStatus.Tentative && !list.IsClaimed(o.Name))
                .Select(o => o.Name),
        ];
        if (names.Length + tentative.Length == 0)
        {
            yield break;
        }

        string found = names.Length == 0 ? "" : $"Found {Show.Count(names.Length, "new object")}: {Show.Some(names)}. ";
        string open =
            tentative.Length == 0
                ? ""
                : $"A later pass has yet to confirm {Show.Count(tentative.Length, "new track")}: "
                    + $"{Show.Some(tentative)}.";
        yield return new(
            AttentionKind.NewObject.Name,
            Note,
            (found + open).TrimEnd(),
            [.. names, .. tentative],
            new("The objects", names.Length > 0 ? AttentionKind.NewObject.Page : "/catalogue?status=tentative"),
            new("Identify them against the catalogue", ProductsPage.Address("identify"))
        )
        {
            FoundUtc = confirmed.LastOrDefault()?.TimeUtc,
            Ongoing = tentative.Length > 0,
        };
    }

    /// <summary>One item for each other kind of event, in the words of its newest.</summary>
    public static IEnumerable<AttentionItem> OtherEvents(Attention list) =>
        from e in list.Events
        where !SpokenFor.Contains(e.Event) && !e.OpensCloud && !StationFinding.IsOfStation(e.Event)
        where IsDamage(e) || (list.IsRecent(e.TimeUtc) && !list.IsClaimed(e.Object))
        group e by e.Event into kind
        let newest = kind.Last()
        let others = kind.Select(e => e.Object).Where(name => name != newest.Object).Distinct().ToArray()
        select new AttentionItem(
            AttentionKind.Other.Name,
            IsDamage(newest) ? Urgent : Watch,
            $"{newest.Object}: {(newest.Detail.Length > 0 ? newest.Detail : newest.Event)}."
                + (others.Length == 0 ? "" : $" Likewise {Show.Some(others)}."),
            [newest.Object, .. others],
            new("The events", $"/events?kind={Uri.EscapeDataString(kind.Key)}"),
            new("Check its passes and priors", Links.Live.Object(newest.Object)!)
        )
        {
            FoundUtc = newest.FoundUtc,
            Ongoing = IsDamage(newest),
        };

    private static bool IsDamage(EventView e) => e.Event == CatalogueEntries.DamagedEvent;

    private static string? Doubt(ObjectStanding body) =>
        body switch
        {
            { Status: TrackStatus.Decayed } => null,
            { Status: null, SetAside: > 0 } =>
                $"{body.Name} has no orbit: its {Show.Count(body.SetAside, "observation")} cannot fix one.",
            { Doubt.Length: > 0 } => $"The track of {body.Name} is in doubt: {body.Doubt}.",
            { HasMuchSetAside: true } => $"{Show.Share(body.SetAside, body.Used + body.SetAside)} of the observations "
                + $"of {body.Name} were set aside.",
            _ => null,
        };

    private static AttentionItem Attitude(string name, Spinner? spinner, EventView? change)
    {
        string when = change is { FromUtc: { } from, ToUtc: { } to }
            ? $" between {Show.Minute(from)} and {Show.Minute(to)}"
            : "";
        string period = spinner?.Period is { } found ? $" {Show.Sentence(Show.Spin(found))}" : "";
        string text =
            spinner is null ? $"{name} changed{when} ({change?.Detail})."
            : change?.Detail.EndsWith($" to {ExpertBank.Spin}", StringComparison.Ordinal) == true
                ? $"{name} began to spin{when}.{period}"
            : $"{name} is spinning.{period}";
        return new(
            AttentionKind.Attitude.Name,
            Watch,
            text,
            [name],
            new("The light curve", Links.Live.Object(name)!),
            Observe(name, "Take another light curve")
        )
        {
            FoundUtc = change?.TimeUtc ?? spinner?.Found,
            Ongoing = spinner is not null,
        };
    }
}
