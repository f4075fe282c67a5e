using System.Runtime.CompilerServices;

namespace Fusion.Pipeline;

/// <summary>Merges a log's partitions, cycle by cycle, into the one sequence that gives the same results.</summary>
/// <param name="ahead">As the service that reads the log has it: see <see cref="Decoder.Decode"/>.</param>
internal sealed class LogMerge(ILog log, double? ahead)
{
    private readonly (long Start, long End)[] _spans = [.. Enumerable.Range(0, log.Partitions).Select(log.Extent)];

    /// <summary>The log's oldest records have gone, so a replay starts without what they held.</summary>
    public bool Trimmed => _spans.Any(span => span.Start > 0);

    /// <summary>Writes a recording.</summary>
    /// <param name="first">What it begins with, such as the settings.</param>
    /// <param name="follow">
    /// Go on past the present end, until cancelled. Several partitions are then written out as each cycle closes.
    /// </param>
    public async Task WriteAsync(Stream into, IEnumerable<V1.LogMessage> first, bool follow, CancellationToken cancel)
    {
        await into.WriteAsync(Recording.Beginning(first), cancel);
        List<V1.LogMessage> held = [];
        await using IAsyncEnumerator<V1.LogMessage> merged = ReadAsync(follow, cancel).GetAsyncEnumerator(cancel);
        for (bool more = true; more; )
        {
            Task<bool> next = merged.MoveNextAsync().AsTask();
            if (!next.IsCompletedSuccessfully || !await next || held.Count >= 5000)
            {
                try
                {
                    await into.WriteAsync(Recording.Records(held), cancel);
                    await into.FlushAsync(cancel);
                    held.Clear();
                }
                finally
                {
                    await ((Task)next).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                }
            }

            more = await next;
            if (more)
            {
                held.Add(merged.Current);
            }
        }

        await into.WriteAsync(Recording.End, cancel);
    }

    /// <summary>
    /// The checked messages, with one copy of each mark. Marks count from 1, even if the log's first have gone.
    /// </summary>
    public async IAsyncEnumerable<V1.LogMessage> ReadAsync(
        bool follow,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        List<PartitionScan> scans = [];
        var stations = new StationOrder();
        int? unstated = null;

        // A topic that is followed may get more partitions.
        bool isSingle = _spans.Length == 1 && !(follow && log is KafkaLog);
        try
        {
            for (long closed = 0, written = 0; ; )
            {
                // The first partition's mark says how many others belong to the cycle.
                for (int partition = 0, members = 1; partition < members; partition++)
                {
                    if (partition == scans.Count)
                    {
                        scans.Add(Scan(partition, follow, cancel));
                    }

                    stations.BeginPartition();
                    await foreach (V1.LogMessage message in scans[partition].ToMarkAsync(closed, Trimmed))
                    {
                        foreach (V1.LogMessage due in isSingle ? [message] : stations.Take(message))
                        {
                            yield return due;
                        }
                    }

                    members = scans[0].Mark switch
                    {
                        null => _spans.Length,
                        { Partitions: > 0 } mark => Math.Max(mark.Partitions, scans.Count),
                        _ => unstated ??= await CountUnstatedAsync(cancel),
                    };
                }

                foreach (V1.LogMessage due in stations.EndCycle())
                {
                    yield return due;
                }

                if (scans.Select(scan => scan.Mark).OfType<V1.Mark>().MinBy(mark => mark.Sequence) is not { } closing)
                {
                    yield break;
                }

                closed = closing.Sequence;
                yield return new()
                {
                    Mark = new()
                    {
                        Sequence = ++written,
                        Time = closing.Time,
                        Flush = closing.Flush,
                    },
                };
            }
        }
        finally
        {
            await Task.WhenAll(scans.Select(scan => Task.Run(scan.CloseAsync, CancellationToken.None)));
        }
    }

