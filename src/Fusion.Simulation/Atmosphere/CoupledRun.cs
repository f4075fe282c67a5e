using Fusion.Density;

namespace Fusion.Simulation;

/// <summary>
/// The trackers and the density filter, taken hour by hour through a simulation with no actors between them.
/// </summary>
internal sealed class CoupledRun
{
    private readonly Simulated _truth;
    private readonly Dictionary<string, Track> _tracks;
    private readonly TrackingModel _model;

    /// <param name="passes">Those that the trackers are given.</param>
    /// <param name="priors">The catalogue.</param>
    public CoupledRun(
        Simulated truth,
        IEnumerable<SimulatedPass> passes,
        IEnumerable<Prior> priors,
        bool estimateDensity
    )
    {
        Stage stage = truth.Simulator.Stage;
        var forces = new ForceModel(
            Earth.Nominal,
            GravityField.Egm96,
            new DensityTable(new([], stage.Scenario.Weather))
        );
        _truth = truth;
        _model = new(forces, Filter.Unscented)
        {
            ReportsDrag = estimateDensity,
            Corrections = cycle => Density.History.Before(cycle),
            Cycle = long.MaxValue,
        };
        var tracker = new Tracker(_model);
        var cycles = new DensityCycle(new());
        _tracks = priors.ToDictionary(
            prior => prior.Object,
            prior => tracker.Step(new(prior.Object), [prior], []).Track
        );
        ILookup<long, SimulatedPass> hours = passes.ToLookup(pass => (long)((pass.End - stage.Start) / 3600) + 1);
        long last = (long)Math.Ceiling(stage.Scenario.Duration / 3600);
        for (long cycle = 1; cycle <= last; cycle++)
        {
            Track[] changed = truth.Simulator.Map([.. hours[cycle].GroupBy(pass => pass.Body.Name)], seen =>
                tracker.Step(_tracks[seen.Key], [], seen.SelectMany(pass => Sightings(pass, cycle))).Track
            );
            Array.ForEach(changed, track => _tracks[track.Object] = track);
            ObjectArc[] arcs = [.. changed.SelectMany(track => Arcs(track, cycle))];
            Density = cycles.Step(Density, cycle, stage.Start + cycle * 3600, flush: cycle == last, arcs).State;
        }
    }

    public DensityState Density { get; private set; } = new();

    /// <summary>
    /// The simulated catalogue, with every third object's Cd·A/m known to 1 %, as a calibration sphere's is.
    /// </summary>
    public static IEnumerable<Prior> Calibrated(Simulator simulator)
    {
        return simulator.Priors.Select((prior, i) => i % 3 == 0 ? AsSphere(prior) : prior);

        Prior AsSphere(Prior prior)
        {
            double truth = simulator.Objects.First(body => body.Name == prior.Object).Ballistic;
            double error = simulator.Stage.Random("sphere", prior.Object).LogNormal(1, 0.01);
            return prior with { Ballistic = truth * error, BallisticSigma = 0.01 * truth };
        }
    }

    /// <summary>At the end, how far an object is from where its tracker predicts it, in metres.</summary>
    public double PositionError(string name)
    {
        Vector3d predicted = Ephemeris.Of(_tracks[name], _model, [_truth.Simulator.Stage.End])[0].State.Position;
        return (predicted - _truth.Truth.First(row => row.Body.Name == name).State.Position).Length;
    }

    /// <summary>
    /// At the end, on the grid's 400 and 550 km layers: the rms error of the log density, the rms of its sigma, and the
    /// mean share of variance removed.
    /// </summary>
    public (double Error, double Sigma, double Removed) DensityError()
    {
        var view = new DensityView(_model.Forces.Atmosphere);
        Epoch end = _truth.Simulator.Stage.End;
        DensityAnalysis? analysis = Density.History.Newest;
        var cells = Enumerable
            .Range(DensityGrid.Nodes, 2 * DensityGrid.Nodes)
            .Select(cell =>
            {
                Geodetic place = DensityGrid.Place(cell).ToGeodetic(end);
                var (density, sigma) = view.At(analysis, end, place);
                return (
                    Area: Math.Cos(place.Latitude),
                    Error: Math.Log(density) - _truth.Simulator.Stage.World.Atmosphere.At(end, place).LogDensity,
                    sigma,
                    Removed: (double?)analysis?.Removed[cell] ?? 0
                );
            })
            .ToArray();
        double area = cells.Sum(cell => cell.Area);
        return (
            Math.Sqrt(cells.Sum(c => c.Area * c.Error * c.Error) / area),
            Math.Sqrt(cells.Sum(c => c.Area * c.sigma * c.sigma) / area),
            cells.Sum(c => c.Area * c.Removed) / area
        );
    }

    private static IEnumerable<Sighting> Sightings(SimulatedPass pass, long cycle) =>
        pass.Observations.Select(o => new Sighting(o, pass.Sensor.Station, pass.Sensor.Transmitter) { Cycle = cycle });

    private static IEnumerable<ObjectArc> Arcs(Track track, long cycle) =>
        DensityCycle
            .Reportable(track, cycle)
            .Select(arc => new ObjectArc(track.Object, arc, track.Prior!.Ballistic, track.Prior.BallisticSigma));
}
