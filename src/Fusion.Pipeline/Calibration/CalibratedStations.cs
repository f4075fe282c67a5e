namespace Fusion.Pipeline;

/// <summary>Puts the definitions that calibration has made in place of those that the user sent.</summary>
internal sealed class CalibratedStations(IReadOnlyList<V1.Station> calibrated)
{
    private readonly Recalibration _definitions = new(calibrated.Select(InputWire.ToStation));

    /// <summary>
    /// One that was calibrated when it was set aside, and is no longer, goes back to what was declared.
    /// </summary>
    public V1.Station Of(V1.Station station) =>
        calibrated.Any(known => known.Name == station.Name)
            ? _definitions.Of(station.ToStation()).ToWire()
            : station.Declared ?? station;

    public V1.TrackerBatch Of(V1.TrackerBatch batch)
    {
        V1.Station[] stations = [.. batch.Stations.Select(Of)];
        if (stations.SequenceEqual(batch.Stations, ReferenceEqualityComparer.Instance))
        {
            return batch;
        }

        V1.TrackerBatch changed = batch.Clone();
        changed.Stations.Clear();
        changed.Stations.AddRange(stations);
        return changed;
    }

    /// <summary>They stay in time order, though a clock is put right.</summary>
    public V1.Sightings? Of(V1.Sightings? untagged) =>
        calibrated.Count == 0 || untagged is null
            ? untagged
            : untagged.ToSightings().Select(_definitions.Of).OrderBy(seen => seen.Time).ToWire();
}
