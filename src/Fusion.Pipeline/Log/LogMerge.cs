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
        IAsyncEnumerator<V1.LogMessage>[] partitions =
        [
            .. _spans.Select(
                (span, p) =>
                    log.ScanAsync(p, follow ? (span.Start, long.MaxValue) : span, ahead, cancel)
                        .GetAsyncEnumerator(cancel)
            ),
        ];
        var heads = new V1.Mark?[partitions.Length];
        var stations = new StationOrder();
        try
        {
            for (long closed = 0, written = 0; ; )
            {
                foreach (int p in Enumerable.Range(0, partitions.Length).Where(p => heads[p] is null))
                {
                    stations.BeginPartition();
                    while (heads[p] is null && await partitions[p].MoveNextAsync())
                    {
                        V1.LogMessage message = partitions[p].Current;
                        if (message.End is not null)
                        {
                            continue;
                        }

                        if (message.Mark is { } mark && (mark.Sequence <= closed + 1 || (Trimmed && closed == 0)))
                        {
                            heads[p] = mark.Sequence > closed ? mark : null;
                            continue;
                        }

                        message = message.Mark is null
                            ? message
                            : new() { Rejection = message.Mark.OutOfTurn(log.Source(p)) };
                        foreach (V1.LogMessage due in partitions.Length == 1 ? [message] : stations.Take(message))
                        {
                            yield return due;
                        }
                    }
                }

                foreach (V1.LogMessage due in stations.EndCycle())
                {
                    yield return due;
                }

                if (heads.OfType<V1.Mark>().MinBy(mark => mark.Sequence) is not { } closing)
                {
                    yield break;
                }

                closed = closing.Sequence;
                heads = [.. heads.Select(head => head?.Sequence > closed ? head : null)];
                yield return new() { Mark = new(closing) { Sequence = ++written } };
            }
        }
        finally
        {
            await Task.WhenAll(
                partitions.Select(partition =>
                    Task.Run(() => partition.DisposeAsync().AsTask(), CancellationToken.None)
                )
            );
        }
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
