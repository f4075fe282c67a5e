using System.Diagnostics;
using Akka.Streams;
using Akka.Streams.Dsl;
using Akka.Util;

namespace Fusion.Pipeline;

/// <summary>
/// The way from one partition to the trackers: read, decode, check, batch, and wait at each mark. Records are pulled on
/// demand, so a slow tracker slows the reading. It starts after the last closed cycle, and the trackers drop what they
/// have already taken.
/// </summary>
internal sealed class PartitionIngest(ILog log, int partition, Entities entities, IMaterializer materializer)
{
    private const int MostRecords = 20_000;

    private readonly Dictionary<string, V1.TrackReport> _reports = [];
    private Dictionary<string, V1.Station> _stations = [];
    private V1.PartitionReport _cycle = new();
    private V1.Release _release = new();
    private long _closed;

    public string Source { get; } = log.Source(partition);

    /// <inheritdoc cref="ServiceSettings.Ahead"/>
    public double? Ahead { get; init; }

    /// <summary>Told of each batch that is durable.</summary>
    public Action<V1.ReaderProgress>? Watcher { get; init; }

    /// <param name="start">Where to begin if no cycle has been closed yet; by default, at the oldest record.</param>
    public async Task RunAsync(long? start, CancellationToken cancel)
    {
        V1.Release release = await entities.AskCoordinator<V1.Release>(new V1.Resume { Partition = partition }, cancel);
        Begin(release);
        long offset = release.ClosedCycle > 0 ? release.NextOffset : start ?? log.Extent(partition).Start;
        Watcher?.Invoke(new() { Partition = partition, NextOffset = offset });
        using ILogReader reader = log.Read(partition, offset);
        using var reading = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        Task<IReadOnlyList<LogRecord>> pending = Task.FromResult<IReadOnlyList<LogRecord>>([]);
        try
        {
            await Akka
                .Streams.Dsl.Source.UnfoldAsync(reader, async from =>
                    Option<(ILogReader, IReadOnlyList<LogRecord>)>.Create(
                        (from, await (pending = from.ReadAsync(MostRecords, reading.Token)))
                    )
                )
                .SelectMany(records => Runs(records.Select(record => Decoder.Decode(record, Source, Ahead))))
                .SelectAsync(1, run => TakeAsync(run, cancel))
                .Where(committable => committable >= 0)
                .RunForeach(reader.Commit, materializer);
        }
        finally
        {
            // The reader must be idle before it is disposed.
            await reading.CancelAsync();
            await ((Task)pending).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>
    /// Cuts after each mark, and after each station so that a batch never holds two definitions of one.
    /// </summary>
    private static IEnumerable<List<Entry>> Runs(IEnumerable<Entry> entries)
    {
        List<Entry> run = [];
        foreach (Entry entry in entries)
        {
            run.Add(entry);
            if (entry.Message.Mark is not null || entry.Message.Station is not null)
            {
                yield return run;
                run = [];
            }
        }

        if (run.Count > 0)
        {
            yield return run;
        }
    }

    /// <returns>The offset that may now be committed, or −1.</returns>
    private async Task<long> TakeAsync(List<Entry> run, CancellationToken cancel)
    {
        long began = Stopwatch.GetTimestamp();
        run =
        [
            .. run.Select(entry =>
                entry.Message.Mark?.Sequence > _closed + 1
                    ? entry with
                    {
                        Message = new() { Rejection = entry.Message.Mark.OutOfTurn(Source) },
                    }
                    : entry
            ),
        ];
        var batcher = new Batcher($"partition-{partition}", _closed + 1);
        run.ForEach(entry => Route(entry, batcher));
        IReadOnlyCollection<V1.TrackReport> reports = await entities.DeliverAsync(batcher.Batches, cancel);
        foreach (V1.TrackReport report in reports)
        {
            _reports[report.Object] = report;
        }

        await entities.Publisher.PublishAsync(
            run.Where(entry => entry.Message.Rejection is not null)
                .Select(entry =>
                    Publications.Of(
                        new V1.Rejected
                        {
                            Rejection = entry.Message.Rejection,
                            Partition = partition,
                            Offset = entry.Offset,
                        },
                        _closed + 1
                    )
                ),
            cancel
        );
        Account(run, reports, Stopwatch.GetElapsedTime(began));
        if (run[^1].Message.Mark is not { } mark || mark.Sequence <= _closed)
        {
            return -1;
        }

        _cycle.Partition = partition;
        _cycle.Mark = mark;
        _cycle.NextOffset = run[^1].Next;
        _cycle.Reports.AddRange(_reports.Values);
        Begin(await entities.AskCoordinator<V1.Release>(_cycle, cancel));
        return _closed == mark.Sequence
            ? run[^1].Next
            : throw new IOException("another reader has gone on with this partition");
    }

    private void Account(List<Entry> run, IReadOnlyCollection<V1.TrackReport> reports, TimeSpan took)
    {
        if (Watcher is null)
        {
            return;
        }

        NodeMonitor monitor = entities.Monitor;
        monitor.Clear(Source);
        monitor.Delivery.Observe(took.TotalSeconds);
        run.CountBy(entry => entry.Message.BodyCase)
            .ToList()
            .ForEach(kind => monitor.Records.WithLabels(kind.Key.ToString().ToLowerInvariant()).Inc(kind.Value));
        reports
            .Where(report => report.Consistency > 0)
            .ToList()
            .ForEach(report => monitor.Consistency.Observe(report.Consistency));
        Watcher(
            new()
            {
                Partition = partition,
                Cycle = _closed + 1,
                NextOffset = run[^1].Next,
                Records = run.Count(entry => entry.Message.Mark is null && entry.Message.Model is null),
                Newest = run.Max(entry => entry.Message.Observation?.Time.ToEpoch())?.ToWire(),
                Reports = { reports },
            }
        );
    }

    private void Route(Entry entry, Batcher batcher)
    {
        V1.LogMessage message = entry.Message;
        V1.Station? transmitter = null;
        switch (message.BodyCase)
        {
            case V1.LogMessage.BodyOneofCase.Observation
                when message.Observation is { Object.Length: > 0 } seen
                    && _release.Known(seen.Object) is { } name
                    && _stations.TryGetValue(seen.Station, out V1.Station? receiver)
                    && (seen.Transmitter.Length == 0 || _stations.TryGetValue(seen.Transmitter, out transmitter)):
                seen.Object = name;
                batcher.Add(entry.Offset, seen, receiver, transmitter);
                break;
            case V1.LogMessage.BodyOneofCase.Observation:
                _cycle.Unrouted.Add(message.Observation);
                break;
            case V1.LogMessage.BodyOneofCase.Prior when _release.Known(message.Prior.Object) is { } name:
                message.Prior.Object = name;
                batcher.Add(entry.Offset, message.Prior);
                break;
            case V1.LogMessage.BodyOneofCase.Prior:
                _cycle.UnroutedPriors.Add(message.Prior);
                break;
            case V1.LogMessage.BodyOneofCase.Station:
                _cycle.Stations.Add(_stations[message.Station.Name] = message.Station);
                break;
            case V1.LogMessage.BodyOneofCase.Hypotheses:
                _cycle.Hypotheses = message.Hypotheses;
                break;
            case V1.LogMessage.BodyOneofCase.CloudNotice:
                _cycle.Notices.Add(message.CloudNotice);
                break;
            case V1.LogMessage.BodyOneofCase.Rejection:
                _cycle.Rejections.Add(message.Rejection);
                break;
        }
    }

    private void Begin(V1.Release release)
    {
        _closed = release.ClosedCycle;
        _stations = release.Stations.ToDictionary(station => station.Name);
        _cycle = new();
        _release = release;
        _reports.Clear();
    }
}
