using Google.Protobuf;
using Microsoft.Extensions.Logging;
using Waiting = Fusion.V1.Ledger.Types.Waiting;

namespace Fusion.Pipeline;

/// <summary>
/// Keeps the stations and the designators in use, and routes what the readers could not. Nothing in its outcome depends
/// on how the messages were spread over partitions.
/// </summary>
internal sealed class RoutingStep : IStep<V1.RoutingState>
{
    /// <summary>The sender of its deliveries. Trackers have stored it.</summary>
    private const string Sender = "waiting";

    /// <summary>The reasons for waiting that the status lists.</summary>
    private const int MostReasons = 20;

    public string Name => "routing";

    public V1.RoutingState Initial => new() { Routing = new() };

    /// <summary>Each as it is defined at the end of a cycle.</summary>
    public static SortedDictionary<string, V1.Station> Stations(V1.Routing before, V1.CycleGathered cycle)
    {
        var stations = new SortedDictionary<string, V1.Station>(StringComparer.Ordinal);
        foreach (V1.Station station in before.Stations.Concat(cycle.Partitions.SelectMany(part => part.Stations)))
        {
            stations[station.Name] = station;
        }

        return stations;
    }

    /// <param name="designators">Each in use, with the object that it stands for now.</param>
    /// <param name="corrections">Those that were made in this cycle.</param>
    public static (V1.RoutingState State, V1.StageOutput Output) Route(
        V1.RoutingState state,
        V1.CycleGathered cycle,
        IDictionary<string, string> designators,
        IEnumerable<V1.CorrectionRecord> corrections
    )
    {
        V1.Mark mark = cycle.Partitions[0].Mark;
        SortedDictionary<string, V1.Station> stations = Stations(state.Routing, cycle);
        var names = new RoutedNames(
            stations.ToDictionary(entry => entry.Key, entry => entry.Value.ToStation()),
            designators
        );
        var round = new Round(mark, names);
        IEnumerable<V1.Prior> priors = cycle.Partitions.SelectMany(part => part.UnroutedPriors);
        foreach (V1.Prior prior in priors.OrderBy(prior => prior.Object, StringComparer.Ordinal))
        {
            round.Batcher.Add(prior.ToPrior() with { Object = names.Object(prior.Object) });
        }

        (long, Correction)[] made =
        [
            .. corrections.Select(record => (record.Number, record.Correction.ToCorrection())),
        ];
        foreach (var (row, seen) in Unrouted(state, cycle, names))
        {
            round.Take(HeldRows.Corrected(row, seen, made), seen);
        }

        round.GiveUpBeyond(HeldRows.MostHeld);
        var next = new V1.RoutingState
        {
            Routing = new() { Stations = { stations.Values }, Designators = { designators } },
            Waiting = { round.Held.Select(held => held.Row) },
            StationTimes = { StationProgress.After(state.StationTimes, cycle, stations.Keys) },
        };
        next.Routing.Waiting = next.Waiting.Count(row => !row.Reported && row.WithdrawnBy == 0);
        next.Routing.Awaited.AddRange(round.FirstOfEachReason().Take(MostReasons));
        next.Routing.ExtraHistoryS = StationProgress.ExtraHistory(next.StationTimes.Values, mark.Time?.ToEpoch());

        V1.StageOutput output = round.Output();
        output.Routing = next.Routing;
        output.Notices.AddRange(Notices(cycle, names));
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
        var routed = Route(state, input.Gathered, Designators.Resolve(used, holders), input.Corrections);
        foreach (V1.Rejection held in routed.State.Routing.Awaited.ExceptBy(state.Routing.Awaited.Select(Place), Place))
        {
            node.Monitor.Say(LogLevel.Warning, "waiting", held.ToRejection().ToString());
        }

        return routed;

        static (string, long) Place(V1.Rejection row) => (row.Source, row.Line);
    }

    public IMessage Answer(V1.RoutingState state, object query) =>
        new V1.RowCount
        {
            Rows = query is V1.Correction picking ? HeldRows.Count(state.Waiting, picking.ToCorrection()) : 0,
        };

    public ByteString Save(V1.RoutingState state) => state.ToByteString();

    public V1.RoutingState Load(ByteString saved) => V1.RoutingState.Parser.ParseFrom(saved);

    /// <summary>The stations' times change in every cycle, and the rows that wait seldom do.</summary>
    public ByteString SaveChange(V1.RoutingState before, V1.RoutingState after) =>
        after.Waiting.Equals(before.Waiting)
            ? Save(
                new()
                {
                    Routing = after.Routing,
                    StationTimes = { after.StationTimes },
                    SameWaiting = true,
                }
            )
            : Save(after);

