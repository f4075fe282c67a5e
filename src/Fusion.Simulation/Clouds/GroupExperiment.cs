using Fusion.Clouds;

namespace Fusion.Simulation;

/// <summary>
/// The case of Binz and Healy: an explosion 300 km up, and one pass of all its fragments over a radar that misses none.
/// </summary>
internal sealed class GroupExperiment
{
    public const int PaperFragments = 205;
    private const int Scans = 28;
    private const int FirstScan = 30;
    private const int Period = 10;

    private readonly Trajectory[] _paths;

    public GroupExperiment(int fragments = PaperFragments)
    {
        // Explosions are drawn until enough fragments have a perigee above the ground.
        var random = new Random(1);
        _paths =
        [
            .. Enumerable
                .Range(0, int.MaxValue)
                .SelectMany(_ => BreakupModel.Explode(new(2000, 4, ParentKind.UpperStage), 0.1, random))
                .Select(fragment => PlannedBreakup.Of("", Parent, fragment))
                .Where(body => Equinoctial.From(body.State) is { IsBound: true, PerigeeRadius: > EarthRadius })
                .Take(fragments)
                .Select(body => Trajectory.Of(body with { Srp = 0 }, Model.Forces, Forecast)),
        ];
        var draws = new RandomStream(1, "returns");
        Sightings =
        [
            .. Enumerable
                .Range(0, Scans)
                .Select(i => Parent.Epoch + (FirstScan + i * Period))
                .SelectMany(time => At(time).Select(f => See(f.Index, f.State, draws)))
                .Order(),
        ];
    }

    /// <summary>J2 and drag.</summary>
    public static TrackingModel Model { get; } =
        TrackingModel.Default with
        {
            Forces = TrackingModel.Default.Forces with { Degree = 2, Order = 0, SunAndMoon = false },
            FixedGravity = true,
        };

    /// <summary>
    /// The paper's table 1. It prints midnight, when the orbit is on the far side of the Earth from its station; at
    /// noon it is five degrees away.
    /// </summary>
    public static State<Gcrf> Parent { get; } =
        Equinoctial
            .FromKeplerian(6678.13e3, 1.105e-6, 28.5 * Degree, 280 * Degree, 201.2 * Degree, 158.8 * Degree)
            .ToState(Epoch.Parse("2000-01-01T12:00:00Z"));

    public static Station Radar { get; } =
        new("radar", new(8 * Degree, 5 * Degree, 0)) { RangeSigma = 15, AngleSigma = 0.015 * Degree };

    public static Epoch PassEnd => Parent.Epoch + (FirstScan + (Scans - 1) * Period);

    public static Epoch Forecast => Parent.Epoch + 3 * 3600;

    /// <summary>Sorted. For scoring alone, each has its fragment's index as its line.</summary>
    public ImmutableArray<Sighting> Sightings { get; }

    /// <summary>The fragments that are still in orbit.</summary>
    public IEnumerable<(int Index, State<Gcrf> State)> At(Epoch time) =>
        _paths
            .Select((path, i) => (i, State: path.At(time)))
            .Where(pair => pair.State is not null)
            .Select(pair => (pair.i, pair.State!.Value));

    private static Sighting See(int index, State<Gcrf> state, RandomStream draws)
    {
        var signal = new SignalPath(Model.Forces.Earth, state.Epoch, Radar);
        return new(
            new[] { Quantity.Range, Quantity.Azimuth, Quantity.Elevation }.Aggregate(
                new Observation(state.Epoch, Radar.Name, "") { Origin = new("", index) },
                (seen, quantity) =>
                    seen.With(
                        quantity,
                        signal.Read(signal.See(state), quantity) + Radar.Sigma(quantity)!.Value * draws.Normal()
                    )
            ),
            Radar
        );
    }
}
