using Fusion.Conjunctions;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <param name="Events">The newest, oldest first.</param>
internal sealed record ScreeningState(
    Watchlist Watchlist,
    V1.ScreeningStanding Standing,
    ImmutableList<V1.ObjectEvent> Events
)
{
    public ImmutableArray<V1.ScreeningState.Types.Cloud> Clouds { get; init; } = [];

    /// <summary>Made when it is first asked for, and shared by the questions that follow.</summary>
    public Lazy<Encounter[]> ByRisk { get; } = new(() => [.. Encounter.ByRisk(Watchlist.Encounters.Values)]);
}

/// <summary>
/// Live screening. It follows a closed cycle, reads the orbits as they stood at its mark, and stores only the
/// encounters.
/// </summary>
internal sealed class ScreeningStep : IStep<ScreeningState>
{
    public const string Topic = "conjunctions";

    private const int MostEvents = 10_000;

    /// <summary>All are counted, and this many are named.</summary>
    private const int MostUnscreened = 1000;

    private readonly ScreenedOrbits _orbits = new();

    public string Name => Topic;

    public ScreeningState Initial { get; } = new(new(), new(), []);

    public async Task<(ScreeningState State, V1.StageOutput Output)> AdvanceAsync(
        ScreeningState state,
        V1.StageInput input,
        NodeContext node,
        CancellationToken cancel
    )
    {
        if (node.Settings.Model.Watch() is not { } settings || input.Mark.Time?.ToEpoch() is not { } now)
        {
            return (state, new());
        }

        long cycle = input.Mark.Sequence;
        Conditions conditions = await node.Environment.InCycleAsync(cycle, cancel);
        await _orbits.ReadAsync(node, cycle, conditions, cancel);
        HashSet<string> changed = _orbits.ChangedAfter(state.Standing.Cycle);
        Watchlist before = state.Watchlist;
        if (changed.Count + input.CloudCensus.Count == 0 && now == before.From && settings == before.Settings)
        {
            return (state, new());
        }

        ScreenedObject[] objects = _orbits.Usable(now);
        var (after, events) = await Workers.Alone(
            () => before.Advance(objects, changed, now, settings, cancel),
            cancel
        );
        var warnings = new CloudWarnings(
            objects,
            now,
            settings,
            conditions.Settings.CloudModel().Forces with
            {
                Cancel = cancel,
            }
        );
        var clouds = await Workers.Alone(() => warnings.Advance(state.Clouds, input.CloudCensus), cancel);
        Unscreened[] unscreened = [.. _orbits.Unscreened(after.From, after.To)];
        var standing = new V1.ScreeningStanding
        {
            Cycle = cycle,
            Settings = node.Settings.Model.Screening,
            From = input.Mark.Time,
            Dropped = after.Dropped,
            UnscreenedCount = unscreened.Length,
            Unscreened = { unscreened.Take(MostUnscreened).Select(ToWire) },
        };
        var output = new V1.StageOutput
        {
            Events =
            {
                events.Select(entry => new V1.ObjectEvent { Object = entry.Object, Event = entry.Event.ToWire() }),
                warnings.Events,
            },
            Publications = { node.Log is KafkaLog ? News(before, after, cycle) : [] },
        };
        return (
            new(after, standing, state.Events.AddRange(output.Events).Newest(MostEvents)) { Clouds = clouds },
            output
        );
    }

    public IMessage Answer(ScreeningState state, object query)
    {
        var asked = (V1.EncounterQuery)query;
        Encounter[] all = state.ByRisk.Value;
        Encounter[] wanted = [.. all.Where(encounter => Matches(encounter, asked))];
        return new V1.EncounterPage
        {
            Standing = state.Standing,
            Total = wanted.Length,
            Encounters = { wanted.Skip(asked.Offset).Take(asked.Limit).Select(ConjunctionWire.ToWire) },
            Events = { asked.WithEvents ? state.Events : [] },
            Open = all.Count(encounter => encounter.IsOpen),
            Warnings = all.Count(encounter => encounter.Status == EncounterStatus.Warning),
            GreatestProbability = all is [{ IsOpen: true } riskiest, ..] ? riskiest.Conjunction.Risk : 0,
        };
    }

    public ByteString Save(ScreeningState state) => SaveChange(Initial, state);

    public ScreeningState Load(ByteString saved) => LoadChange(Initial, saved);

    public ByteString SaveChange(ScreeningState before, ScreeningState after)
    {
        int keptEvents = after.Events.KeptFrom(before.Events);
        return new V1.ScreeningState
        {
            Standing = after.Standing,
            Encounters = { Changed(before.Watchlist, after.Watchlist).Select(ConjunctionWire.ToWire) },
            Forgotten = { before.Watchlist.Encounters.Keys.Except(after.Watchlist.Encounters.Keys) },
            KeptEvents = keptEvents,
            Clouds = { after.Clouds },
            Events = { after.Events.Skip(keptEvents) },
        }.ToByteString();
    }

    public ScreeningState LoadChange(ScreeningState before, ByteString change)
    {
        V1.ScreeningState w = V1.ScreeningState.Parser.ParseFrom(change);
        var watchlist = new Watchlist
        {
            Encounters = before
                .Watchlist.Encounters.RemoveRange(w.Forgotten)
                .SetItems(w.Encounters.Select(encounter => KeyValuePair.Create(encounter.Id, encounter.ToEncounter()))),
            Settings = w.Standing.Watch(),
            From = w.Standing.From?.ToEpoch() ?? default,
            Dropped = w.Standing.Dropped,
        };
        return new(watchlist, w.Standing, before.Events.Newest(w.KeptEvents).AddRange(w.Events))
        {
            Clouds = [.. w.Clouds],
        };
    }

    private static V1.ScreeningStanding.Types.Unscreened ToWire(Unscreened entry) =>
        new() { Object = entry.Object, Reason = entry.Reason };

    private static IEnumerable<Encounter> Changed(Watchlist before, Watchlist after) =>
        after.Encounters.Values.Where(now => !ReferenceEquals(now, before.Encounters.GetValueOrDefault(now.Id)));

    /// <summary>The topic's records. An open encounter that is forgotten is closed there too.</summary>
    private static IEnumerable<V1.Publication> News(Watchlist before, Watchlist after, long cycle)
    {
        IEnumerable<Encounter> closed =
            from old in before.Encounters.Values
            where old.IsOpen && !after.Encounters.ContainsKey(old.Id)
            select old with
            {
                Status = old.Conjunction.Time < after.From ? EncounterStatus.Passed : EncounterStatus.Withdrawn,
            };
        return Changed(before, after)
            .Concat(closed)
            .Select(encounter => Publications.Of(Topic, encounter.Id, encounter.ToUpdate(), cycle));
    }

    private static bool Matches(Encounter encounter, V1.EncounterQuery query) =>
        (query.Id.Length == 0 || query.Id == encounter.Id)
        && (
            query.Object.Length == 0
            || query.Object == encounter.Conjunction.First.Name
            || query.Object == encounter.Conjunction.Second.Name
        )
        && (query.Statuses.Count == 0 || query.Statuses.Contains((V1.Encounter.Types.Status)encounter.Status));
}
