namespace Fusion.Tracking.Tests;

/// <summary>
/// Three radars and two telescopes over a dozen objects for a day. It is simulated once, for all tests.
/// </summary>
internal static class Network
{
    public static World World { get; } =
        new(
            """
            hours = 24
            passes_per_day = 9
            [objects]
            count = 12
            altitude_km = 900, 2400
            inclination_deg = 60, 100
            [radar North]
            lat_deg = 65
            lon_deg = 20
            alt_m = 600
            points = 6
            range_rate_sigma_m_s = 1
            [radar Mid]
            lat_deg = 30
            lon_deg = -86
            points = 6
            [radar South]
            lat_deg = -40
            lon_deg = 170
            points = 6
            [telescope Chile]
            [telescope Australia]
            """
        );

    public static Epoch Start => World.Truth.Simulator.Stage.Start;

    /// <summary>Calibration runs every four hours, which is quicker than the pipeline's every hour.</summary>
    /// <param name="spoil">Changes what the stations report.</param>
    /// <param name="declare">Changes what their table says.</param>
    public static CalibratedRun Run(
        Func<Observation, Observation>? spoil = null,
        Func<Station, Station>? declare = null,
        Func<Observation, bool>? keep = null
    ) =>
        new(
            World.Model,
            World.Truth.Simulator.Stations.Select(declare ?? (station => station)),
            World.Truth.Simulator.Priors,
            [
                .. World
                    .Truth.Observations.Where(keep ?? (_ => true))
                    .Select(spoil ?? (seen => seen))
                    .OrderBy(seen => seen.Time),
            ],
            cycle: 4 * 3600
        );

    public static Func<Observation, Observation> At(string station, Func<Observation, Observation> spoil) =>
        seen => seen.Station == station ? spoil(seen) : seen;

    public static Func<Station, Station> Declaring(string name, Func<Station, Station> change) =>
        station => station.Name == name ? change(station) : station;

    /// <summary>The one finding that stands, once it is seen that no other station was ever blamed.</summary>
    public static StationFinding OnlyFinding(this CalibratedRun run, string station)
    {
        Assert.All(run.EverFound, finding => Assert.Equal(station, finding.Station));
        return Assert.Single(run.State.Findings);
    }

    public static BiasValue Estimate(this CalibratedRun run, string station, BiasKind kind) =>
        run[station].Estimates.Single(estimate => estimate.Kind == kind).Bias;

    /// <summary>No manoeuvre or bad pass is left, and the first few orbits are honest.</summary>
    public static void AssertMended(this CalibratedRun run)
    {
        Assert.DoesNotContain(run.Tracks.Values.SelectMany(track => track.Events), e =>
            e.Kind is TrackEvent.Manoeuvre or TrackEvent.BadPass
        );
        foreach (Track track in run.Tracks.Values.Take(3))
        {
            World.AssertHeld(track, 300);
        }
    }
}
