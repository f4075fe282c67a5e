using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>
/// The barrier at each mark, one to a cluster. With every partition's report in, it has <see cref="CycleSteps"/> close
/// the cycle, and lets the readers go on. It stores nothing and knows no object. After any failure it stops, and its
/// successor begins from the <see cref="CycleBook"/>.
/// </summary>
internal sealed class CoordinatorActor : ReceiveActor, IWithUnboundedStash, IDisposable
{
    /// <summary>
    /// The readers wait if the following steps fall this many cycles behind, which bounds what the shards keep for
    /// them.
    /// </summary>
    private const int MostCyclesBehind = 24;

    /// <summary>Askers ask again, so only the newest of those who wait for a cycle are remembered.</summary>
    private const int MostWaiters = 1000;

    private readonly NodeContext _node;
    private readonly CancellationTokenSource _stopping;
    private readonly CycleSteps _steps;
    private readonly Follower _density;
    private readonly Follower _others;
    private readonly SortedDictionary<int, V1.PartitionReport> _reports = [];
    private readonly SortedDictionary<int, V1.ReaderProgress> _progress = [];
    private readonly Dictionary<int, (long Cycle, IActorRef Asker)> _readers = [];
    private readonly List<(long Cycle, IActorRef Asker)> _waiters = [];
    private readonly Dictionary<string, V1.Station> _newStations = [];
    private V1.CycleBook _book = new();
    private long _records;
    private bool _closing;
    private IDisposable? _timingWait;

    public CoordinatorActor(NodeContext node)
    {
        _node = node;
        _stopping = CancellationTokenSource.CreateLinkedTokenSource(node.Stopping);
        _steps = new(node, _stopping.Token);
        _density = new(_steps.EstimateDensityAsync);
        _others = new(_steps.FollowAsync);

        Receive<V1.CycleBook>(Open);
        ReceiveStops();
        ReceiveAny(_ => Stash.Stash());
    }

    public IStash Stash { get; set; } = null!;

    /// <summary>Every step has finished this cycle.</summary>
    private long Followed => Math.Min(_density.Finished, _others.Finished);

    public void Dispose() => _stopping.Dispose();

    protected override void PreStart() =>
        _node.AskAsync<CycleBook, V1.CycleBook>(new V1.StageQuery(), _stopping.Token).PipeTo(Self);

    protected override void PostStop() => _stopping.Cancel();

    private void ReceiveStops()
    {
        Receive<HandOff>(_ => Context.Stop(Self));
        Receive<Status.Failure>(Fail);
    }

    private void Open(V1.CycleBook book)
    {
        _book = book;
        _density.Finished = book.Mark.Sequence - book.Unfollowed.Count;
        _others.Finished = _density.Finished;
        Become(Working);
        Stash.UnstashAll();
        Advance();
    }

    private void Working()
    {
        Receive<V1.Resume>(resume => Hold(resume.Partition, resume.AfterCycle));
        Receive<V1.PartitionReport>(Collect);
        Receive<V1.CycleEntry>(Closed);
        Receive<V1.LogAdoption>(Adopt);
        Receive<Adopted>(Moved);
        Receive<FollowerDone>(Finished);
        Receive<V1.ReaderProgress>(Note);
        Receive<V1.StandingQuery>(query => Wait(query.AfterCycle));
        ReceiveStops();
    }

    private void Collect(V1.PartitionReport report)
    {
        if (report.Mark.Sequence == _book.Mark.Sequence + 1 && !_closing)
        {
            _reports[report.Partition] = report;
        }

        if (Gathered() is { } cycle)
        {
            V1.Routing routing = _book.Routing;
            long followed = Followed;
            _reports.Clear();
            _closing = true;
            _timingWait ??= _node.Monitor.Timing("all");
            Task.Run(() => _steps.CloseAsync(cycle, routing, followed)).PipeTo(Self);
        }

        Hold(report.Partition, report.Mark.Sequence);
    }

    /// <summary>Null until every partition of the cycle has reported.</summary>
    private V1.CycleGathered? Gathered()
    {
        if (!_reports.TryGetValue(0, out V1.PartitionReport? first))
        {
            return null;
        }

        int stated = Math.Max(first.Mark.Partitions, _book.Offsets.Count);
        int members = stated > 0 ? stated : _node.Log.Partitions;
        V1.PartitionReport[] reports = [.. _reports.Values.Where(report => report.Partition < members)];
        return reports.Length == members ? new() { Partitions = { reports } } : null;
    }

    /// <summary>While a cycle is closing it does nothing, and the clock asks again.</summary>
    private void Adopt(V1.LogAdoption adoption)
    {
        if (!_closing)
        {
            _closing = true;
            IActorRef asker = Sender;
            _node
                .AskAsync<CycleBook, V1.CycleBook>(adoption, _stopping.Token)
                .PipeTo(Self, success: book => new Adopted(book, asker));
        }
    }

