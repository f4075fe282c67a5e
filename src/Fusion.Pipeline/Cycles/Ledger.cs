using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>What the steps of one cycle have to work on.</summary>
/// <param name="Deliveries">Tagged observations whose station has now become known.</param>
internal sealed record CycleWork(
    V1.Mark Mark,
    IReadOnlyCollection<V1.TrackerBatch> Deliveries,
    ImmutableArray<Sighting> Untagged,
    ImmutableArray<V1.TrackReport> Reports
)
{
    /// <summary>The observations that waited in vain for their station.</summary>
    public ImmutableArray<V1.Rejection> Expired { get; init; } = [];

    public ImmutableArray<V1.CloudNotice> Notices { get; init; } = [];

    /// <inheritdoc cref="Ledger.Hypotheses"/>
    public V1.Hypotheses Hypotheses { get; init; } = new();
}

/// <summary>
/// The coordinator's state: how far the log is worked through, the stations, what was refused, and every object's
/// newest report.
/// </summary>
internal sealed record Ledger : IWireForm
{
    /// <summary>An observation waits this many marks for its station.</summary>
    public const int MarksToWait = 24;

    /// <summary>A service keeps this many of the newest rejections, and of the steps' events.</summary>
    public const int MostKept = 10_000;

    /// <summary>The mark of the last cycle gathered.</summary>
    public V1.Mark Mark { get; init; } = new();

    public ImmutableDictionary<int, long> Offsets { get; init; } = [];

    public ImmutableSortedDictionary<string, V1.Station> Stations { get; init; } =
        ImmutableSortedDictionary.Create<string, V1.Station>(StringComparer.Ordinal);

    public ImmutableArray<V1.Ledger.Types.Waiting> Waiting { get; init; } = [];

    public ImmutableList<V1.Rejection> Rejections { get; init; } = [];

    public long RejectedObservations { get; init; }

    public ImmutableSortedDictionary<string, V1.TrackReport> Objects { get; init; } =
        ImmutableSortedDictionary.Create<string, V1.TrackReport>(StringComparer.Ordinal);

    /// <summary>The objects that the last cycle's own steps changed, which every step sees in the next.</summary>
    public ImmutableArray<string> Carried { get; init; } = [];

    /// <summary>What the steps announced, oldest first.</summary>
    public ImmutableList<V1.ObjectEvent> Events { get; init; } = [];

    /// <summary>The newest list in the log.</summary>
    public V1.Hypotheses Hypotheses { get; init; } = new();

    /// <summary>
    /// Each designator that the log has used as an object's name, with the object that it stands for.
    /// </summary>
    public ImmutableDictionary<string, string> Designated { get; init; } = [];

    public static Ledger From(object state) => state as Ledger ?? From((V1.Ledger)state);

    /// <summary>
    /// Of each object's reports the one that holds all the others, in the order of the objects' names.
    /// </summary>
    public static ImmutableArray<V1.TrackReport> Newest(IEnumerable<V1.TrackReport> reports) =>
        [
            .. reports
                .GroupBy(report => report.Object)
                .Select(group => group.MaxBy(report => report.Version)!)
                .OrderBy(report => report.Object, StringComparer.Ordinal),
        ];

    public IMessage ToWire() =>
        new V1.Ledger
        {
            Mark = Mark,
            Offsets = { Offsets },
            Stations = { Stations.Values },
            Waiting = { Waiting },
            Rejections = { Rejections },
            RejectedObservations = RejectedObservations,
            Objects = { Objects.Values },
            Carried = { Carried },
            Hypotheses = Hypotheses,
            Events = { Events },
            Designators = { Designated },
        };

    public V1.Release Release(int partition) =>
        new()
        {
            ClosedCycle = Mark.Sequence,
            NextOffset = Offsets.GetValueOrDefault(partition),
            Stations = { Stations.Values },
            Designators = { Designated },
        };

