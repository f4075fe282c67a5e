namespace Fusion.Simulation;

/// <summary>
/// One radar keeps custody of more low objects than it has passes for. It plans from the filter's own forecasts, and
/// gets a pass only if the object is within its reach of where it points.
/// </summary>
internal sealed class CustodyTrial
{
    public const int Objects = 40;

    public const double Duration = 5 * Day;

    /// <summary>The radar takes one pass in each slot of this many seconds.</summary>
    private const double Slot = 2 * 3600;

    private readonly TrackingModel _model = TrackingModel.Default;
    private readonly Simulator _simulator;
    private readonly Dictionary<string, ObjectHistory> _truth;

    public CustodyTrial(long seed)
    {
        var station = new Station("North", new(69.6 * Degree, 19.2 * Degree, 90))
        {
            RangeSigma = 15,
            AngleSigma = 0.02 * Degree,
        };
        _simulator = new(
            new()
            {
                Seed = seed,
                Duration = Duration,
                Sensors = [new TrackingRadar(station) { Points = 8 }],
                Crowd = new()
                {
                    Count = Objects,
                    Altitude = (400e3, 900e3),
                    Inclination = (65 * Degree, 101 * Degree),
                },
                Priors = new() { PositionSigma = new(50, 50, 50), VelocitySigma = new(0.05, 0.05, 0.05) },
            }
        );
        _truth = _simulator.Map(_simulator.Objects, _simulator.Observe).ToDictionary(history => history.Body.Name);
    }

    private Epoch End => _simulator.Stage.End;

    /// <summary>How many objects are within the radar's reach of their forecasts at the end.</summary>
    /// <param name="ranked">
    /// Take each slot's first pass by <see cref="PassRanking"/>, and not the first to come.
    /// </param>
    public int Kept(bool ranked)
    {
        var tracker = new Tracker(_model);
        Epoch start = _simulator.Stage.Start;
        Dictionary<string, Plan> plans = _simulator
            .Map(_simulator.Priors, prior => PlanFor(tracker.Step(new(prior.Object), [prior], []).Track, start))
            .ToDictionary(plan => plan.Track.Object);
        for (Epoch slot = start; slot < End; slot += Slot)
        {
            PredictedPass[] offered =
            [
                .. plans
                    .Values.SelectMany(plan => plan.Passes)
                    .Where(pass => pass.Rise >= slot && pass.Rise < slot + Slot)
                    .OrderBy(pass => pass.From),
            ];
            PredictedPass? chosen = ranked
                ? PassRanking.Of(offered, ImmutableHashSet<string>.Empty, _model).FirstOrDefault()?.Pass
                : offered.FirstOrDefault();
            if (chosen is not null && Take(chosen, plans[chosen.Target.Object]) is { Length: > 0 } sightings)
            {
                Track track = tracker.Step(plans[chosen.Target.Object].Track, [], sightings).Track;
                plans[track.Object] = PlanFor(track, chosen.To);
            }
        }

        return plans.Values.Count(plan => IsWithinReach(plan, End));
    }

    private Plan PlanFor(Track track, Epoch from)
    {
        var target = CataloguedObject.Of(track.Object, track.Head.Belief!.Summary(), track.Head.Status);
        return new(
            track,
            PredictedPath.Of(target, _model, from, End),
            PassPrediction.Of([target], new(_simulator.Stations, from, End), _model)
        );
    }

    /// <summary>
    /// What the radar measures when it follows a predicted pass: nothing, if the object is not there.
    /// </summary>
    private Sighting[] Take(PredictedPass pass, Plan plan) =>
        [
            .. _truth[pass.Target.Object]
                .Passes.Where(real => real.Start < pass.To && real.End > pass.From && IsWithinReach(plan, pass.Best))
                .SelectMany(real => real.Observations)
                .Select(observation => new Sighting(observation, pass.Station)),
        ];

    private bool IsWithinReach(Plan plan, Epoch time) =>
        plan.Path.At(time) is { } forecast
        && _truth[plan.Track.Object].Path.At(time) is { } truth
        && forecast.Position.AngleTo(truth.Position) < PassRanking.ReachAngle;

    /// <summary>An object's track, with its forecast and its passes to the end of the trial.</summary>
    private sealed record Plan(Track Track, PredictedPath Path, PredictedPass[] Passes);
}
