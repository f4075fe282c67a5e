namespace Fusion.Simulation;

/// <summary>Which of a radar's measurements a filter is given.</summary>
internal enum MeasurementSet
{
    NoTracking,
    Doppler,
    RangeAndDoppler,
}

/// <summary>
/// One object at the campaign's end, under each <see cref="MeasurementSet"/> that was tried.
/// </summary>
internal sealed record Outcome(
    string Object,
    int Passes,
    IReadOnlyDictionary<MeasurementSet, OrbitError> Fusion,
    IReadOnlyDictionary<MeasurementSet, OrbitError> AsPublished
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
        IEnumerable<SimulatedObject> observed = simulator.Objects.Where(body => chosen?.Contains(body.Name) ?? true);
        return [.. simulator.Map([.. observed], ScoreObject).OfType<Outcome>()];

        Outcome? ScoreObject(SimulatedObject body)
        {
            ObjectHistory history = simulator.Observe(body);
            SimulatedPass[] passes = [.. history.Passes.Where(pass => chosen?[body.Name].Contains(pass.Index) ?? true)];
            if (passes.Length == 0 || history.Path.At(simulator.Stage.End) is not { } truth)
            {
                return null;
            }

            Dictionary<MeasurementSet, OrbitError> fusion = [];
            Dictionary<MeasurementSet, OrbitError> published = [];
            foreach (MeasurementSet set in sets)
            {
                fusion[set] = ErrorOf(Update(new Track(body.Name), Sightings(passes, set)), truth);
                if (asPublished)
                {
                    published[set] = ErrorOf(Update(StartPublishedFilter(body), Sightings(passes, set)), truth);
                }
            }

            return new(body.Name, passes.Length, fusion, published);
        }
    }

    /// <summary>One object's errors through the campaign, each from the passes that had ended by then.</summary>
    /// <param name="times">In order.</param>
    public IEnumerable<(Epoch Time, OrbitError Fusion, OrbitError AsPublished)> Course(
        ObjectHistory history,
        IReadOnlyList<SimulatedPass> passes,
        MeasurementSet set,
        IEnumerable<Epoch> times
    )
    {
        Track track = Update(new Track(history.Body.Name), []);
        CartesianUkf published = StartPublishedFilter(history.Body);
        int passesUsed = 0;
        foreach (State<Gcrf> truth in times.Select(history.Path.At).OfType<State<Gcrf>>())
        {
            SimulatedPass[] ended = [.. passes.Skip(passesUsed).TakeWhile(pass => pass.End <= truth.Epoch)];
            track = Update(track, Sightings(ended, set));
            published = Update(published, Sightings(ended, set));
            passesUsed += ended.Length;
            yield return (truth.Epoch, ErrorOf(track, truth), ErrorOf(published, truth));
        }
    }

    /// <summary>Each pass's observations, cut down to the measurement set.</summary>
    private static IEnumerable<Sighting[]> Sightings(IEnumerable<SimulatedPass> passes, MeasurementSet set)
    {
        if (set == MeasurementSet.NoTracking)
        {
            yield break;
        }

        foreach (SimulatedPass pass in passes)
        {
            IEnumerable<Observation> measured = pass.Observations.Select(observation =>
                set == MeasurementSet.Doppler ? observation with { Range = null } : observation
            );
            yield return [.. measured.Select(one => new Sighting(one, pass.Sensor.Station, pass.Sensor.Transmitter))];
        }
    }

    private static CartesianUkf Update(CartesianUkf filter, IEnumerable<Sighting[]> passes) =>
        passes.Aggregate(filter, (before, pass) => before.After(pass));

    private static OrbitError ErrorOf(CartesianUkf filter, State<Gcrf> truth) =>
        filter.At(truth.Epoch) is { } end ? OrbitError.Of(end.State, end.Covariance, truth) : OrbitError.Lost;

    /// <summary>The paper does not name its filter's forces, so it gets Fusion's.</summary>
    private CartesianUkf StartPublishedFilter(SimulatedObject body) =>
        CartesianUkf.Of(_priors[body.Name], _model.Forces.For(body.State.Position.Length, precision: 100));

    private Track Update(Track track, IEnumerable<Sighting[]> passes) =>
        new Tracker(_model).Step(track, [_priors[track.Object]], passes.SelectMany(pass => pass)).Track;

    private OrbitError ErrorOf(Track track, State<Gcrf> truth) =>
        Ephemeris.Of(track, _model, [truth.Epoch]) is [var estimate] && estimate.State.Epoch == truth.Epoch
            ? OrbitError.Of(estimate, truth)
            : OrbitError.Lost;
}
