using Fusion.Astrodynamics;
using Fusion.Clouds;
using Fusion.Simulation;
using Fusion.Tracking;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Benchmarks;

/// <summary>
/// An explosion in a random low orbit, and scanning radars that it passes at some ages. Each stands up to 600 km off
/// the ground track, misses a fifth of the fragments, and adds 5 % clutter.
/// </summary>
internal sealed class RandomBreakup
{
    private const string Name = "stage";
    private const double EventAfter = 600;
    private const double MostOffTrack = 600e3;

    /// <summary>A radar's returns are kept within this many seconds of the parent's pass.</summary>
    private const double PassReach = 1200;

    private readonly Simulator _simulator;
    private readonly ObjectHistory[] _histories;

    /// <param name="smallest">The least size of fragment, in metres.</param>
    public RandomBreakup(RandomStream draws, double smallest, params double[] ages)
    {
        double radius = EarthRadius + draws.Uniform(550e3, 1200e3);
        var orbit = Equinoctial.FromKeplerian(
            radius,
            draws.Uniform(0, 0.01),
            draws.Uniform(20, 110) * Degree,
            draws.Uniform(0, Math.Tau),
            draws.Uniform(0, Math.Tau),
            draws.Uniform(0, Math.Tau)
        );
        ScanningRadar[] radars = [.. ages.Select(RadarUnder)];
        _simulator = new(
            new()
            {
                Seed = draws.Below(int.MaxValue),
                Start = Played.Start,
                Duration = EventAfter + ages[^1] + PassReach,
                Sensors = [.. radars],
                Parts =
                [
                    new NamedObject(new(Name, default) { Ballistic = 0.02 }, orbit, new("", 0)),
                    new PlannedBreakup(Name, EventAfter, new(1500, 4, ParentKind.UpperStage), smallest, new("", 0)),
                ],
            }
        );
        _histories = [.. _simulator.Objects.Where(body => body.Name != Name).Select(_simulator.Observe)];
        Sightings =
        [
            .. (
                from seen in _histories.SelectMany(history => history.Passes).SelectMany(pass => pass.Observations)
                let index = Array.FindIndex(radars, radar => radar.Station.Name == seen.Station)
                where Math.Abs(seen.Time - Event - ages[index]) < PassReach
                select new Sighting(seen, radars[index].Station)
            ).Order(),
        ];

        ScanningRadar RadarUnder(double age, int index)
        {
            State<Gcrf> start = orbit.ToState(Played.Start);
            State<Gcrf> over = Flight
                .Propagate(Model.Forces, start.Epoch, new(start.Position, start.Velocity), Event + age)!
                .Value;
            Vector3d aside = over.Position + draws.Within(MostOffTrack) * over.Position.Cross(over.Velocity).Unit();
            Vector3d place = (Earth.Nominal.At(over.Epoch).ToItrf * aside).Unit();
            var station = new Station($"radar {index}", new(Math.Asin(place.Z), Math.Atan2(place.Y, place.X), 0))
            {
                RangeSigma = 15,
                AngleSigma = 0.015 * Degree,
            };
            return new(station) { Period = 20, MinElevation = 15 * Degree };
        }
    }

    public static CloudModel Model { get; } = new(TrackingModel.Default);

    public static Epoch Event => Played.Start + EventAfter;

    public Epoch End => _simulator.Stage.End;

    public Sighting[] Sightings { get; }

    public CloudOrigin Origin => CloudOrigin.Of(new(Name, Event), Parent, Model.Tracking)!;

    private Belief Parent => _simulator.Priors.Single().Start(Model.Tracking)!;

    /// <summary>What the lookout makes of some returns, with no notice.</summary>
    public WatchStep Watch(IEnumerable<Sighting> sightings)
    {
        var catalogue = new OrbitTable(Model.Tracking);
        catalogue.Set(Name, new(Name, Parent, Played.Start));
        return new BreakupLookout(Model).Step(new(), End, flush: true, [], sightings, catalogue);
    }

    /// <summary>A shape's sigmas over the fragments' own, at the end, in each of the six elements.</summary>
    public double[] Widths(CloudShape shape)
    {
        IEnumerable<State<Gcrf>> pieces = _histories.Select(history => history.Path.At(End)).OfType<State<Gcrf>>();
        var truth = Estimation
            .Algebra.Moments([.. pieces.Select(piece => shape.Unwrap(piece, End - Event))])
            .Covariance;
        return [.. Enumerable.Range(0, 6).Select(i => Math.Sqrt(shape.Extent[i, i] / truth[i, i]))];
    }
}
