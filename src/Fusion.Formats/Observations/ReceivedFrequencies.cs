namespace Fusion.Formats;

/// <summary>A received frequency, which <see cref="ReceivedFrequencies"/> turns into a range rate.</summary>
/// <param name="Observation">All else that was measured, with the rest frequency if the file gives it.</param>
/// <param name="Frequency">In Hz.</param>
/// <param name="Text">As it stood in the file.</param>
internal sealed record FrequencyItem(Observation Observation, double Frequency, string Text) : InputItem
{
    /// <summary>The frequency is the received one less the rest frequency.</summary>
    public bool IsShift { get; init; }
}

/// <summary>
/// Turns received frequencies into range rates. Where the rest frequency is not known, the middle of those received
/// stands for it, with a sigma so wide that the filter finds it anew in each pass.
/// </summary>
internal static class ReceivedFrequencies
{
    /// <summary>In m/s. A low orbit's range rate stays under this, so the rest frequency is within one sigma.</summary>
    private const double RangeRateSigma = 8000;

    /// <summary>In m/s. Nothing in orbit is faster, so frequencies further apart are of different carriers.</summary>
    private const double FastestRangeRate = 12_000;

    /// <summary>Those with no known rest frequency come last.</summary>
    /// <param name="restFrequency">In Hz, for those whose file gives none.</param>
    public static IEnumerable<InputItem> ToRangeRates(IEnumerable<InputItem> items, double? restFrequency)
    {
        List<FrequencyItem> unknown = [];
        foreach (InputItem item in items)
        {
            if (item is not FrequencyItem received)
            {
                yield return item;
            }
            else if (
                (received.Observation.RestFrequency != 0 ? received.Observation.RestFrequency : restFrequency) is
                { } rest
            )
            {
                yield return AsRangeRate(received, rest, received.Observation.RestFrequencySigma);
            }
            else if (received.IsShift)
            {
                yield return SetAside(received, "a Doppler shift needs rest_frequency_hz, or --rest-frequency");
            }
            else if (received.Frequency < 1e6)
            {
                yield return SetAside(
                    received,
                    "the frequency is under 1 MHz; is it in Hz, and with no offset taken off?"
                );
            }
            else
            {
                unknown.Add(received);
            }
        }

        foreach (InputItem item in Estimated(unknown))
        {
            yield return item;
        }
    }

    private static IEnumerable<InputItem> Estimated(List<FrequencyItem> items)
    {
        Dictionary<FrequencyItem, double> middles = new(ReferenceEqualityComparer.Instance);
        foreach (List<FrequencyItem> carrier in items.GroupBy(Link).SelectMany(Carriers))
        {
            double middle = Math.Round((carrier[0].Frequency + carrier[^1].Frequency) / 2);
            carrier.ForEach(item => middles[item] = middle);
        }

        if (items is [var first, ..])
        {
            yield return new Notice(
                first.Observation.Origin,
                $"no rest frequency is given, so one near {middles[first]:F0} Hz is estimated in each pass; "
                    + "if it is known, give --rest-frequency to track"
            );
        }

        foreach (FrequencyItem item in items)
        {
            yield return AsRangeRate(
                item,
                middles[item],
                middles[item] * RangeRateSigma / item.Observation.DopplerScale
            );
        }
    }

    private static (string Station, string Transmitter, string Object) Link(FrequencyItem item) =>
        (item.Observation.Station, item.Observation.Transmitter, item.Observation.Object);

    /// <summary>Each in rising frequency.</summary>
    private static List<List<FrequencyItem>> Carriers(IEnumerable<FrequencyItem> link)
    {
        List<List<FrequencyItem>> carriers = [];
        foreach (FrequencyItem item in link.OrderBy(item => item.Frequency))
        {
            double widest = 2 * FastestRangeRate / item.Observation.DopplerScale * item.Frequency;
            if (carriers.Count == 0 || item.Frequency - carriers[^1][^1].Frequency > widest)
            {
                carriers.Add([]);
            }

            carriers[^1].Add(item);
        }

        return carriers;
    }

    private static InputItem AsRangeRate(FrequencyItem item, double rest, double restSigma)
    {
        double shift = item.IsShift ? item.Frequency : item.Frequency - rest;
        Observation observation = item.Observation with
        {
            RangeRate = -shift / rest * item.Observation.DopplerScale,
            RestFrequency = rest,
            RestFrequencySigma = restSigma,
        };
        string? fault =
            Math.Abs(observation.RangeRate.Value) > 1e5
                ? $"the frequency is too far from the rest frequency, {rest:F0} Hz, for a Doppler shift"
                : observation.Fault();
        return fault is null ? new ObservationItem(observation) : SetAside(item, fault);
    }

    private static Rejection SetAside(FrequencyItem item, string reason) =>
        new(item.Observation.Origin, reason, item.Text);
}