    /// <summary>
    /// Takes in every partition's part of a cycle. Nothing in the outcome depends on how the messages were spread over
    /// partitions.
    /// </summary>
    public (Ledger Ledger, CycleWork Work) Gather(V1.CycleGathered cycle)
    {
        V1.Mark mark = cycle.Partitions[0].Mark;
        var stations = Stations.SetItems(
            cycle
                .Partitions.SelectMany(part => part.Stations)
                .Select(station => KeyValuePair.Create(station.Name, station))
        );
        Dictionary<string, Station> known = stations.ToDictionary(entry => entry.Key, entry => entry.Value.ToStation());
        NameIndex spellings = NameIndex.Of(known.Keys);
        ImmutableArray<V1.TrackReport> reports = Newest(cycle.Partitions.SelectMany(part => part.Reports));
        ImmutableDictionary<string, string> designated = Designators.After(
            Designated,
            cycle,
            Objects.Values.Concat(reports)
        );
        var batcher = new Batcher("waiting", mark.Sequence);
        foreach (
            V1.Prior prior in cycle
                .Partitions.SelectMany(part => part.UnroutedPriors)
                .OrderBy(prior => prior.Object, StringComparer.Ordinal)
        )
        {
            batcher.Add(prior.ToPrior() with { Object = ObjectNamed(prior.Object) });
        }

        List<V1.Ledger.Types.Waiting> waiting = [];
        List<V1.Rejection> rejections = [.. cycle.Partitions.SelectMany(part => part.Rejections)];
        int fromReaders = rejections.Count;
        List<Sighting> untagged = [];
        var unrouted = Waiting.Concat(
            cycle
                .Partitions.SelectMany(part => part.Unrouted)
                .Select(seen => new V1.Ledger.Types.Waiting { Observation = seen, SinceCycle = mark.Sequence })
        );
        foreach (
            var (entry, seen) in unrouted
                .Select(entry => (entry, seen: Named(entry.Observation.ToObservation())))
                .OrderBy(pair => pair.seen, Comparer<Observation>.Create(InOrder))
        )
        {
            string? unknown =
                !known.ContainsKey(seen.Station) ? seen.Station
                : seen.Transmitter.Length > 0 && !known.ContainsKey(seen.Transmitter) ? seen.Transmitter
                : null;
            if (
                unknown is null
                && new Sighting(seen, known[seen.Station], known.GetValueOrDefault(seen.Transmitter)) is var sighting
            )
            {
                untagged.AddRange(seen.Object.Length == 0 ? [sighting] : []);
                batcher.Add(seen.Object, seen.Object.Length == 0 ? [] : [sighting]);
            }
            else if (mark.Flush || mark.Sequence - entry.SinceCycle >= MarksToWait)
            {
                rejections.Add(seen.Reject(Names.UnknownStation(unknown!, stations.Keys)));
            }
            else
            {
                waiting.Add(entry);
            }
        }

        Ledger next = (this with { Mark = mark, Stations = stations, Designated = designated, Waiting = [.. waiting] })
            .Refuse(rejections)
            .Note(reports);
        next = next with
        {
            Offsets = cycle.Partitions.ToImmutableDictionary(part => part.Partition, part => part.NextOffset),
        };
        next = next with
        {
            Hypotheses = cycle.Partitions.LastOrDefault(part => part.Hypotheses is not null)?.Hypotheses ?? Hypotheses,
        };
        return (
            next,
            new(
                mark,
                batcher.Batches,
                [.. untagged],
                Newest(reports.Select(report => report.Object).Concat(Carried).Select(name => next.Objects[name]))
            )
            {
                Hypotheses = next.Hypotheses,
                Expired = [.. rejections.Skip(fromReaders)],
                Notices =
                [
                    .. cycle
                        .Partitions.SelectMany(part => part.Notices)
                        .Select(notice => new V1.CloudNotice(notice) { Parent = ObjectNamed(notice.Parent) })
                        .OrderBy(notice => notice.ToString(), StringComparer.Ordinal),
                ],
            }
        );

        string ObjectNamed(string name) => designated.GetValueOrDefault(name, name);

        string StationNamed(string name) =>
            name.Length == 0 || known.ContainsKey(name) ? name : spellings.Find(name) ?? name;

        Observation Named(Observation seen) =>
            seen with
            {
                Object = ObjectNamed(seen.Object),
                Station = StationNamed(seen.Station),
                Transmitter = StationNamed(seen.Transmitter),
            };
    }

    public Ledger Close(V1.CycleClosed cycle) =>
        Note([.. cycle.Reports]).Refuse([.. cycle.Rejections]) with
        {
            Carried = [.. cycle.Reports.Select(report => report.Object)],
            Events = Events.AddRange(cycle.Events),
        };

    /// <summary>Lets go of the oldest rejections and events. The counts stay whole.</summary>
    public Ledger Trim() =>
        this with
        {
            Rejections = Rejections.RemoveRange(0, Math.Max(0, Rejections.Count - MostKept)),
            Events = Events.RemoveRange(0, Math.Max(0, Events.Count - MostKept)),
        };

    private static Ledger From(V1.Ledger w) =>
        new()
        {
            Mark = w.Mark,
            Offsets = w.Offsets.ToImmutableDictionary(),
            Stations = w.Stations.ToImmutableSortedDictionary(
                station => station.Name,
                station => station,
                StringComparer.Ordinal
            ),
            Waiting = [.. w.Waiting],
            Rejections = [.. w.Rejections],
            RejectedObservations = w.RejectedObservations,
            Objects = w.Objects.ToImmutableSortedDictionary(
                report => report.Object,
                report => report,
                StringComparer.Ordinal
            ),
            Carried = [.. w.Carried],
            Hypotheses = w.Hypotheses ?? new(),
            Events = [.. w.Events],
            Designated = w.Designators.ToImmutableDictionary(),
        };

    private static int InOrder(Observation a, Observation b) =>
        Observation.Compare(a, b) is not 0 and var order
            ? order
            : string.CompareOrdinal($"{a.Object}\n{a.Track}\n{a.Origin}", $"{b.Object}\n{b.Track}\n{b.Origin}");

    private Ledger Note(ImmutableArray<V1.TrackReport> reports)
    {
        // A tracker repeats a cycle's refusals in every report of that cycle.
        IEnumerable<V1.Rejection> fresh = reports.SelectMany(report =>
            report.Rejections.Skip(
                Objects.GetValueOrDefault(report.Object) is { } last && last.Cycle == report.Cycle
                    ? last.Rejections.Count
                    : 0
            )
        );
        return Refuse([.. fresh]) with
        {
            Objects = Objects.SetItems(reports.Select(report => KeyValuePair.Create(report.Object, report))),
        };
    }

    private Ledger Refuse(List<V1.Rejection> rejections) =>
        this with
        {
            Rejections = Rejections.AddRange(
                rejections
                    .OrderBy(r => r.Source, StringComparer.Ordinal)
                    .ThenBy(r => r.Line)
                    .ThenBy(r => r.Reason, StringComparer.Ordinal)
            ),
            RejectedObservations = RejectedObservations + rejections.Count(rejection => rejection.IsObservation),
        };
}
