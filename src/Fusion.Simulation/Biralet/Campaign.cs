namespace Fusion.Simulation;

/// <summary>Which of a radar's measurements a filter is given.</summary>
internal enum MeasurementSet
{
    NoTracking,
    Doppler,
    RangeAndDoppler,
}

/// <summary>
/// An estimate against the truth, in metres and m/s. A sigma is the root of a trace. All are infinite if the filter has
/// lost the object.
/// </summary>
internal readonly record struct Miss(double Position, double Velocity, double PositionSigma, double VelocitySigma)
{
    public static Miss Lost { get; } =
        new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);

    /// <param name="covariance">Of position and velocity.</param>
    public static Miss Of(State<Gcrf> estimate, Matrix covariance, State<Gcrf> truth) =>
        new(
            (estimate.Position - truth.Position).Length,
            (estimate.Velocity - truth.Velocity).Length,
            Math.Sqrt(covariance[0, 0] + covariance[1, 1] + covariance[2, 2]),
            Math.Sqrt(covariance[3, 3] + covariance[4, 4] + covariance[5, 5])
        );
}

/// <summary>One object at the campaign's end, under each <see cref="MeasurementSet"/> that was tried.</summary>
internal sealed record Outcome(
    string Object,
    int Passes,
    IReadOnlyDictionary<MeasurementSet, Miss> Fusion,
    IReadOnlyDictionary<MeasurementSet, Miss> AsPublished
);

/// <summary>
/// Tracks a simulated radar's objects one by one, with Fusion's filter and with the paper's, and scores both against
/// the truth.
/// </summary>
internal sealed class Campaign(Simulator simulator)
{
    private readonly Dictionary<string, Prior> _priors = simulator.Priors.ToDictionary(prior => prior.Object);
    private readonly TrackingModel _model = TrackingModel.Default;

    /// <summary>The objects that have a pass and are still in orbit at the end.</summary>
    /// <param name="schedule">The passes to use; null for every pass.</param>
    /// <param name="asPublished">Run the paper's filter too.</param>
    public Outcome[] Score(IReadOnlyList<Opportunity>? schedule, IReadOnlyList<MeasurementSet> sets, bool asPublished)
    {
        ILookup<string, int>? chosen = schedule?.ToLookup(pass => pass.Object, pass => pass.Index);
        return
        [
            .. simulator
                .Map([.. simulator.Objects.Where(body => chosen?.Contains(body.Name) ?? true)], body =>
                {
                    ObjectHistory history = simulator.Follow(body);
                    SimulatedPass[] passes =
                    [
                        .. history.Passes.Where(pass => chosen?[body.Name].Contains(pass.Index) ?? true),
                    ];
                    return passes.Length == 0 || history.Path.At(simulator.Stage.End) is not { } truth
                        ? null
                        : new Outcome(
                            body.Name,
                            passes.Length,
                            sets.ToDictionary(
                                set => set,
                                set => Judge(Ours(new(body.Name), Sightings(passes, set)), truth)
                            ),
                            sets.Where(_ => asPublished)
                                .ToDictionary(
                                    set => set,
                                    set => Judge(Theirs(Theirs(body), Sightings(passes, set)), truth)
                                )
                        );
                })
                .OfType<Outcome>(),
        ];
    }

    /// <summary>One object's errors through the campaign, each from the passes that had ended by then.</summary>
    /// <param name="times">In order.</param>
    public IEnumerable<(Epoch Time, Miss Fusion, Miss AsPublished)> Course(
        ObjectHistory history,
        IReadOnlyList<SimulatedPass> passes,
        MeasurementSet set,
        IEnumerable<Epoch> times
    )
    {
        var (ours, theirs, done) = (Ours(new(history.Body.Name), []), Theirs(history.Body), 0);
        foreach (State<Gcrf> truth in times.Select(history.Path.At).OfType<State<Gcrf>>())
        {
            SimulatedPass[] fresh = [.. passes.Skip(done).TakeWhile(pass => pass.End <= truth.Epoch)];
            (ours, theirs, done) = (
                Ours(ours, Sightings(fresh, set)),
                Theirs(theirs, Sightings(fresh, set)),
                done + fresh.Length
            );
            yield return (truth.Epoch, Judge(ours, truth), Judge(theirs, truth));
        }
    }

    private static IEnumerable<Sighting[]> Sightings(IEnumerable<SimulatedPass> passes, MeasurementSet set) =>
        passes
            .Where(_ => set != MeasurementSet.NoTracking)
            .Select(pass =>
                pass.Observations.Select(o => new Sighting(
                        set == MeasurementSet.Doppler ? o with { Range = null } : o,
                        pass.Sensor.Station,
                        pass.Sensor.Transmitter
                    ))
                    .ToArray()
            );

    private static CartesianUkf Theirs(CartesianUkf filter, IEnumerable<Sighting[]> passes) =>
        passes.Aggregate(filter, (before, pass) => before.After(pass));

    private static Miss Judge(CartesianUkf filter, State<Gcrf> truth) =>
        filter.At(truth.Epoch) is { } end ? Miss.Of(end.State, end.Covariance, truth) : Miss.Lost;

    /// <summary>The paper does not name its filter's forces, so it gets Fusion's.</summary>
    private CartesianUkf Theirs(SimulatedObject body) =>
        CartesianUkf.Of(_priors[body.Name], _model.Forces.For(body.State.Position.Length, precision: 100));

    private Track Ours(Track track, IEnumerable<Sighting[]> passes) =>
        new Tracker(_model).Step(track, [_priors[track.Object]], passes.SelectMany(pass => pass)).Track;

    private Miss Judge(Track track, State<Gcrf> truth) =>
        Ephemeris.Of(track, _model, [truth.Epoch]) is [var estimate] && estimate.State.Epoch == truth.Epoch
            ? Miss.Of(estimate.State, Triangle.Unpack(estimate.Covariance), truth)
            : Miss.Lost;
}
