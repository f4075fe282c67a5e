using Fusion.Conjunctions;
using static Fusion.Pipeline.AttentionItem;

namespace Fusion.Web;

/// <summary>The items of close approaches, clouds and re-entries.</summary>
internal static class RiskItems
{
    /// <summary>In seconds. A fall that may come so soon is urgent.</summary>
    private const double SoonFall = 3 * Constants.Day;

    /// <summary>In seconds. A breakup's time is seldom off by more.</summary>
    private const double SameBirth = 1800;

    /// <summary>One for each pair that has a warning, the riskiest first. A cloud speaks for its own pairs.</summary>
    public static IEnumerable<AttentionItem> CloseApproaches(Attention list) =>
        (list.Situation.Conjunctions?.Ahead ?? [])
            .Where(encounter => encounter.Status == EncounterStatus.Warning)
            .Where(encounter => !list.Situation.Clouds.Any(cloud => IsWithin(cloud, encounter)))
            .GroupBy(encounter => Encounter.PairOf(encounter.Conjunction.First.Name, encounter.Conjunction.Second.Name))
            .Select(pair => CloseApproach(list, pair.First(), pair.Count()));

    /// <summary>A cloud explains the troubles of its parent and its fragments.</summary>
    public static IEnumerable<AttentionItem> Clouds(Attention list)
    {
        EventView[] births = [.. list.Events.Where(e => e.OpensCloud).Reverse().DistinctBy(e => e.Object)];
        foreach (EventView birth in births.Where(one => !births.Any(other => IsEcho(one, other))))
        {
            string parent = birth.Object;
            CloudStanding? cloud = list.Situation.Clouds.FirstOrDefault(one => one.Parent == parent);
            string[] echoes = [.. births.Where(other => IsEcho(other, birth)).Select(other => other.Object)];
            EventView[] risks =
            [
                .. echoes.Prepend(parent).SelectMany(name => Risks(list, name)).OrderByDescending(e => e.Value),
            ];
            Epoch found = risks.Select(risk => risk.TimeUtc).Append(cloud?.Found ?? birth.TimeUtc).Max();
            int inner = list.Situation.Conjunctions?.Ahead.Count(one => IsWithin(cloud, one)) ?? 0;
            bool isOngoing = risks.Length + inner > 0;
            if (!isOngoing && !list.IsRecent(found))
            {
                continue;
            }

            list.Claim(list.Situation.Objects.Select(o => o.Name).Where(name => cloud?.Holds(name) ?? name == parent));
            list.Claim(echoes);
            bool broke = birth.Event == AttentionKind.Breakup.Name;
            string tracked = cloud is { HandedOver: > 0 }
                ? $"Trackers have been started for {Show.Count(cloud.HandedOver, broke ? "fragment" : "object")}."
                : "None of its cloud has a tracker yet.";
            string threat =
                risks.Length == 0
                    ? ""
                    : $" The rest threaten {Show.Some([.. risks.Select(risk => risk.Object)])}, "
                        + $"with up to {risks[0].Value:0.0e0} hits expected.";
            string also =
                echoes.Length == 0
                    ? ""
                    : $" The cloud around {Show.Some(echoes)} dates from the same time, and may be part of it.";
            string among = inner == 0 ? "" : $" They have {Show.Count(inner, "warning")} among themselves.";
            string page = Links.Live.Cloud(parent)!;
            yield return new(
                (broke ? AttentionKind.Breakup : AttentionKind.Deployment).Name,
                broke || risks.Length > 0 ? Urgent : Note,
                $"{parent} {(broke ? "broke up" : "released objects")} at about {Show.Minute(birth.TimeUtc)}. "
                    + tracked
                    + among
                    + threat
                    + also,
                [parent, .. echoes, .. risks.Select(risk => risk.Object)],
                new("The cloud", page),
                new("Point a sensor at the cloud", page)
            )
            {
                FoundUtc = found,
                Ongoing = isOngoing,
            };
        }
    }

