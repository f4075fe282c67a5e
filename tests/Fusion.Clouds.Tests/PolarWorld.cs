namespace Fusion.Clouds.Tests;

/// <summary>
/// Two passes of polar orbits over a scanning radar near the pole. For scoring, each return's source is the object that
/// it came of.
/// </summary>
internal sealed class PolarWorld
{
    public const double EventAfter = 180;

    public PolarWorld(params ScenarioPart[] parts)
    {
        Simulator = new(
            new()
            {
                Duration = 2.1 * 3600,
                Sensors = [Radar],
                Parts = [.. parts],
            }
        );
        Histories = [.. Simulator.Objects.Select(Simulator.Observe)];
        Sightings =
        [
            .. Histories
                .SelectMany(
                    history => history.Passes.SelectMany(pass => pass.Observations),
                    (history, seen) => new Sighting(seen with { Origin = new(history.Body.Name, 0) }, Radar.Station)
                )
                .Order(),
        ];
    }

    public static ScanningRadar Radar { get; } =
        new(new("pole", new(88 * Degree, 0, 0)) { RangeSigma = 15, AngleSigma = 0.015 * Degree })
        {
            Period = 20,
            MinElevation = 15 * Degree,
        };

    public static CloudModel Model { get; } = new(TrackingModel.Default, 2000);

    /// <summary>One explosion, and a catalogued object that crosses its cloud over the radar.</summary>
    public static PolarWorld Exploded { get; } = new(Polar("stage", 0), Explosion("stage"), Polar("crosser", 70));

    public Simulator Simulator { get; }

    public ObjectHistory[] Histories { get; }

    public Sighting[] Sightings { get; }

    public Epoch Event => Simulator.Stage.Start + EventAfter;

    public Epoch End => Simulator.Stage.End;

    public static NamedObject Polar(string name, double nodeDeg, double anomalyDeg = 50, double inclinationDeg = 90) =>
        new(
            new(name, default) { Ballistic = 0.02 },
            Equinoctial.FromKeplerian(
                EarthRadius + 800e3,
                0.001,
                inclinationDeg * Degree,
                nodeDeg * Degree,
                0,
                anomalyDeg * Degree
            ),
            new("", 0)
        );

    public static PlannedBreakup Explosion(string name) =>
        new(name, EventAfter, new(1500, 4, ParentKind.UpperStage), 0.25, new("", 0));

    public Belief Belief(string name) => Simulator.Priors.Single(prior => prior.Object == name).Start(Model.Tracking)!;

    public CloudOrigin Origin(string name, CloudKind kind = CloudKind.Breakup) =>
        CloudOrigin.Of(new(name, Event, kind), Belief(name), Model.Tracking)!;

    public State<Gcrf>[] Pieces(string parent, Epoch time) =>
        [
            .. Histories
                .Where(history => history.Body.Name.StartsWith(parent + " ", StringComparison.Ordinal))
                .Select(history => history.Path.At(time))
                .OfType<State<Gcrf>>(),
        ];

    public WatchStep Watch(IEnumerable<Sighting> sightings, params CloudNotice[] notices) =>
        new BreakupLookout(Model).Step(new(), End, flush: true, notices, sightings, Catalogue());

    public OrbitTable Catalogue()
    {
        var table = new OrbitTable(Model.Tracking);
        foreach (string name in Simulator.Priors.Select(prior => prior.Object))
        {
            table.Set(name, new(name, Belief(name), Simulator.Stage.Start));
        }

        return table;
    }
}