    public V1.RoutingState LoadChange(V1.RoutingState before, ByteString change)
    {
        V1.RoutingState after = Load(change);
        after.Waiting.AddRange(after.SameWaiting ? before.Waiting : []);
        after.SameWaiting = false;
        return after;
    }

    private static IEnumerable<V1.CloudNotice> Notices(V1.CycleGathered cycle, RoutedNames names) =>
        cycle
            .Partitions.SelectMany(part => part.Notices)
            .Select(notice => new V1.CloudNotice(notice) { Parent = names.Object(notice.Parent) })
            .OrderBy(notice => notice.ToString(), StringComparer.Ordinal);

    /// <summary>
    /// Those that were waiting and those of this cycle, in time order and under their known names. One object's rows of
    /// one instant stay in the order in which they came, since the later may replace the earlier.
    /// </summary>
    private static IEnumerable<(Waiting Row, Observation Seen)> Unrouted(
        V1.RoutingState state,
        V1.CycleGathered cycle,
        RoutedNames names
    ) =>
        state
            .Waiting.Concat(
                cycle.Partitions.SelectMany(part =>
                    part.Unrouted.Select(seen => new Waiting { Observation = seen, SinceCycle = part.Mark.Sequence })
                )
            )
            .Select(row => (row, seen: names.Rename(row.Observation.ToObservation())))
            .OrderBy(pair => pair.seen, Comparer<Observation>.Create(InOrder));

    private static int InOrder(Observation a, Observation b)
    {
        int order = a.Time != b.Time ? a.Time.CompareTo(b.Time) : string.CompareOrdinal(a.Object, b.Object);
        if (order != 0 || a.Object.Length > 0)
        {
            return order;
        }

        order = Observation.Compare(a, b);
        return order != 0 ? order : string.CompareOrdinal($"{a.Track}\n{a.Origin}", $"{b.Track}\n{b.Origin}");
    }

    /// <summary>What becomes of the rows at one mark.</summary>
    private sealed class Round(V1.Mark mark, RoutedNames names)
    {
        private readonly Epoch? _now = mark.Time?.ToEpoch();
        private readonly V1.StageOutput _output = new();
        private readonly List<Sighting> _untagged = [];

        public Batcher Batcher { get; } = new(Sender, mark.Sequence);

        /// <summary>A row that is withdrawn has no reason.</summary>
        public List<(Waiting Row, Observation Seen, string? Reason)> Held { get; } = [];

        public void Take(Waiting row, Observation seen)
        {
            bool isFar = !row.Vouched && EventTime.IsFar(seen.Time, _now);
            string? unknown = names.UnknownStation(seen);
            string? reason =
                row.WithdrawnBy > 0 ? null : unknown ?? (isFar ? HeldRows.TooFar(seen, _now!.Value) : null);
            if (reason is null && row.Reported)
            {
                _output.Mended.Add(seen.Reject(""));
            }

            if (reason is null && row.WithdrawnBy == 0)
            {
                Deliver(names.Sighting(seen));
                return;
            }

            bool hasExpired = HeldRows.HasExpired(row, _now, isFar && unknown is null);
            bool reports = reason is not null && !row.Reported && (mark.Flush || hasExpired);
            if (reports)
            {
                _output.Rejections.Add(seen.Reject(reason!));
            }

            if (!hasExpired)
            {
                var kept = new Waiting
                {
                    Observation = row.Observation,
                    SinceCycle = row.SinceCycle,
                    Since = row.Since ?? mark.Time,
                    Reported = reason is not null && (row.Reported || reports),
                    WithdrawnBy = row.WithdrawnBy,
                    Vouched = row.Vouched,
                    IsFar = isFar,
                };
                Held.Add((kept, seen, reason));
            }
        }

        public void GiveUpBeyond(int most)
        {
            int excess = Math.Max(0, Held.Count - most);
            var unreported = Held.Take(excess).Where(held => held.Reason is not null && !held.Row.Reported);
            _output.Rejections.AddRange(unreported.Select(held => held.Seen.Reject(held.Reason!)));
            Held.RemoveRange(0, excess);
        }

        public IEnumerable<V1.Rejection> FirstOfEachReason() =>
            Held.Where(held => held.Reason is not null)
                .DistinctBy(held => (held.Seen.Station, held.Seen.Transmitter, held.Row.IsFar))
                .Select(held => held.Seen.Reject(held.Reason!));

        public V1.StageOutput Output()
        {
            _output.Deliveries.AddRange(Batcher.Batches);
            _output.Untagged = _untagged.ToWire();
            return _output;
        }

        private void Deliver(Sighting sighting)
        {
            if (sighting.Observation.Object.Length == 0)
            {
                _untagged.Add(sighting);
            }
            else
            {
                Batcher.Add(sighting.Observation.Object, [sighting]);
            }
        }
    }
}