    /// <summary>Each object's newest forecast, unless it was cleared, the soonest first.</summary>
    public static IEnumerable<AttentionItem> Reentries(Attention list)
    {
        HashSet<string> catalogued = [.. list.Situation.Objects.Select(o => o.Name)];
        IEnumerable<EventView> falls = list
            .Events.Where(e => e.Event is Reentry.EventKind or ReentryStep.ClearedEvent or TrackEvent.Decay)
            .GroupBy(e => e.Object, (_, all) => all.LastOrDefault(e => e.Event == TrackEvent.Decay) ?? all.Last())
            .Where(e => e.Event != ReentryStep.ClearedEvent && catalogued.Contains(e.Object))
            .Where(e => !list.IsClaimed(e.Object) && !ObjectItems.IsUnconfirmed(list, e.Object))
            .OrderBy(e => e.FromUtc ?? e.TimeUtc);
        foreach (EventView fall in falls)
        {
            Epoch now = list.Situation.Now ?? fall.TimeUtc;
            Epoch? over = fall.Event == TrackEvent.Decay ? fall.TimeUtc : fall.ToUtc;
            bool isAhead = !(over < now);
            if (!isAhead && !list.IsRecent(over))
            {
                continue;
            }

            list.Claim([fall.Object]);
            bool isSoon = isAhead && (fall.FromUtc ?? fall.TimeUtc) - now < SoonFall;
            yield return new(
                AttentionKind.Reentry.Name,
                isSoon ? Urgent : Watch,
                Fall(fall, isAhead),
                [fall.Object],
                isAhead
                    ? new("Where it may fall", ProductsPage.Address("reentry", ("id", fall.Object)))
                    : ObjectItems.Page(fall.Object),
                isAhead
                    ? ObjectItems.Observe(fall.Object, "Observe it, to narrow the window")
                    : new("If it is down, remove it", MendLinks.Address("remove", ("object", fall.Object)))
            )
            {
                FoundUtc = fall.FoundUtc,
                Ongoing = isAhead,
            };
        }
    }

    /// <summary>
    /// A cloud around an uncatalogued object, born with another's cloud, is likely that one's fragments.
    /// </summary>
    private static bool IsEcho(EventView birth, EventView other) =>
        birth.Object.StartsWith(TrackInitiator.Prefix, StringComparison.Ordinal)
        && !other.Object.StartsWith(TrackInitiator.Prefix, StringComparison.Ordinal)
        && Math.Abs(birth.TimeUtc - other.TimeUtc) < SameBirth;

    /// <summary>It is a warning between two members of one cloud.</summary>
    private static bool IsWithin(CloudStanding? cloud, Encounter encounter) =>
        encounter is { Status: EncounterStatus.Warning, Conjunction: var pair }
        && cloud is not null
        && cloud.Holds(pair.First.Name)
        && cloud.Holds(pair.Second.Name);

    private static string Fall(EventView fall, bool isAhead)
    {
        if (fall.Event == TrackEvent.Decay)
        {
            return $"{fall.Object} {(isAhead ? "is forecast to fall" : "has fallen, by its orbit,")} "
                + $"at about {Show.Minute(fall.TimeUtc)}.";
        }

        string window = fall.ToUtc is null
            ? $"from {Show.Minute(fall.FromUtc)} on (a 5 % chance by then)"
            : $"between {Show.Minute(fall.FromUtc)} and {Show.Minute(fall.ToUtc)} (a 90 % window)";
        return $"{fall.Object} {(isAhead ? "may re-enter" : "was due to re-enter")} {window}.";
    }

    private static AttentionItem CloseApproach(Attention list, Encounter riskiest, int count)
    {
        Conjunction c = riskiest.Conjunction;
        string chance = c.WhyMeaningless is null
            ? $"with a probability of collision of {ShowRisk.Probability(c.Probability)}"
            : "and too little is known of their orbits to give a probability";
        string again = count == 1 ? "" : $" The pair has {Show.Count(count - 1, "more warning")}.";
        string doubt = c.First.Doubt.Length + c.Second.Doubt.Length == 0 ? "" : " It rests on a track in doubt.";
        string page = $"/conjunctions?id={Uri.EscapeDataString(riskiest.Id)}";
        EventView? warning = list.EventsOf[c.First.Name]
            .LastOrDefault(e =>
                e.Event == Watchlist.WarningEvent && e.Detail.Contains(riskiest.Id, StringComparison.Ordinal)
            );
        return new(
            AttentionKind.CloseApproach.Name,
            Urgent,
            $"{c.First.Name} and {c.Second.Name} will pass {Show.Length(c.Miss)} apart at {Show.Time(c.Time)[5..]}, "
                + $"{chance}.{again}{doubt}",
            [c.First.Name, c.Second.Name],
            new("The encounter", page),
            riskiest.Burns.IsEmpty
                ? new("Observe both before then", ProductsPage.Address("next"))
                : new($"Weigh the burns that {Show.Cut(c.First.Name, 40)} could make", page)
        )
        {
            FoundUtc = warning?.TimeUtc,
            Ongoing = true,
        };
    }

    /// <summary>The warnings about one cloud that have not cleared.</summary>
    private static IEnumerable<EventView> Risks(Attention list, string parent) =>
        list
            .Events.Where(e => e.Event is CloudWarnings.WarningEvent or CloudWarnings.ClearedEvent)
            .Where(e => e.Detail.Contains(CloudWarnings.Source(parent), StringComparison.Ordinal))
            .GroupBy(e => e.Object, (_, all) => all.Last())
            .Where(e => e.Event == CloudWarnings.WarningEvent);
}
