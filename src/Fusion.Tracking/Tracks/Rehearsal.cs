namespace Fusion.Tracking;

/// <summary>
/// Takes a made-up object through one pass, and throws the answer away. A new process spends a third of a second
/// compiling the filter, and this lets an idle core do so while the input is still being read.
/// </summary>
internal static class Rehearsal
{
    private const double Radius = Constants.EarthRadius + 800e3;
    private const int Observations = 4;
    private const double SecondsApart = 10;

    /// <returns>The track, in which every observation is used.</returns>
    public static Track Run()
    {
        TrackingModel model = TrackingModel.Default with { Calibrates = true, ReportsDrag = true };
        Earth earth = model.Forces.Earth;
        Epoch start = default;
        var orbit = Equinoctial.FromKeplerian(Radius, eccentricity: 0.001, inclination: 1, 0, 0, 0);
        var prior = new Prior("rehearsal") { State = orbit.ToState(start) };
        var station = new Station(
            "below",
            Geodetic.FromItrf(earth.At(start).ToItrf * prior.State.Value.Position) with
            {
                Altitude = 0,
            }
        )
        {
            RangeSigma = 20,
        };
        IEnumerable<Sighting> pass = Enumerable.Range(1, Observations).Select(i => Seen(i * SecondsApart));
        return new Tracker(model).Step(new(prior.Object), [prior], pass).Track;

        Sighting Seen(double seconds)
        {
            Epoch time = start + seconds;
            View view = new SignalPath(earth, time, station).See(orbit.After(seconds).ToState(time));
            return new(new(time, station.Name, prior.Object) { Range = view.Range }, station);
        }
    }
}
