namespace Fusion.Formats;

/// <summary>Takes element sets and ephemerides as observations of their objects.</summary>
internal static class OrbitHistory
{
    /// <summary>
    /// The same items, with each orbit turned into an observation, and the station that those name put before the
    /// first.
    /// </summary>
    public static IEnumerable<InputItem> AsObservations(IEnumerable<InputItem> items)
    {
        bool introduced = false;
        foreach (InputItem item in items)
        {
            Observation? fix = item is PriorItem(var prior) ? OrbitFix.Observe(prior, item is ElementSetItem) : null;
            if (fix is not null && !introduced)
            {
                introduced = true;
                yield return new StationItem(OrbitFix.Source);
            }

            yield return fix is not null ? new ObservationItem(fix)
            : item is Rejection rejection ? rejection with { IsObservation = true }
            : item;
        }
    }
}
