namespace Fusion.Tracking;

/// <summary>Puts calibration's definitions in place of those that they were made from.</summary>
/// <param name="calibrated">Each as <see cref="StationCalibration.ToStation"/> gives it.</param>
internal sealed class Recalibration(IEnumerable<Station> calibrated)
{
    private readonly Dictionary<string, Station> _stations = calibrated.ToDictionary(station => station.Name);

    /// <summary>An observation that came under some other declaration of the station keeps what it had.</summary>
    public Station Of(Station station) =>
        _stations.TryGetValue(station.Name, out Station? known) && known.AsDeclared == station.AsDeclared
            ? known
            : station;

    public Sighting Of(Sighting seen)
    {
        Station? transmitter = seen.Transmitter is null ? null : Of(seen.Transmitter);
        var redefined = new Sighting(seen.Observation, Of(seen.Receiver), transmitter) { Cycle = seen.Cycle };
        return redefined == seen ? seen : redefined;
    }

    /// <summary>
    /// The track that these definitions would have given, as after an operator's refit. It is the same object if none
    /// of its observations changes.
    /// </summary>
    /// <param name="track">Its passes must be in memory.</param>
    public Track Apply(Track track, Tracker tracker)
    {
        Sighting[] stale =
        [
            .. track.Passes.SelectMany(pass => pass.Sightings).Where(seen => !ReferenceEquals(Of(seen), seen)),
        ];
        if (stale.Length == 0 && track.Edits.IsEmpty)
        {
            return track;
        }

        // Calibration revises its own work, so it leaves no edit to undo. An operator's edits must still match.
        var refit = new TrackEdit(0, new() { Sightings = [.. stale] }, new() { Sightings = [.. stale.Select(Of)] });
        IEnumerable<TrackEdit> edits = track.Edits.Select(edit =>
            edit with
            {
                Removed = Of(edit.Removed),
                Added = Of(edit.Added),
            }
        );
        return tracker.Apply(track, refit) with { Edits = [.. edits] };
    }

    private TrackInputs Of(TrackInputs inputs) => inputs with { Sightings = [.. inputs.Sightings.Select(Of)] };
}