    private PartitionScan Scan(int partition, bool follow, CancellationToken cancel)
    {
        var (start, end) = partition < _spans.Length ? _spans[partition] : log.Extent(partition);
        IAsyncEnumerable<V1.LogMessage> messages = log.ScanAsync(
            partition,
            (start, follow ? long.MaxValue : end),
            ahead,
            cancel
        );
        return new(messages.GetAsyncEnumerator(cancel), log.Source(partition));
    }

    /// <summary>
    /// The partitions of the cycles whose marks do not say, as a finite job's and release 0.1.0's do not: all but
    /// those that a later mark admitted.
    /// </summary>
    private async Task<int> CountUnstatedAsync(CancellationToken cancel)
    {
        int count = _spans.Length;
        while (count > 1 && await log.FirstMarkAsync(count - 1, cancel) is null or { Partitions: > 0 })
        {
            count--;
        }

        return count;
    }

    /// <summary>One partition, read a cycle at a time.</summary>
    private sealed class PartitionScan(IAsyncEnumerator<V1.LogMessage> messages, string source)
    {
        /// <summary>The mark at which it waits. Null at its end.</summary>
        public V1.Mark? Mark { get; private set; }

        /// <summary>Its messages up to the first mark of a cycle that is not closed.</summary>
        /// <param name="trimmed">The first marks may have gone.</param>
        public async IAsyncEnumerable<V1.LogMessage> ToMarkAsync(long closed, bool trimmed)
        {
            Mark = Mark?.Sequence > closed ? Mark : null;
            while (Mark is null && await messages.MoveNextAsync())
            {
                V1.LogMessage message = messages.Current;
                if (message.Mark is not { } mark)
                {
                    if (message.End is null)
                    {
                        yield return message;
                    }
                }
                else if (mark.Sequence <= closed + 1 || mark.Resumes || (trimmed && closed == 0))
                {
                    Mark = mark.Sequence > closed ? mark : null;
                }
                else
                {
                    yield return new() { Rejection = mark.OutOfTurn(source) };
                }
            }
        }

        public Task CloseAsync() => messages.DisposeAsync().AsTask();
    }

    /// <summary>
    /// Writes a station's definition only where it is needed, so that each observation meets the one that it met in its
    /// own partition.
    /// </summary>
    private sealed class StationOrder
    {
        private readonly Dictionary<string, V1.Station> _written = [];
        private readonly List<V1.LogMessage> _waiting = [];
        private ImmutableSortedDictionary<string, V1.Station> _atMark = None;
        private ImmutableSortedDictionary<string, V1.Station> _inPartition = None;
        private ImmutableSortedDictionary<string, V1.Station> _newest = None;

        private static ImmutableSortedDictionary<string, V1.Station> None =>
            ImmutableSortedDictionary.Create<string, V1.Station>(StringComparer.Ordinal);

        public void BeginPartition() => _inPartition = _atMark;

        public List<V1.LogMessage> Take(V1.LogMessage message)
        {
            string[] named =
                message.Observation is not { } seen ? []
                : seen.Transmitter.Length == 0 ? [seen.Station]
                : [seen.Station, seen.Transmitter];
            if (message.Station is { } station)
            {
                _inPartition = _inPartition.SetItem(station.Name, station);
                _newest = _newest.SetItem(station.Name, station);
                return [];
            }

            if (!named.All(_inPartition.ContainsKey))
            {
                _waiting.Add(message);
                return [];
            }

            return [.. Define(named.Select(name => _inPartition[name])), message];
        }

        public List<V1.LogMessage> EndCycle()
        {
            _atMark = _newest;
            List<V1.LogMessage> due = [.. Define(_atMark.Values), .. _waiting];
            _waiting.Clear();
            return due;
        }

        private IEnumerable<V1.LogMessage> Define(IEnumerable<V1.Station> stations)
        {
            foreach (
                V1.Station station in stations.Where(station =>
                    !station.Equals(_written.GetValueOrDefault(station.Name))
                )
            )
            {
                _written[station.Name] = station;
                yield return new() { Station = station };
            }
        }
    }
}
