using Akka.Streams;
using Akka.Streams.Dsl;
using Akka.Util;

namespace Fusion.Pipeline;

/// <summary>
/// The way from one partition to the trackers: read, decode, check, batch, and wait at each mark. Records are pulled on demand, so a slow
/// tracker slows the reading. It starts after the last closed cycle, and the trackers drop what they have already taken.
/// </summary>
internal sealed class PartitionIngest(ILog log, int partition, Entities entities, IMaterializer materializer)
{
    private const int MostRecords = 20_000;

    private readonly string _source = $"{log.Name}[{partition}]";
    private readonly Dictionary<string, V1.TrackReport> _reports = [];
    private Dictionary<string, V1.Station> _stations = [];
    private V1.PartitionReport _cycle = new();
    private long _closed;

    /// <param name="start">Where to begin if no cycle has been closed yet.</param>
    public async Task RunAsync(long start, CancellationToken cancel)
    {
        V1.Release release = await entities.AskCoordinator<V1.Release>(new V1.Resume { Partition = partition }, cancel);
        Begin(release);
        using ILogReader reader = log.Read(partition, release.ClosedCycle > 0 ? release.NextOffset : start);
        using var reading = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        Task<IReadOnlyList<LogRecord>> pending = Task.FromResult<IReadOnlyList<LogRecord>>([]);
        try
        {
            await Source.UnfoldAsync(reader, async from => Option<(ILogReader, IReadOnlyList<LogRecord>)>.Create((from, await (pending = from.ReadAsync(MostRecords, reading.Token)))))
                .SelectMany(records => Runs(records.Select(record => Decoder.Decode(record, _source))))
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

    /// <summary>Cuts after each mark, and after each station so that a batch never holds two definitions of one.</summary>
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
        var batcher = new Batcher($"partition-{partition}", _closed + 1);
        run.ForEach(entry => Route(entry, batcher));
        foreach (V1.TrackReport report in await entities.DeliverAsync(batcher.Batches, cancel))
        {
            _reports[report.Object] = report;
        }

        if (run[^1].Message.Mark is not { } mark || mark.Sequence <= _closed)
        {
            return -1;
        }

        (_cycle.Partition, _cycle.Mark, _cycle.NextOffset) = (partition, mark, run[^1].Next);
        _cycle.Reports.AddRange(_reports.Values);
        Begin(await entities.AskCoordinator<V1.Release>(_cycle, cancel));
        return run[^1].Next;
    }

    private void Route(Entry entry, Batcher batcher)
    {
        V1.LogMessage message = entry.Message;
        V1.Station? transmitter = null;
        switch (message.BodyCase)
        {
            case V1.LogMessage.BodyOneofCase.Observation when message.Observation is { Object.Length: > 0 } seen
                && _stations.TryGetValue(seen.Station, out V1.Station? receiver) && (seen.Transmitter.Length == 0 || _stations.TryGetValue(seen.Transmitter, out transmitter)):
                batcher.Add(entry.Offset, seen, receiver, transmitter);
                break;
            case V1.LogMessage.BodyOneofCase.Observation:
                _cycle.Unrouted.Add(message.Observation);
                break;
            case V1.LogMessage.BodyOneofCase.Prior:
                batcher.Add(entry.Offset, message.Prior);
                break;
            case V1.LogMessage.BodyOneofCase.Station:
                _cycle.Stations.Add(_stations[message.Station.Name] = message.Station);
                break;
            case V1.LogMessage.BodyOneofCase.Rejection:
                _cycle.Rejections.Add(message.Rejection);
                break;
        }
    }

    private void Begin(V1.Release release)
    {
        (_closed, _stations, _cycle) = (release.ClosedCycle, release.Stations.ToDictionary(station => station.Name), new());
        _reports.Clear();
    }
}
