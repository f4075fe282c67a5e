// One orbit from a day of radar passes, with the libraries alone: no actors, log or files. Units are SI and radians.
using Fusion.Astrodynamics;
using Fusion.Tracking;

const double Degree = Constants.Degree;
TrackingModel model = TrackingModel.Default;
Epoch start = Epoch.Parse("2024-03-20T00:00:00Z"),
    end = start + Constants.Day;
var radar = new Station("Norway", new Geodetic(69.6 * Degree, 19.2 * Degree, 90))
{
    RangeSigma = 15,
    AngleSigma = 0.02 * Degree,
};

// The truth, and a catalogue entry that is 500 m out.
State<Gcrf> truth = Equinoctial.FromKeplerian(7200e3, 0.001, 98 * Degree, 40 * Degree, 0, 0).ToState(start);
var prior = new Prior("Imager")
{
    State = truth with { Position = truth.Position + new Vector3d(300, 0, 400) },
    Covariance = Prior.Isotropic(500, 0.5),
    Ballistic = 0,
    Srp = 0,
};

// What the radar measures each minute while the object is above 10°.
var noise = new MathNet.Numerics.Distributions.Normal(new Random(1));
List<Sighting> sightings = [];
while (truth.Epoch < end)
{
    truth = Flight.Propagate(model.Forces, truth.Epoch, new Body(truth.Position, truth.Velocity), truth.Epoch + 60)
        ?? throw new InvalidOperationException("It came down.");
    var path = new SignalPath(model.Forces.Earth, truth.Epoch, radar);
    View view = path.See(truth);
    if (path.Read(view, Quantity.Elevation) > 10 * Degree)
    {
        double Measure(Quantity quantity) => path.Read(view, quantity) + radar.Sigma(quantity)!.Value * noise.Sample();
        var seen = new Observation(truth.Epoch, radar.Name, prior.Object)
        {
            Range = Measure(Quantity.Range),
            Azimuth = Measure(Quantity.Azimuth),
            Elevation = Measure(Quantity.Elevation),
        };
        sightings.Add(new Sighting(seen, radar));
    }
}

// A step is pure: keep the track, and step it again when more observations come.
Track track = new Tracker(model).Step(new Track(prior.Object), [prior], sightings).Track;
OrbitEstimate orbit = Ephemeris.Of(track, model, [end])[0];
Console.WriteLine($"{sightings.Count} observations in {track.Passes.Length} passes: {orbit.Status}.");
Console.WriteLine(
    $"At {end} the error is {(orbit.State.Position - truth.Position).Length:F0} m, "
        + $"and the sigma {orbit.OrbitFrameSigmas().Length:F0} m."
);
