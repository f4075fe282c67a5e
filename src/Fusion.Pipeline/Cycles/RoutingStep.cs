using Google.Protobuf;
using Waiting = Fusion.V1.Ledger.Types.Waiting;

namespace Fusion.Pipeline;

/// <summary>
/// Keeps the stations and the designators in use, and routes what the readers could not. Nothing in its outcome depends
/// on how the messages were spread over partitions.
/// </summary>
internal sealed class RoutingStep : IStep<V1.RoutingState>
{
    /// <summary>An observation waits this many marks for its station.</summary>
    private const int MarksToWait = 24;

    /// <summary>The sender of its deliveries. Trackers have stored it.</summary>
    private const string Sender = "waiting";

    public string Name => "routing";

    public V1.RoutingState Initial => new() { Routing = new() };

    /// <param name="designators">Each in use, with the object that it stands for now.</param>
    public static (V1.RoutingState State, V1.StageOutput Output) Route(
        V1.RoutingState state,
        V1.CycleGathered cycle,
        IDictionary<string, string> designators
    )
    {
        V1.Mark mark = cycle.Partitions[0].Mark;
        var stations = new SortedDictionary<string, V1.Station>(StringComparer.Ordinal);
        foreach (
            V1.Station station in state.Routing.Stations.Concat(cycle.Partitions.SelectMany(part => part.Stations))
        )
        {
            stations[station.Name] = station;
        }

        var names = new RoutedNames(
            stations.ToDictionary(entry => entry.Key, entry => entry.Value.ToStation()),
            designators
        );
        var batcher = new Batcher(Sender, mark.Sequence);
        foreach (
            V1.Prior prior in cycle
                .Partitions.SelectMany(part => part.UnroutedPriors)
                .OrderBy(prior => prior.Object, StringComparer.Ordinal)
        )
        {
            batcher.Add(prior.ToPrior() with { Object = names.Object(prior.Object) });
        }

        var next = new V1.RoutingState
        {
            Routing = new() { Stations = { stations.Values }, Designators = { designators } },
        };
        var output = new V1.StageOutput { Routing = next.Routing, Notices = { Notices(cycle, names) } };
        List<Sighting> untagged = [];
        Dictionary<string, string> reasons = [];
        foreach (var (entry, seen) in Unrouted(state, cycle, names))
        {
            if (names.UnknownStation(seen) is not { } unknown)
            {
                if (seen.Object.Length == 0)
                {
                    untagged.Add(names.Sighting(seen));
                }
                else
                {
                    batcher.Add(seen.Object, [names.Sighting(seen)]);
                }
            }
            else if (mark.Flush || mark.Sequence - entry.SinceCycle >= MarksToWait)
            {
                if (!reasons.TryGetValue(unknown, out string? reason))
                {
                    reason = Names.UnknownStation(unknown, reasons.Count < Names.MostSuggestions ? stations.Keys : []);
                    reasons[unknown] = reason;
                }

                output.Rejections.Add(seen.Reject(reason));
            }
            else
            {
                next.Waiting.Add(entry);
            }
        }

        next.Routing.Waiting = next.Waiting.Count;
        output.Deliveries.AddRange(batcher.Batches);
        output.Untagged = untagged.ToWire();
        return (next.Equals(state) ? state : next, output);
    }

    public async Task<(V1.RoutingState State, V1.StageOutput Output)> AdvanceAsync(
        V1.RoutingState state,
        V1.StageInput input,
        NodeContext node,
        CancellationToken cancel
    )
    {
        string[] used = Designators.InUse(state.Routing, input.Gathered);
        (string, string)[] holders = used.Length == 0 ? [] : await node.Catalogue.HoldersAsync(used, cancel);
        return Route(state, input.Gathered, Designators.Resolve(used, holders));
    }

    public ByteString Save(V1.RoutingState state) => state.ToByteString();

    public V1.RoutingState Load(ByteString saved) => V1.RoutingState.Parser.ParseFrom(saved);

    private static IEnumerable<V1.CloudNotice> Notices(V1.CycleGathered cycle, RoutedNames names) =>
        cycle
            .Partitions.SelectMany(part => part.Notices)
            .Select(notice => new V1.CloudNotice(notice) { Parent = names.Object(notice.Parent) })
            .OrderBy(notice => notice.ToString(), StringComparer.Ordinal);

    /// <summary>Those that were waiting and those of this cycle, in time order and under their known names.</summary>
    private static IEnumerable<(Waiting Entry, Observation Seen)> Unrouted(
        V1.RoutingState state,
        V1.CycleGathered cycle,
        RoutedNames names
    ) =>
        cycle
            .Partitions.SelectMany(part =>
                part.Unrouted.Select(seen => new Waiting { Observation = seen, SinceCycle = part.Mark.Sequence })
            )
            .Concat(state.Waiting)
            .Select(entry => (entry, seen: names.Rename(entry.Observation.ToObservation())))
            .OrderBy(pair => pair.seen, Comparer<Observation>.Create(InOrder));

    private static int InOrder(Observation a, Observation b)
    {
        int order = Observation.Compare(a, b);
        return order != 0
            ? order
            : string.CompareOrdinal($"{a.Object}\n{a.Track}\n{a.Origin}", $"{b.Object}\n{b.Track}\n{b.Origin}");
    }

    private sealed class RoutedNames(Dictionary<string, Station> stations, IDictionary<string, string> designators)
    {
        private readonly NameIndex _spellings = NameIndex.Of(stations.Keys);

        public string Object(string name) => designators.TryGetValue(name, out string? known) ? known : name;

        public Observation Rename(Observation seen) =>
            seen with
            {
                Object = Object(seen.Object),
                Station = Station(seen.Station),
                Transmitter = Station(seen.Transmitter),
            };

        public string? UnknownStation(Observation seen)
        {
            if (!stations.ContainsKey(seen.Station))
            {
                return seen.Station;
            }

            return seen.Transmitter.Length == 0 || stations.ContainsKey(seen.Transmitter) ? null : seen.Transmitter;
        }

        public Sighting Sighting(Observation seen) =>
            new(seen, stations[seen.Station], stations.GetValueOrDefault(seen.Transmitter));

        private string Station(string name) =>
            name.Length == 0 || stations.ContainsKey(name) ? name : _spellings.Find(name) ?? name;
    }
}
