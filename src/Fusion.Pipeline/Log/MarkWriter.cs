namespace Fusion.Pipeline;

/// <summary>Puts cycle marks between a feed's messages, by the data's own times. A log has one such writer.</summary>
/// <param name="cycleLength">In seconds of event time.</param>
/// <param name="last">The newest mark already in the log.</param>
public sealed class MarkWriter(double cycleLength, V1.Mark? last = null)
{
    private readonly long _cycle = (long)(cycleLength * 1e9);
    private Epoch? _newest = last?.Time?.ToEpoch();

    public long Sequence { get; private set; } = last?.Sequence ?? 0;

    /// <summary>The messages with a mark before each observation that opens a new cycle. An empty span gets one mark.</summary>
    public IEnumerable<V1.LogMessage> Interleave(IEnumerable<V1.LogMessage> messages)
    {
        foreach (V1.LogMessage message in messages)
        {
            if (message.Observation?.Time.ToEpoch() is { } time && !(time <= _newest))
            {
                if (_newest is { } newest && Cycle(time) > Cycle(newest))
                {
                    yield return Mark(Epoch.Max(newest, Epoch.Min(time, Boundary(Cycle(newest) + 1))), flush: false);
                }

                _newest = time;
            }

            yield return message;
        }
    }

    /// <summary>The mark that ends the input for now.</summary>
    public V1.LogMessage Flush() => Mark(_newest, flush: true);

    /// <summary>Cycles follow the UTC clock, so that hourly ones end on the hour.</summary>
    private static long LeapOffset(Epoch time) => TimeScales.TaiMinusUtc(time.In(TimeScale.Utc).ModifiedJulianDay) * 1_000_000_000L;

    private long Cycle(Epoch time) => new Epoch(time.TaiNanoseconds - LeapOffset(time)).Floor(_cycle);

    private Epoch Boundary(long cycle) => new(cycle * _cycle + LeapOffset(new(cycle * _cycle + 60_000_000_000)));

    private V1.LogMessage Mark(Epoch? time, bool flush) => new() { Mark = new() { Sequence = ++Sequence, Time = time?.ToWire(), Flush = flush } };
}
