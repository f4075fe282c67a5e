namespace Fusion.Simulation;

/// <summary>Trackers and calibration together, a cycle at a time as in the pipeline, but with no actors.</summary>
internal sealed class CalibratedRun
{
    /// <summary>As many as the catalogue has shards.</summary>
    private const int Shares = 32;

    private readonly Tracker _tracker;
    private readonly Calibrator _calibrator;
    private readonly Dictionary<string, Station> _declared;
    private readonly SortedDictionary<string, Track> _tracks = new(StringComparer.Ordinal);

    /// <param name="observations">Tagged, and in time order.</param>
    /// <param name="cycle">In seconds.</param>
    public CalibratedRun(
        TrackingModel model,
        IEnumerable<Station> stations,
        IEnumerable<Prior> priors,
        IReadOnlyList<Observation> observations,
        double cycle = 3600
    )
    {
        _tracker = new(model with { Calibrates = true });
        _calibrator = new(_tracker.Model, Sample);
        _declared = stations.ToDictionary(station => station.Name);
        foreach (Prior prior in priors)
        {
            _tracks[prior.Object] = _tracker.Step(new(prior.Object), [prior], []).Track;
        }

        foreach (
            IGrouping<long, Observation> part in observations.GroupBy(seen => seen.Time.Floor((long)(cycle * 1e9)))
        )
        {
            Take(part);
            Close(part.Last().Time, isLast: ReferenceEquals(part.Last(), observations[^1]));
        }
    }

    public CalibrationState State { get; private set; } = CalibrationState.Empty;

    /// <summary>All that was ever announced, even if it was withdrawn later.</summary>
    public List<StationFinding> EverFound { get; } = [];

    /// <summary>How often the tracks were filtered again.</summary>
    public int Refits { get; private set; }

    public IReadOnlyDictionary<string, Track> Tracks => _tracks;

    public StationRecord this[string station] => State.Stations.Single(record => record.Name == station);

    private IEnumerable<(string Object, BiasLedger Ledger)> Ledgers =>
        _tracks.Values.Where(track => track.Ledger is not null).Select(track => (track.Object, track.Ledger!));

    private void Take(IEnumerable<Observation> observations)
    {
        var calibrated = new Recalibration(State.Calibrated);
        foreach (IGrouping<string, Observation> own in observations.GroupBy(seen => seen.Object))
        {
            IEnumerable<Sighting> sightings = own.Select(seen =>
                calibrated.Of(
                    new Sighting(seen, _declared[seen.Station], _declared.GetValueOrDefault(seen.Transmitter))
                )
            );
            _tracks[own.Key] = _tracker.Step(_tracks.GetValueOrDefault(own.Key) ?? new(own.Key), [], sightings).Track;
        }
    }

    private void Close(Epoch time, bool isLast)
    {
        for (int turn = 0; ; turn++)
        {
            CalibrationTurn outcome = _calibrator.Step(State, _declared.Values, Surveys(time), new(time, isLast, turn));
            State = outcome.State;
            EverFound.AddRange(outcome.Found);
            if (outcome.Redefined.IsEmpty)
            {
                return;
            }

            Refits++;
            var redefined = new Recalibration(outcome.Redefined);
            foreach (Track track in _tracks.Values.ToArray())
            {
                _tracks[track.Object] = redefined.Apply(track, _tracker);
            }
        }
    }

    private BiasSurvey[] Surveys(Epoch now) =>
        [
            .. _tracks
                .Values.Index()
                .GroupBy(entry => entry.Index % Shares, entry => entry.Item)
                .Select(share => Survey([.. share], now)),
        ];

    private static BiasSurvey Survey(Track[] share, Epoch now)
    {
        var (chosen, objects) = BiasSurvey.Choose(
            share.Select(track => track.Ledger).OfType<BiasLedger>().OrderByDescending(ledger => ledger.Epoch),
            ledger => ledger.Stations
        );
        return BiasSurvey.Of(chosen, objects, share.Sum(track => track.Passes.Sum(pass => pass.Count)), now);
    }

    private Track[] Sample(IReadOnlyList<Suspect> suspects) =>
        [.. BiasSample.Choose(BiasSample.Candidates([.. Ledgers], suspects)).Select(name => _tracks[name])];
}
