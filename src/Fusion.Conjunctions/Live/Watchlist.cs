using System.Globalization;

namespace Fusion.Conjunctions;

/// <summary>What live screening looks for.</summary>
/// <param name="Ahead">The seconds past the newest observation.</param>
/// <param name="Within">The greatest miss distance, in metres.</param>
/// <param name="Radius">The sum of two bodies' radii, in metres. Null assumes one.</param>
/// <param name="Threshold">The probability that raises a warning.</param>
internal sealed record WatchSettings(double Ahead, double Within, double? Radius, double Threshold)
{
    /// <summary>In metres. Public screening services commonly use it.</summary>
    public const double DefaultWithin = 5000;
}

/// <summary>
/// The encounters that lie ahead. A step screens the objects whose orbits have changed, and all objects over the
/// window's new end. What it finds goes to the encounters that it is a new estimate of.
/// </summary>
internal sealed record Watchlist
{
    public const string WarningEvent = "conjunction";
    public const string ClearedEvent = "conjunction-cleared";

    /// <summary>Bounds what is stored. Beyond it the least risky are dropped, and counted.</summary>
    public const int MostEncounters = 20_000;

    /// <summary>A warning clears under this share of the threshold, so that one near it does not come and go.</summary>
    public const double ClearingShare = 0.1;

    /// <summary>The first estimate is kept, and the newest.</summary>
    private const int MostEstimates = 48;

    /// <summary>Burns are planned for this many of the riskiest warnings.</summary>
    private const int MostPlans = 50;

    /// <summary>An encounter that was ever notable is kept this many seconds after its time.</summary>
    private const double KeptAfter = 7 * Constants.Day;

    public ImmutableSortedDictionary<string, Encounter> Encounters { get; init; } =
        ImmutableSortedDictionary.Create<string, Encounter>(StringComparer.Ordinal);

    /// <summary>Those of the last step, and its window. Null before the first.</summary>
    public WatchSettings? Settings { get; init; }

    public Epoch From { get; init; }

    public Epoch To => From + (Settings?.Ahead ?? 0);

    /// <summary>The encounters that were dropped for want of room, since the first step.</summary>
    public long Dropped { get; init; }

    /// <param name="objects">The whole catalogue, as of <paramref name="now"/>.</param>
    /// <param name="changed">The objects whose orbits are new since the last step.</param>
    public (Watchlist Next, List<(string Object, TrackEvent Event)> Events) Advance(
        IReadOnlyList<ScreenedObject> objects,
        IReadOnlySet<string> changed,
        Epoch now,
        WatchSettings settings,
        CancellationToken cancel = default
    )
    {
        Screen window = new Screen(now, now + settings.Ahead, settings.Within).Covering(objects, cancel);
        Epoch screenedTo = settings == Settings ? Epoch.Max(now, To) : now;

        // A slow pair is given at its closest, so once that has gone by it has a new closest.
        Conjunction[] open = [.. Encounters.Values.Where(known => known.IsOpen).Select(known => known.Conjunction)];
        HashSet<string> stale =
        [
            .. changed,
            .. open.Where(known => known.IsSlow && known.Time < now).Select(known => known.First.Name),
            .. open.SelectMany(known => (string[])[known.First.Name, known.Second.Name])
                .Except(objects.Select(body => body.Name)),
        ];
        List<Approach> found = [];
        if (screenedTo > now && stale.Count > 0)
        {
            Screen again = window with { To = screenedTo, IsPrimary = body => stale.Contains(body.Name) };
            found.AddRange(again.Run(objects, cancel).Approaches.Select(approach => approach.InOrder()));
        }

        if (window.To > screenedTo)
        {
            found.AddRange((window with { From = screenedTo }).Run(objects, cancel).Approaches);
        }

        bool IsRescreened(Encounter known) =>
            settings != Settings
            || stale.Contains(known.Conjunction.First.Name)
            || stale.Contains(known.Conjunction.Second.Name);
        Dictionary<string, Encounter> estimated = Estimate(found, IsRescreened, changed, now, settings, cancel);
        IEnumerable<Encounter> others = Encounters
            .Values.Where(known => !estimated.ContainsKey(known.Id))
            .Select(known => Aged(known, IsRescreened(known), now))
            .OfType<Encounter>();
        Encounter[] all = [.. Encounter.ByRisk(estimated.Values.Concat(others))];
        if (stale.Count + found.Count > 0)
        {
            PlanBurns(all, estimated, objects, window, settings.Threshold, cancel);
        }

        Watchlist next = this with
        {
            Encounters = all.Take(MostEncounters)
                .ToImmutableSortedDictionary(encounter => encounter.Id, encounter => encounter, StringComparer.Ordinal),
            Settings = settings,
            From = now,
            Dropped = Dropped + Math.Max(0, all.Length - MostEncounters),
        };
        return (next, [.. all.SelectMany(encounter => EventsOf(encounter, now))]);
    }

    /// <summary>An encounter of which there is no new estimate. Null if it is to be forgotten.</summary>
    private static Encounter? Aged(Encounter known, bool wasRescreened, Epoch now)
    {
        if (known.Conjunction.Time >= now)
        {
            return wasRescreened && known.IsOpen ? known with { Status = EncounterStatus.Withdrawn, Burns = [] }
                : known.Burns.Any(burn => burn.Time < now)
                    ? known with
                    {
                        Burns = known.Burns.RemoveAll(burn => burn.Time < now),
                    }
                : known;
        }

        bool worthKeeping =
            known.Status != EncounterStatus.Withdrawn
            && now - known.Conjunction.Time < KeptAfter
            && known.History.Any(estimate => estimate.Probability > Conjunction.Notable);
        return !worthKeeping ? null
            : known.IsOpen ? known with { Status = EncounterStatus.Passed, Burns = [] }
            : known;
    }

