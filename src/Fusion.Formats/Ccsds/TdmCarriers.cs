namespace Fusion.Formats;

/// <summary>
/// What a TDM says of each participant's transmitted frequency. A value holds until the next, in any segment.
/// </summary>
internal sealed class TdmCarriers
{
    private readonly Dictionary<(string Participant, bool IsRate), SortedList<Epoch, double>> _series = [];

    /// <summary>The first such line, while no received frequency has needed one.</summary>
    public Origin? FirstUnused { get; private set; }

    public static bool Takes(string key) =>
        key.StartsWith("TRANSMIT_FREQ_", StringComparison.Ordinal) && Keywords.Tdm.Contains(key);

    /// <param name="value">In Hz, or for a rate in Hz/s.</param>
    public void Add(string participant, bool isRate, Epoch time, double value, Origin origin)
    {
        FirstUnused = _series.Count == 0 ? origin : FirstUnused;
        _series.TryAdd((participant, isRate), []);
        _series[(participant, isRate)][time] = value;
    }

    /// <summary>Null if the file gives none. Before its first value, that one holds.</summary>
    public double? Frequency(string participant, Epoch time)
    {
        if (!_series.TryGetValue((participant, false), out SortedList<Epoch, double>? frequencies))
        {
            return null;
        }

        FirstUnused = null;
        int index = Math.Max(0, CountUpTo(frequencies, time) - 1);
        Epoch since = frequencies.GetKeyAtIndex(index);
        double frequency = frequencies.GetValueAtIndex(index);
        if (!_series.TryGetValue((participant, true), out SortedList<Epoch, double>? rates))
        {
            return frequency;
        }

        // Each ramp since that value adds its rate times the time for which it held.
        Epoch end = time;
        for (int ramp = CountUpTo(rates, time) - 1; ramp >= 0 && end > since; ramp--)
        {
            Epoch start = Epoch.Max(since, rates.GetKeyAtIndex(ramp));
            frequency += rates.GetValueAtIndex(ramp) * (end - start);
            end = start;
        }

        return frequency;
    }

    private static int CountUpTo(SortedList<Epoch, double> series, Epoch time)
    {
        int low = 0;
        int high = series.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (series.GetKeyAtIndex(middle) <= time)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
