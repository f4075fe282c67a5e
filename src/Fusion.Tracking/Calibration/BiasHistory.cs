namespace Fusion.Tracking;

/// <summary>
/// What the innovations of some hours say that a station added to one quantity, if no other bias is left.
/// </summary>
/// <param name="Bias">All of it: the declared part, what calibration took off, and what is left.</param>
/// <param name="Applied">What the trackers took off those passes.</param>
internal sealed record BiasPoint(Epoch From, Epoch To, BiasValue Bias, double Applied)
{
    public Epoch Middle => From + (To - From) / 2;
}

/// <summary>A station's bias over time.</summary>
internal static class BiasHistory
{
    /// <summary>One hour alone may say little, so hours are joined into about so many spans of equal weight.</summary>
    private const int Spans = 16;

    /// <returns>Oldest first. No span crosses a change of the correction.</returns>
    public static IEnumerable<BiasPoint> Of(StationRecord record, BiasKind kind)
    {
        var hours = record
            .Hours.Select(hour => (hour.Start, Tally: hour.Tallies.Total(kind)))
            .Where(hour => hour.Tally.Information > 0)
            .ToArray();
        double enough = hours.Sum(hour => hour.Tally.Information) / Spans;
        Station station = record.Calibration.ToStation();
        for (int first = 0, next; first < hours.Length; first = next)
        {
            double applied = AppliedIn(first);
            BiasTally span = hours[first].Tally;
            for (next = first + 1; next < hours.Length && AppliedIn(next) == applied; next++)
            {
                // A remainder that would say too little by itself stays with the span before it.
                double rest = hours[next..].Sum(hour => hour.Tally.Information);
                if (span.Information >= enough && rest >= enough / 2)
                {
                    break;
                }

                span += hours[next].Tally;
            }

            var bias = new BiasValue(applied + span.Score / span.Information, 1 / Math.Sqrt(span.Information));
            yield return new(hours[first].Start, hours[next - 1].Start + StationHour.Seconds, bias, applied);
        }

        double AppliedIn(int hour) => station.At(hours[hour].Start + StationHour.Seconds / 2).Bias(kind);
    }
}
