namespace Fusion.Pipeline;

/// <summary>Puts cycle marks between a feed's messages, by the data's own times. A log has one such writer.</summary>
/// <param name="cycleLength">In seconds of event time.</param>
/// <param name="last">The newest mark already in the log.</param>
internal sealed class MarkWriter(double cycleLength, V1.Mark? last = null)
{
    private readonly long _cycle = (long)(cycleLength * 1e9);

    public EventTime Time { get; } = new(last?.Time?.ToEpoch());

    /// <summary>The newest event time so far.</summary>
    public Epoch? Newest => Time.Now;

    public long Sequence { get; private set; } = last?.Sequence ?? 0;

    /// <summary>What the next marks give as <see cref="V1.Mark.Partitions"/>.</summary>
    public int Partitions { get; set; }

    /// <summary>
    /// The messages with a mark before each observation that opens a new cycle. An empty span gets one mark. New Earth
    /// orientation or space weather gets one after it, so that it holds for all that follows. Corrections get one on
    /// each side, so that they act on all that came before them and on nothing else.
    /// </summary>
    public IEnumerable<V1.LogMessage> Interleave(IEnumerable<V1.LogMessage> messages)
    {
        V1.LogMessage? previous = null;
        foreach (V1.LogMessage message in messages)
        {
            if (Between(previous, message) is { } boundary)
            {
                yield return boundary;
            }

            Epoch? before = Newest;
            if (message.Observation is { } seen)
            {
                Time.Note(seen);
            }

            if (DueSince(before) is { } mark)
            {
                yield return mark;
            }

            previous = message;
            yield return message;
        }

        if (Between(previous, null) is { } last)
        {
            yield return last;
        }
    }

    /// <summary>The mark that is due if event time has passed into a new cycle since it was at some time.</summary>
    public V1.LogMessage? DueSince(Epoch? before) =>
        before is { } earlier && Newest is { } time && time > earlier && Cycle(time) > Cycle(earlier)
            ? Mark(Epoch.Max(earlier, Epoch.Min(time, Boundary(Cycle(earlier) + 1))), flush: false)
            : null;

    /// <summary>A mark at the newest time, for a feed that has fallen idle.</summary>
    public V1.LogMessage Close() => Mark(Newest, flush: false);

    /// <summary>The mark that ends the input for now.</summary>
    public V1.LogMessage Flush() => Mark(Newest, flush: true);

    /// <summary>Cycles follow the UTC clock, so that hourly ones end on the hour.</summary>
    private static long LeapOffset(Epoch time) =>
        TimeScales.TaiMinusUtc(time.In(TimeScale.Utc).ModifiedJulianDay) * 1_000_000_000L;

    private V1.LogMessage? Between(V1.LogMessage? previous, V1.LogMessage? next) =>
        (previous?.Correction is null) != (next?.Correction is null) ? Flush()
        : previous?.Environment is not null && next?.Environment is null ? Close()
        : null;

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
