using System.Diagnostics;
using Akka.Actor;
using Microsoft.Extensions.Logging;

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

    private static readonly TimeSpan TickPeriod = TimeSpan.FromSeconds(0.5);

    private readonly ILog _log;
    private readonly LogTakeover _takeover;
    private readonly ServiceSettings _service;
    private readonly NodeContext _node;
    private readonly Cancelable _stopping = new(Context.System.Scheduler);
    private readonly Queue<(string Id, V1.ClockReply Reply)> _answered = [];
    private readonly Stopwatch _quiet = Stopwatch.StartNew();

    /// <summary>Null until the log is read, and after a write whose outcome is unknown.</summary>
    private MarkWriter? _marks;

    /// <summary>The records that no mark follows yet.</summary>
    private long _open;

    /// <summary>The state's place in the log when <see cref="_marks"/> was made.</summary>
    private V1.LogPlace _place = new();

    public ClockActor(NodeContext node, ServiceSettings service)
    {
        _log = node.Log;
        _takeover = new(node, service.Ahead, _stopping.Token);
        _service = service;
        _node = node;
        Receive<V1.ClockAppend>(
            append => _answered.Any(done => done.Id == append.Id),
            append => Sender.Tell(_answered.First(done => done.Id == append.Id).Reply)
        );
        ReceiveAsync<V1.ClockAppend>(append =>
        {
            IActorRef asker = Sender;
            return WithMarks(marks => AppendAsync(append, marks, asker), error => Refuse(append, error, asker));
        });
        ReceiveAsync<V1.AcceptLog>(_ => AcceptAsync(Sender));

        // Whatever a reader has seen, the next takeover finds in the log.
        ReceiveAsync<V1.ReaderProgress>(progress =>
            _marks is null ? Task.CompletedTask : WithMarks(marks => NoteAsync(progress, marks))
        );
        ReceiveAsync<Tick>(async _ =>
        {
            await WithMarks(CloseIfDueAsync);
            Timers.StartSingleTimer(Part, new Tick(), TickPeriod);
        });
        Receive<HandOff>(_ => Context.Stop(Self));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public void Dispose() => _stopping.Dispose();

    protected override void PreStart() => Self.Tell(new Tick());

    protected override void PostStop()
    {
        _stopping.Cancel();
        _node.Monitor.Clear(Part, news: null);
    }

    private static bool IsTrouble(Exception error) =>
        error is IOException or InputException or TimeoutException or UnauthorizedAccessException;

    /// <summary>A node that only asks whether the clock runs will ask again, unless an operator is needed.</summary>
    private static void Refuse(V1.ClockAppend append, Exception error, IActorRef asker)
    {
        if (append.Messages.Count > 0 || append.Flush)
        {
            asker.Tell(new V1.Failure { Reason = $"the log cannot be written now: {error.Message}", Passing = true });
        }
        else if (error is LogBreakException)
        {
            asker.Tell(new V1.ClockReply { Halted = true });
        }
    }

    /// <summary>After a failure the log is read again, since the write may have got part of the way.</summary>
    private async Task WithMarks(Func<MarkWriter, Task> act, Action<Exception>? failed = null)
    {
        try
        {
            if (_marks is null || (_log is KafkaLog topic && new TopicContinuity(topic, _place).IsAnotherTopic))
            {
                LogTail tail = await _takeover.RunAsync();
                _marks = tail.Marks;
                _place = tail.Place;
                _open = tail.OwesMark ? 1 : 0;
                _quiet.Restart();
            }

            await act(_marks);
            _node.Monitor.Clear(Part);
        }
        catch (Exception error) when (IsTrouble(error))
        {
            _marks = null;
            _node.Monitor.Trouble(Part, error.Message);
            failed?.Invoke(error);
        }
    }

    private async Task AcceptAsync(IActorRef asker)
    {
        _marks = null;
        try
        {
            asker.Tell(await _takeover.AcceptAsync());
        }
        catch (Exception error) when (IsTrouble(error))
        {
            asker.Tell(new V1.Failure { Reason = error.Message, Passing = true });
        }
    }

    /// <summary>
    /// Partitions that have been added are not read until a mark admits them, so that mark is due at once.
    /// </summary>
    private Task CloseIfDueAsync(MarkWriter marks) =>
        Grow(marks) || (_open > 0 && _quiet.Elapsed >= _service.Idle)
            ? WriteAsync([marks.Close()])
            : Task.CompletedTask;

    /// <returns>Whether the topic has more partitions than the marks so far.</returns>
    private bool Grow(MarkWriter marks)
    {
        int count = _log.Partitions;
        if (_log is not KafkaLog || count <= marks.Partitions)
        {
            return false;
        }

        _node.Monitor.Say(LogLevel.Information, Part, $"{_log.Name} has grown to {count} partitions");
        marks.Partitions = count;
        return true;
    }

    private async Task AppendAsync(V1.ClockAppend append, MarkWriter marks, IActorRef asker)
    {
        if (append.Flush && _log is KafkaLog topic)
        {
            // All that was sent so far may lie on partitions that were added a moment ago.
            await Blocking.RunAsync(topic.CountPartitions);
            Grow(marks);
        }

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
        Epoch? before = marks.Newest;
        _takeover.Advance(
            marks.Time,
            progress.Newest?.ToEpoch(),
            progress.Doubted.Select(row => new Witness(row.Time.ToEpoch(), row.Pass))
        );
        bool open = progress.Cycle > marks.Sequence;
        if (open || marks.Newest != before)
        {
            // Even a record that is no input gets a mark after it. Then retention can take it and leave no gap.
            _open += open ? Math.Max(1, progress.Records) : 1;
            _quiet.Restart();
        }

        // A reader in a cycle that has its mark is working through a backlog, which more marks at the log's end would
        // not divide.
        V1.LogMessage? mark = open ? marks.DueSince(before) : null;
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
}