    /// <summary>What was reported from a partition's old place no longer counts.</summary>
    private void Moved(Adopted adopted)
    {
        foreach (var (partition, offset) in _book.Offsets)
        {
            bool isSame =
                adopted.Book.Offsets.GetValueOrDefault(partition, offset) == offset
                && adopted.Book.Generations.GetValueOrDefault(partition)
                    == _book.Generations.GetValueOrDefault(partition);
            if (!isSame)
            {
                _reports.Remove(partition);
                _progress.Remove(partition);
            }
        }

        _book = adopted.Book;
        _closing = false;
        adopted.Asker.Tell(Standing());
        Advance();
    }

    private void Closed(V1.CycleEntry entry)
    {
        _book = CycleBook.After(_book, entry);
        _newStations.Clear();
        _closing = false;
        Advance();
    }

    private void Finished(FollowerDone done)
    {
        done.Follower.Finished++;
        done.Follower.IsBusy = false;
        Advance();
    }

    private void Hold(int partition, long cycle)
    {
        _readers[partition] = (cycle, Sender);
        Advance();
    }

    private void Wait(long cycle)
    {
        _waiters.RemoveRange(0, Math.Max(0, _waiters.Count + 1 - MostWaiters));
        _waiters.Add((cycle, Sender));
        Advance();
    }

    /// <summary>Starts the followers that have work, and answers whoever need wait no longer.</summary>
    private void Advance()
    {
        Start(_density);
        Start(_others);
        ReleaseReaders();
        foreach (var waiter in _waiters.FindAll(waiter => waiter.Cycle <= Followed))
        {
            waiter.Asker.Tell(Standing());
            _waiters.Remove(waiter);
        }
    }

    private void Start(Follower follower)
    {
        if (
            !follower.IsBusy
            && _book.Unfollowed.FirstOrDefault(closed => closed.Mark.Sequence > follower.Finished) is { } next
        )
        {
            follower.IsBusy = true;
            Task.Run(() => follower.Follow(next)).PipeTo(Self, success: () => new FollowerDone(follower));
        }
    }

    private void ReleaseReaders()
    {
        long closed = _book.Mark.Sequence;
        bool densityIsReady = _density.Finished >= closed + 1 - EnvironmentCopy.DensityLag;
        // A service's clock first stores which topic this is, and where its partitions begin.
        bool hasPlace = _book.Offsets.Count > 0 || !(_node.IsDurable && _node.Log is KafkaLog);
        if (_closing || !hasPlace || !densityIsReady || _others.Finished < closed - MostCyclesBehind)
        {
            return;
        }

        _timingWait?.Dispose();
        _timingWait = null;
        foreach (var (partition, reader) in _readers.Where(held => held.Value.Cycle <= closed).ToArray())
        {
            _readers.Remove(partition);
            reader.Asker.Tell(
                new V1.Release
                {
                    ClosedCycle = closed,
                    FollowedCycle = Followed,
                    ExtraHistoryS = _book.Routing.ExtraHistoryS,
                    NextOffset = _book.Offsets.GetValueOrDefault(partition),
                    Place = CycleBook.PlaceOf(_book),
                    Stations = { _book.Routing.Stations },
                    Calibrated = { _book.Routing.Calibrated },
                    Designators = { _book.Routing.Designators },
                }
            );
        }
    }

    /// <summary>It shows operators how far the open cycle has come. No result rests on it.</summary>
    private void Note(V1.ReaderProgress progress)
    {
        _progress[progress.Partition] = progress;
        _records += progress.Records;
        foreach (V1.Station station in progress.Stations)
        {
            _newStations[station.Name] = station;
        }
    }

    private V1.Standing Standing() =>
        new()
        {
            Mark = _book.Mark,
            Offsets = { _book.Offsets },
            Place = CycleBook.PlaceOf(_book),
            Readers = { _progress.Values },
            Stations = { _book.Routing.Stations },
            Designators = { _book.Routing.Designators },
            Waiting = _book.Routing.Waiting,
            Awaited = { _book.Routing.Awaited },
            NewStations = { _newStations.Values },
            Records = _records,
        };

    private void Fail(Status.Failure failure)
    {
        if (!_node.Stopping.IsCancellationRequested)
        {
            _node.Monitor.Fault($"cycle {_book.Mark?.Sequence + 1}", failure.Cause?.ToString() ?? "it was cancelled");
        }

        Context.Stop(Self);
    }

    /// <summary>Steps that take the closed cycles one after another, behind the readers.</summary>
    private sealed class Follower(Func<V1.StageInput, Task> follow)
    {
        public Func<V1.StageInput, Task> Follow { get; } = follow;

        public long Finished { get; set; }

        public bool IsBusy { get; set; }
    }

    private sealed record FollowerDone(Follower Follower);

    private sealed record Adopted(V1.CycleBook Book, IActorRef Asker);
}
