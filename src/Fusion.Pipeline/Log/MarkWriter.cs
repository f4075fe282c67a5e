namespace Fusion.Pipeline;

/// <summary>Puts cycle marks between a feed's messages, by the data's own times. A log has one such writer.</summary>
/// <param name="cycleLength">In seconds of event time.</param>
/// <param name="last">The newest mark already in the log.</param>
internal sealed class MarkWriter(double cycleLength, V1.Mark? last = null)
{
    private readonly long _cycle = (long)(cycleLength * 1e9);

    /// <summary>The newest event time so far.</summary>
    public Epoch? Newest { get; private set; } = last?.Time?.ToEpoch();

    public long Sequence { get; private set; } = last?.Sequence ?? 0;

    /// <summary>What the next marks give as <see cref="V1.Mark.Partitions"/>.</summary>
    public int Partitions { get; set; }

    /// <summary>
    /// The messages with a mark before each observation that opens a new cycle. An empty span gets one mark. New Earth
    /// orientation or space weather gets one after it, so that it holds for all that follows.
    /// </summary>
    public IEnumerable<V1.LogMessage> Interleave(IEnumerable<V1.LogMessage> messages)
    {
        bool afterUpdate = false;
        foreach (V1.LogMessage message in messages)
        {
            if (afterUpdate && message.Environment is null)
            {
                yield return Close();
            }

            if (message.Observation?.Time.ToEpoch() is { } time && Advance(time) is { } mark)
            {
                yield return mark;
            }

            afterUpdate = message.Environment is not null;
            yield return message;
        }

        if (afterUpdate)
        {
            yield return Close();
        }
    }

    /// <summary>Takes note of an observation's time, and gives the mark that is due if it opens a new cycle.</summary>
    public V1.LogMessage? Advance(Epoch time, bool mayMark = true)
    {
        Epoch? before = Newest;
        Newest = Epoch.Max(time, before ?? time);
        return mayMark && before is { } newest && time > newest && Cycle(time) > Cycle(newest)
            ? Mark(Epoch.Max(newest, Epoch.Min(time, Boundary(Cycle(newest) + 1))), flush: false)
            : null;
    }

    /// <summary>A mark at the newest time, for a feed that has fallen idle.</summary>
    public V1.LogMessage Close() => Mark(Newest, flush: false);

    /// <summary>The mark that ends the input for now.</summary>
    public V1.LogMessage Flush() => Mark(Newest, flush: true);

    /// <summary>Cycles follow the UTC clock, so that hourly ones end on the hour.</summary>
    private static long LeapOffset(Epoch time) =>
        TimeScales.TaiMinusUtc(time.In(TimeScale.Utc).ModifiedJulianDay) * 1_000_000_000L;

    private long Cycle(Epoch time) => new Epoch(time.TaiNanoseconds - LeapOffset(time)).Floor(_cycle);

    private Epoch Boundary(long cycle) => new(cycle * _cycle + LeapOffset(new(cycle * _cycle + 60_000_000_000)));

    private V1.LogMessage Mark(Epoch? time, bool flush) =>
        new()
        {
            Mark = new()
            {
                Sequence = ++Sequence,
                Time = time?.ToWire(),
                Flush = flush,
                Partitions = Partitions,
            },
        };
}
