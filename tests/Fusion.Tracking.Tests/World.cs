namespace Fusion.Tracking.Tests;

/// <summary>A simulated world for one test, and the tracking of it with no actors.</summary>
internal sealed class World
{
    public const string Radars = """
        [radar North]
        lat_deg = 65
        lon_deg = 20
        points = 10
        [radar South]
        lat_deg = -40
        lon_deg = 170
        points = 10

        """;

    public const string Target = """
        [object A]
        perigee_km = 700
        apogee_km = 720
        inclination_deg = 98

        """;

    public World(string scenario)
    {
        Truth = new Simulator(ScenarioReader.Read(InputFile.FromText("test.scenario", scenario)).Scenario).Run();
        Dictionary<string, Station> stations = Truth.Simulator.Stations.ToDictionary(station => station.Name);
        Sightings =
        [
            .. Truth.Observations.Select(o => new Sighting(
                o,
                stations[o.Station],
                stations.GetValueOrDefault(o.Transmitter)
            )),
        ];
    }

    public static TrackingModel Model => TrackingModel.Default;

    public Simulated Truth { get; }

    public Sighting[] Sightings { get; }

    public Prior PriorOf(string name = "A") => Truth.Simulator.Priors.Single(prior => prior.Object == name);

    public Sighting[] Of(string name = "A") => [.. Sightings.Where(s => s.Observation.Object == name)];

    public static Track Follow(Prior? prior, IEnumerable<Sighting> sightings, TrackingModel? model = null) =>
        new Tracker(model ?? Model).Step(new(prior?.Object ?? "A"), prior is null ? [] : [prior], sightings).Track;

    public static TrackEvent[] Events(Track track, string kind) =>
        [.. track.Passes.SelectMany(pass => pass.Events).Where(e => e.Kind == kind)];

    /// <summary>
    /// The error of position at a time (by default the end), in metres and squared in its own sigmas.
    /// </summary>
    public (double Error, double Sigmas2) Miss(Track track, Epoch? at = null, TrackingModel? model = null)
    {
        Epoch time = at ?? Truth.Simulator.Stage.End;
        OrbitEstimate orbit = Ephemeris.Of(track, model ?? Model, [time]).Single();
        Vector3d truth = Truth
            .Simulator.Observe(Truth.Simulator.Objects.Single(body => body.Name == track.Object))
            .Path.At(time)!
            .Value.Position;
        return (
            (orbit.State.Position - truth).Length,
            new Gaussian(Chart.Flatten(orbit.State), Triangle.Unpack(orbit.Covariance).Cholesky())
                .First(3)
                .Distance2([truth.X, truth.Y, truth.Z])
        );
    }

    /// <summary>An honest χ² of three degrees is beyond 21 once in ten thousand.</summary>
    public void AssertHeld(Track track, double metres)
    {
        var (error, sigmas2) = Miss(track);
        Assert.True(error < metres && sigmas2 < 21, $"{error:F0} m off, with χ² = {sigmas2:F1}");
    }
}
