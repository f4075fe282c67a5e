using System.Diagnostics;
using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>
/// A service's one writer of marks. Uploads pass through it and get marks between their rows; a feed that goes straight
/// to Kafka gets them from what the readers have seen. It stores nothing: it learns from the log where the last writer
/// stopped.
/// </summary>
internal sealed class ClockActor : ReceiveActor, IWithTimers, IDisposable
{
    /// <summary>
    /// A cycle is closed at about this many records, which bounds what readers hold and what a restart reads again.
    /// </summary>
    private const int MostRecords = 500_000;

    private const int RequestsRemembered = 1000;
    private const string Part = "clock";

    private readonly ILog _log;
    private readonly NodeSettings _settings;
    private readonly ServiceSettings _service;
    private readonly NodeContext _node;
    private readonly Cancelable _stopping = new(Context.System.Scheduler);
    private readonly Queue<(string Id, V1.ClockReply Reply)> _answered = [];
    private readonly Stopwatch _quiet = Stopwatch.StartNew();

    /// <summary>Null until the log is read, and after a write whose outcome is unknown.</summary>
    private MarkWriter? _marks;

    /// <summary>The records that no mark follows yet.</summary>
    private long _open;

    public ClockActor(NodeContext node, ServiceSettings service)
    {
        _log = node.Log;
        _settings = node.Settings;
        _service = service;
        _node = node;
        Receive<V1.ClockAppend>(
            append => _answered.Any(done => done.Id == append.Id),
            append => Sender.Tell(_answered.First(done => done.Id == append.Id).Reply)
        );
        ReceiveAsync<V1.ClockAppend>(append =>
        {
            IActorRef asker = Sender;
            return WithMarks(
                marks => AppendAsync(append, marks, asker),
                append.Messages.Count > 0 || append.Flush ? asker : null
            );
        });
        ReceiveAsync<V1.ReaderProgress>(progress => WithMarks(marks => NoteAsync(progress, marks)));
        ReceiveAsync<Tick>(_ =>
            WithMarks(marks =>
                _open > 0 && _quiet.Elapsed >= service.Idle ? WriteAsync([marks.Close()]) : Task.CompletedTask
            )
        );
        Receive<HandOff>(_ => Context.Stop(Self));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public void Dispose() => _stopping.Dispose();

    protected override void PreStart() =>
        Timers.StartPeriodicTimer(Part, new Tick(), TimeSpan.Zero, TimeSpan.FromSeconds(0.5));

    protected override void PostStop()
    {
        _stopping.Cancel();
        _node.Monitor.Clear(Part, news: null);
    }

    /// <summary>After a failure the log is read again, since the write may have got part of the way.</summary>
    /// <param name="asker">Told why it failed.</param>
    private async Task WithMarks(Func<MarkWriter, Task> act, IActorRef? asker = null)
    {
        try
        {
            await act(_marks ??= await TakeOverAsync());
            _node.Monitor.Clear(Part);
        }
        catch (Exception error)
            when (error is IOException or InputException or TimeoutException or UnauthorizedAccessException)
        {
            _marks = null;
            _node.Monitor.Trouble(Part, error.Message);
            asker?.Tell(new V1.Failure { Reason = $"the log cannot be written now: {error.Message}", Passing = true });
        }
    }

    /// <summary>
    /// Finds the newest mark, and completes those that the last writer got into only some partitions.
    /// </summary>
    private async Task<MarkWriter> TakeOverAsync()
    {
        if (_log is LocalLog local)
        {
            // After a failed write, the trouble lasts until there is room again.
            await Task.Run(() => DiskSpace.Check(local.Folder));
        }

        V1.Standing standing = await _node.AskAsync<CoordinatorActor, V1.Standing>(
            new V1.StandingQuery(),
            _stopping.Token
        );
        Tail[] tails = await Task.WhenAll(
            Enumerable.Range(0, _log.Partitions).Select(partition => Task.Run(() => ScanAsync(partition, standing)))
        );
        List<V1.Mark> most = tails.MaxBy(tail => tail.Marks.Count)!.Marks;

        // A topic is told the settings too, so that a recording made from it alone holds them.
        await _log.AppendAsync(
            [
                .. most.Skip(tails.Min(tail => tail.Marks.Count)).Select(mark => new V1.LogMessage { Mark = mark }),
                .. _log is KafkaLog ? [new V1.LogMessage { Model = _settings.Model }] : Array.Empty<V1.LogMessage>(),
            ],
            _stopping.Token
        );

        // What the readers told an earlier clock is lost, but the log shows whether a mark is owed.
        var marks = new MarkWriter(_settings.Model.CycleLength(), most.LastOrDefault(standing.Mark));
        if (tails.Max(tail => tail.Newest) is { } newest)
        {
            marks.Advance(newest, mayMark: false);
        }

        _open = tails.Any(tail => tail.Open) ? 1 : 0;
        _quiet.Restart();
        return marks;
    }

    private async Task<Tail> ScanAsync(int partition, V1.Standing standing)
    {
        var (start, end) = _log.Extent(partition);
        List<V1.Mark> marks = [];
        Epoch? newest = null;
        bool open = false;
        await foreach (
            V1.LogMessage message in _log.ScanAsync(
                partition,
                (standing.Offsets.GetValueOrDefault(partition, start), end),
                _service.Ahead,
                _stopping.Token
            )
        )
        {
            bool next = message.Mark?.Sequence == standing.Mark.Sequence + marks.Count + 1;
            marks.AddRange(next ? [message.Mark!] : []);
            open = !next && (open || message.IsInput());
            newest = Later(message.Observation?.Time, newest) ?? newest;
        }

        return new(marks, newest, open);
    }

    /// <summary>
    /// The time if it is after another, else null. Whatever a producer stamped on its record, no time far ahead of this
    /// machine's moves the marks.
    /// </summary>
    private Epoch? Later(V1.Instant? instant, Epoch? than) =>
        instant?.ToEpoch() is { } time && !(time <= than) && time <= WallClock.Now + _service.Ahead ? time : null;

    private async Task AppendAsync(V1.ClockAppend append, MarkWriter marks, IActorRef asker)
    {
        await WriteAsync([
            .. marks.Interleave(append.Messages),
            .. append.Flush ? [marks.Flush()] : Array.Empty<V1.LogMessage>(),
        ]);
        var reply = new V1.ClockReply { Sequence = marks.Sequence };
        _answered.Enqueue((append.Id, reply));
        if (_answered.Count > RequestsRemembered)
        {
            _answered.Dequeue();
        }

        asker.Tell(reply);
    }

    private Task NoteAsync(V1.ReaderProgress progress, MarkWriter marks)
    {
        Epoch? newest = Later(progress.Newest, marks.Newest);
        bool open = progress.Cycle > marks.Sequence;
        if (open || newest is not null)
        {
            _open += open ? progress.Records : 1;
            _quiet.Restart();
        }

        // A reader in a cycle that has its mark is working through a backlog, which more marks at the log's end would
        // not divide.
        V1.LogMessage? mark = newest is { } later ? marks.Advance(later, mayMark: open) : null;
        mark ??= _open >= MostRecords ? marks.Close() : null;
        return mark is null ? Task.CompletedTask : WriteAsync([mark], owing: true);
    }

    /// <param name="owing">The mark's time falls short of the newest observation's, so a later one must follow.</param>
    private async Task WriteAsync(IReadOnlyList<V1.LogMessage> messages, bool owing = false)
    {
        await _log.AppendAsync(messages, _stopping.Token);
        _open =
            messages is [.., { Mark: not null }] && !owing ? 0
            : messages.Any(message => message.Mark is not null) ? 1
            : _open;
        _quiet.Restart();
    }

    private sealed record Tick;

    /// <summary>What one partition holds beyond the last closed cycle.</summary>
    /// <param name="Open">Records follow its last mark.</param>
    private sealed record Tail(List<V1.Mark> Marks, Epoch? Newest, bool Open);
}
