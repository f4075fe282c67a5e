namespace Fusion.Tracking;

/// <summary>
/// Says when a station seems to follow a convention that the stations file does not declare. It tracks a few of the
/// objects that fitted worst again under each convention in turn, and reports one that makes their passes far likelier.
/// </summary>
internal sealed class SensorConventionDetector(TrackingModel model)
{
    /// <summary>How much is tracked again for each trial. More would only cost time.</summary>
    private const int ObjectsPerStation = 2,
        PassesPerObject = 8;

    /// <summary>The gain in log-likelihood that a convention must bring: three million to one.</summary>
    private const double LeastGain = 15;

    /// <summary>A station is examined if this share of its passes fit badly.</summary>
    private const double SuspectShare = 0.25;

    /// <summary>
    /// A pass fits badly beyond any of these: its NIS per degree of freedom, the share of it that was set aside, and
    /// the factor by which a sigma was inflated.
    /// </summary>
    private const double LargestNis = 4,
        LargestOutlierShare = 0.2,
        LargestSigmaInflation = 2;

    /// <summary>
    /// White process noise is more than nature explains if it is above this (m²/s³), and above the omitted gravity
    /// acting for this many seconds at a time.
    /// </summary>
    private const double LargestNaturalNoise = 3e-9,
        GravitySeconds = 1000;

    /// <summary>An object is noisy if such models hold more than this weight.</summary>
    private const double NoisyWeight = 0.9;

    /// <summary>
    /// What a pass that fits nothing loses in log-likelihood for each measurement. It must cost more than any pass that
    /// fits, however noisily.
    /// </summary>
    private const int UnfittedPenalty = 4;

    private readonly SortedDictionary<string, StationFit> _stations = new(StringComparer.Ordinal);

    /// <summary>Notes how well one object's passes fitted. Give the objects in a fixed order.</summary>
    public void Add(Track track)
    {
        if (track is not { Prior.State: not null, Horizon: null, Head.Belief: { } belief })
        {
            return;
        }

        bool noisy = IsNoisy(belief);
        ILookup<string, Pass> byStation = track
            .Passes.SelectMany(StationsOf, (pass, station) => (pass, station))
            .ToLookup(pair => pair.station, pair => pair.pass);
        foreach (IGrouping<string, Pass> passes in byStation)
        {
            int bad = passes.Count(pass => noisy || FitsBadly(pass));
            StationFit known = _stations.GetValueOrDefault(passes.Key, new(0, 0, []));
            var worstFirst = known
                .Worst.Append((BadPasses: bad, Track: track))
                .OrderByDescending(entry => entry.BadPasses);
            _stations[passes.Key] = new(
                known.Passes + passes.Count(),
                known.BadPasses + bad,
                [.. worstFirst.Take(ObjectsPerStation)]
            );
        }
    }

    /// <summary>
    /// For each station whose passes often fit badly, the convention that best explains it, if any does.
    /// </summary>
    public IEnumerable<(string Station, TrackEvent Event)> Findings()
    {
        IEnumerable<Finding> clearestFirst = _stations
            .Where(entry => entry.Value.BadPasses >= SuspectShare * entry.Value.Passes)
            .Select(entry => Examine(entry.Key, [.. entry.Value.Worst.Select(worst => worst.Track)]))
            .OfType<Finding>()
            .OrderByDescending(finding => finding.Gain);

        // One station's fault makes the others that saw the same objects look wrong too, so only the clearest of them
        // is named.
        HashSet<string> explained = [];
        foreach (Finding finding in clearestFirst)
        {
            if (!explained.Overlaps(finding.Objects))
            {
                explained.UnionWith(finding.Objects);
                yield return (finding.Station, finding.Event);
            }
        }
    }

    private static IEnumerable<string> StationsOf(Pass pass) =>
        pass.Sightings.Where(s => s.Observation.Orbit is null).Select(s => s.Receiver.Name).Distinct();

    private static bool FitsBadly(Pass pass)
    {
        return pass.Lookahead > 0
            || pass.Consistency > LargestNis
            || pass.Residuals.Count(residual => !residual.Used) > LargestOutlierShare * pass.Residuals.Length
            || pass.Residuals.Any(IsInflated);

        bool IsInflated(Residual residual) =>
            residual.Sigma > LargestSigmaInflation * pass.Sightings[residual.Index].Sigma(residual.Quantity);
    }

    /// <summary>
    /// A small sensor error upsets no single pass: the filter raises the object's process noise instead.
    /// </summary>
    private bool IsNoisy(Belief belief)
    {
        double perigee = Chart.Elements(belief.Hypotheses[0].State.Mean).PerigeeRadius;
        double omitted = NoiseModel.OmittedGravity(model.ForcesFor(belief), perigee);
        double natural = Math.Max(LargestNaturalNoise, GravitySeconds * omitted * omitted);
        return belief.Hypotheses.Where(h => h.Noise.White > natural).Sum(h => h.Weight) > NoisyWeight;
    }

    private Finding? Examine(string station, Track[] tracks)
    {
        Sighting[] own =
        [
            .. tracks
                .SelectMany(track => track.Passes)
                .SelectMany(pass => pass.Sightings)
                .Where(s => s.Receiver.Name == station),
        ];
        double asDeclared = Score(sighting => sighting);
        var (best, gain) = SensorConvention
            .Candidates(own, Score, asDeclared)
            .Select(convention => (Convention: convention, Gain: Score(convention.Apply) - asDeclared))
            .MaxBy(trial => trial.Gain);
        if (!(gain > LeastGain))
        {
            return null;
        }

        Epoch first = own.Min(sighting => sighting.Time);
        Epoch last = own.Max(sighting => sighting.Time);
        var found = new TrackEvent(last, TrackEvent.StationHabit, first, last, best.Value, best.Advice);
        return new(station, found, gain, [.. tracks.Select(track => track.Object)]);

        double Score(Func<Sighting, Sighting> change) => tracks.Sum(track => LogLikelihood(track, station, change));
    }

    /// <summary>
    /// Of the object's first passes, up to some after the station's first, with no manoeuvres allowed.
    /// </summary>
    private double LogLikelihood(Track track, string station, Func<Sighting, Sighting> change)
    {
        int beforeStation = track.Passes.TakeWhile(pass => pass.Sightings.All(s => s.Receiver.Name != station)).Count();
        IEnumerable<Pass> passes = track
            .Passes.Take(beforeStation + PassesPerObject)
            .Where(pass => PassMeasurements.RowsOf(pass.Sightings).Any());
        Belief? belief = track.Prior!.Start(model);
        double total = 0;
        foreach (Pass pass in passes)
        {
            ImmutableArray<Sighting> changed =
            [
                .. pass.Sightings.Select(s => s.Receiver.Name == station ? change(s) : s).Order(),
            ];
            PassUpdate? update = belief is null ? null : PassUpdate.Run(model, belief, changed);
            double unfitted =
                PassMeasurements.UnknownObjectScore(changed)
                - UnfittedPenalty * PassMeasurements.RowsOf(changed).Count();
            if (update?.Score > unfitted)
            {
                belief = update.Posterior;
                total += update.Score;
            }
            else
            {
                total += unfitted;
            }
        }

        return total;
    }

    /// <summary>How one station's passes have fitted, with the objects that fitted worst.</summary>
    private sealed record StationFit(int Passes, int BadPasses, List<(int BadPasses, Track Track)> Worst);

    private sealed record Finding(string Station, TrackEvent Event, double Gain, string[] Objects);
}
