using Body = Fusion.V1.LogMessage.BodyOneofCase;

namespace Fusion.Pipeline;

/// <summary>
/// Sorts one partition's messages. What names a known object and known stations goes to its tracker at once, unless its
/// time is far ahead. The rest is kept for the mark.
/// </summary>
internal sealed class PartitionRouter(int partition, V1.Release first)
{
    /// <summary>
    /// The shards drop every offset up to the highest that they have had. So when a topic's offsets begin again, its
    /// generation is put above them, from this bit on.
    /// </summary>
    private const int GenerationShift = 48;

    private readonly long _firstOffset =
        (first.Place?.Generations.GetValueOrDefault(partition) ?? 0) << GenerationShift;
    private readonly Lock _releasing = new();
    private TaskCompletionSource<V1.Release> _next = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private V1.Release _release = first;
    private Dictionary<string, V1.Station> _stations = StationsOf(first);
    private V1.PartitionReport _report = new();

    /// <summary>Lets the next cycle begin.</summary>
    public void Release(V1.Release release)
    {
        lock (_releasing)
        {
            _next.SetResult(release);
        }
    }

    public async Task<BatchedRun> RouteAsync(Run run)
    {
        if (run.Cycle > _release.ClosedCycle + 1)
        {
            await BeginCycleAsync();
        }

        var batcher = new Batcher(Batcher.Reader(partition), run.Cycle, _release.ExtraHistoryS);
        foreach (Entry entry in run.Entries)
        {
            Route(entry, batcher);
        }

        if (run.Closing is not null)
        {
            _report.Partition = partition;
            _report.Mark = run.Closing;
            _report.NextOffset = run.Entries[^1].Next;
        }

        return new(run, batcher.Batches, _release.FollowedCycle, run.Closing is null ? null : _report);
    }

    private static Dictionary<string, V1.Station> StationsOf(V1.Release release) =>
        release.Stations.Select(new CalibratedStations(release.Calibrated).Of).ToDictionary(station => station.Name);

    private async Task BeginCycleAsync()
    {
        _release = await _next.Task;
        lock (_releasing)
        {
            _next = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }

        _stations = StationsOf(_release);
        _report = new();
    }

    private void Route(Entry entry, Batcher batcher)
    {
        V1.LogMessage message = entry.Message;
        long offset = _firstOffset + entry.Offset;
        switch (message.BodyCase)
        {
            case Body.Observation:
                Route(offset, message.Observation, batcher);
                break;
            case Body.Prior when _release.Known(message.Prior.Object) is { } name:
                message.Prior.Object = name;
                batcher.Add(offset, message.Prior);
                break;
            case Body.Prior:
                _report.UnroutedPriors.Add(message.Prior);
                break;
            case Body.Rebuild:
                batcher.Add(offset, message.Rebuild);
                break;
            case Body.Station:
                _stations[message.Station.Name] = new CalibratedStations(_release.Calibrated).Of(message.Station);
                _report.Stations.Add(message.Station);
                break;
            case Body.Hypotheses:
                _report.Hypotheses = message.Hypotheses;
                break;
            case Body.CensusHistory:
                _report.CensusHistory = message.CensusHistory;
                break;
            case Body.CloudNotice:
                _report.Notices.Add(message.CloudNotice);
                break;
            case Body.Environment:
                _report.Environment.Add(message.Environment);
                break;
            case Body.Correction:
                _report.Corrections.Add(message.Correction);
                break;
            case Body.Rejection:
                _report.Rejections.Add(message.Rejection);
                break;
        }
    }

    private void Route(long offset, V1.Observation seen, Batcher batcher)
    {
        string? name = seen.Object.Length == 0 ? null : _release.Known(seen.Object);
        V1.Station? receiver = _stations.GetValueOrDefault(seen.Station);
        V1.Station? transmitter = _stations.GetValueOrDefault(seen.Transmitter);
        Epoch time = seen.Time.ToEpoch();
        StationProgress.Note(_report.StationTimes, seen.Station, time.TaiNanoseconds);
        StationProgress.Note(_report.StationTimes, seen.Transmitter, time.TaiNanoseconds);
        bool knowsStations = receiver is not null && (seen.Transmitter.Length == 0 || transmitter is not null);
        if (name is null || !knowsStations || EventTime.IsFar(time, _release.Place?.Mark.Time?.ToEpoch()))
        {
            _report.Unrouted.Add(seen);
            return;
        }

        seen.Object = name;
        batcher.Add(offset, seen, receiver!, transmitter);
    }
}