    private static Encounter Updated(Encounter? known, Conjunction conjunction, Epoch now, double threshold)
    {
        double bar = known?.Status == EncounterStatus.Warning ? ClearingShare * threshold : threshold;
        ImmutableArray<EncounterEstimate> history = (known?.History ?? [])
            .RemoveAll(estimate => estimate.Known == now)
            .Add(new(now, conjunction.Time, conjunction.Miss, conjunction.Probability));
        return new(
            known?.Id ?? Encounter.IdOf(conjunction),
            conjunction,
            conjunction.Risk >= bar ? EncounterStatus.Warning : EncounterStatus.Watched,
            history.Length > MostEstimates ? history.RemoveAt(1) : history
        );
    }

    /// <summary>Gives the first encounters their burns, in place. Older burns are screened again too.</summary>
    private static void PlanBurns(
        Encounter[] byRisk,
        Dictionary<string, Encounter> estimated,
        IReadOnlyList<ScreenedObject> objects,
        Screen window,
        double threshold,
        CancellationToken cancel
    )
    {
        int count = byRisk
            .Take(MostPlans)
            .TakeWhile(first => first.IsOpen && first.Conjunction.Risk >= threshold)
            .Count();
        var plans = new (Conjunction, ImmutableArray<AvoidanceBurn>)[count];
        Parallel.For(0, count, Screen.OnAllCores(cancel), i =>
        {
            Encounter encounter = byRisk[i];
            bool needsPlan = estimated.ContainsKey(encounter.Id) || encounter.Burns.IsEmpty;
            plans[i] = (
                encounter.Conjunction,
                needsPlan ? Avoidance.Plan(encounter.Conjunction, threshold, window.From) : encounter.Burns
            );
        });
        foreach (var (i, burns) in Avoidance.Rescreen(plans, objects, window, cancel).Index())
        {
            byRisk[i] = burns.SequenceEqual(byRisk[i].Burns) ? byRisk[i] : byRisk[i] with { Burns = burns };
        }
    }

    /// <summary>
    /// The encounters that some approaches give, each under the id of the one that it is an estimate of.
    /// </summary>
    private Dictionary<string, Encounter> Estimate(
        List<Approach> found,
        Func<Encounter, bool> isRescreened,
        IReadOnlySet<string> changed,
        Epoch now,
        WatchSettings settings,
        CancellationToken cancel
    )
    {
        ILookup<(string, string), Encounter> byPair = Encounters
            .Values.Where(known => known.Status != EncounterStatus.Passed)
            .ToLookup(known => Encounter.PairOf(known.Conjunction.First.Name, known.Conjunction.Second.Name));
        HashSet<string> taken = [];
        HashSet<(string, string)> slowPairs = [];
        List<(Approach Approach, Encounter? Known)> matches = [];
        foreach (Approach approach in found.OrderBy(approach => approach.Miss))
        {
            var pair = Encounter.PairOf(approach.First.Name, approach.Second.Name);
            Encounter? known = byPair[pair]
                .Where(other => !taken.Contains(other.Id) && Encounter.IsSame(other.Conjunction, approach))
                .MinBy(other => Math.Abs(other.Conjunction.Time - approach.Time));
            bool standsAsItIs =
                known is { IsOpen: true } && !isRescreened(known) && known.Conjunction.Miss <= approach.Miss;
            bool hasCloser = approach.Speed < Approach.SlowSpeed && !slowPairs.Add(pair);
            if (!standsAsItIs && !hasCloser)
            {
                matches.Add((approach, known));
                taken.UnionWith(known is null ? [] : [known.Id]);
            }
        }

        var updated = new Encounter[matches.Count];
        Parallel.For(0, matches.Count, Screen.OnAllCores(cancel), i =>
            updated[i] = Updated(
                matches[i].Known,
                Conjunction.Assess(matches[i].Approach, settings.Radius, Unchanged(matches[i].Known)),
                now,
                settings.Threshold
            )
        );
        return updated.DistinctBy(encounter => encounter.Id).ToDictionary(encounter => encounter.Id);

        // A withdrawn encounter has not followed its orbits.
        ConjunctionObject[] Unchanged(Encounter? known) =>
            known is { IsOpen: true, Conjunction: var pair } && settings == Settings
                ? Array.FindAll([pair.First, pair.Second], body => !changed.Contains(body.Name))
                : [];
    }

    /// <summary>An event, under the first object's name, if a warning has begun or cleared.</summary>
    private IEnumerable<(string, TrackEvent)> EventsOf(Encounter encounter, Epoch now)
    {
        bool warned = Encounters.GetValueOrDefault(encounter.Id)?.Status == EncounterStatus.Warning;
        bool warns = encounter.Status == EncounterStatus.Warning;
        if (warned == warns || encounter.Status == EncounterStatus.Passed)
        {
            return [];
        }

        Conjunction c = encounter.Conjunction;
        bool withdrawn = encounter.Status == EncounterStatus.Withdrawn;
        string finding = withdrawn
            ? "it no longer comes within the screening distance"
            : string.Join("; ", c.Caveats().Prepend(Summary(c)));
        string detail = $"encounter {encounter.Id} with {c.Second.Name}: {finding}";
        double? value = withdrawn ? null : c.Probability;
        return [(c.First.Name, new(now, warns ? WarningEvent : ClearedEvent, c.Time, c.Time, value, detail))];

        static string Summary(Conjunction c) =>
            string.Create(
                CultureInfo.InvariantCulture,
                $"a miss of {c.Miss:F0} m, with a probability of {c.Probability:0.0e0}"
            );
    }
}
