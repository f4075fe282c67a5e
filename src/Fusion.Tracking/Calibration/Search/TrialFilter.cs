namespace Fusion.Tracking;

/// <summary>One pass of a <see cref="TrialFilter"/>.</summary>
/// <param name="Update">Null if the pass fitted nothing.</param>
/// <param name="Score">Its log-likelihood, with the prior odds of an impulse if it took one.</param>
internal sealed record TrialPass(ImmutableArray<Sighting> Sightings, PassUpdate? Update, double Score);

/// <summary>
/// Filters one object's recent passes again under other definitions of its stations. It looks no pass ahead and reports
/// no manoeuvre, so it costs a small part of what a tracker does on data that do not fit.
/// </summary>
internal sealed class TrialFilter
{
    /// <summary>It starts from the newest checkpoint that leaves so many passes, if there is one.</summary>
    private const int LeastPasses = 24;

    /// <summary>A pass less likely than this is also tried with an impulse before it.</summary>
    private const double LeastPValue = 1e-4;

    /// <summary>The logarithm of how often a pass follows a manoeuvre, or a prior that was wrong.</summary>
    private const double ImpulseLogPrior = -5.5;

    /// <summary>
    /// What a pass that fits nothing loses in log-likelihood for each measurement. It must cost more than any pass that
    /// fits, however noisily.
    /// </summary>
    private const int UnfittedPenalty = 4;

    /// <summary>In metres. An orbit that is given this well owes nothing to the stations, and can judge them.</summary>
    private const double PreciseSigma = 30;

    /// <summary>It can for so many seconds after it was given, in which a burn is unlikely.</summary>
    private const double PreciseLife = 3 * 3600;

    /// <summary>
    /// Seven sigmas: enough for one object to have a fault tried out, and too little to outvote others.
    /// </summary>
    private const double LargestChiSquare = 50;

    /// <summary>In m/s.</summary>
    private static readonly double[] ImpulseSigmas = [0.5, 20];

    private readonly TrackingModel _model;
    private readonly Track _track;
    private readonly Checkpoint _start;
    private readonly ImmutableArray<Sighting>[] _passes;
    private readonly Epoch[] _preciseTimes;

    /// <param name="track">Its passes must be in memory.</param>
    public TrialFilter(TrackingModel model, Track track)
    {
        _model = model with { Calibrates = false, ReportsDrag = false };
        _track = track;
        int first = Math.Max(0, track.Passes.Length - LeastPasses);
        while (first > 0 && !track.Passes[first].HasCheckpoint)
        {
            first--;
        }

        _start = track.Before(first, model);
        _passes =
        [
            .. track
                .Passes.Skip(first)
                .Select(pass => pass.Sightings)
                .Where(pass => PassMeasurements.RowsOf(pass).Count > 0),
        ];
        IEnumerable<Observation?> priors = track.Priors.Select(prior => OrbitFix.Observe(prior, elementSet: false));
        _preciseTimes =
        [
            .. from seen in Sightings
                .Select(seen => seen.Observation)
                .Concat(priors.Where(p => p?.Orbit?.Sigma < PreciseSigma))
            where seen.Orbit?.Sigma <= PreciseSigma
            select seen.Time,
        ];
    }

    public IEnumerable<Sighting> Sightings => _passes.SelectMany(pass => pass);

    public static bool Involves(ImmutableArray<Sighting> pass, string station) =>
        pass.Any(seen => seen.Receiver.Name == station || seen.Transmitter?.Name == station);

    public int PassesOf(string station) => _passes.Count(pass => Involves(pass, station));

    /// <summary>Whether a station has seen the object, since some time, while its orbit was known precisely.</summary>
    public bool Pins(string station, Epoch since) =>
        _preciseTimes.Length > 0
        && _passes
            .Where(pass => Involves(pass, station) && pass[^1].Time >= since)
            .Any(pass => _preciseTimes.Any(time => pass[^1].Time - time is >= 0 and <= PreciseLife));

    /// <summary>The log-likelihood of all the passes, and what they say of the biases that are left.</summary>
    public (double Score, BiasLedger Ledger) Weigh(Recalibration stations)
    {
        BiasLedger ledger = (_start.Ledger ?? BiasLedger.Empty) with { Passes = [] };
        double total = 0;
        foreach (var (pass, update, score) in Run(stations))
        {
            total += score;
            ledger = update is null ? ledger.WithSetAside(pass) : ledger.With(pass, update, LedgerDetail.ByPass);
        }

        return (total, ledger);
    }

    /// <summary>
    /// What the passes would say of the biases if the object had neither manoeuvred nor been noisy. If it has, they say
    /// far too much, so the whole is scaled down until no pass is more than some sigmas off.
    /// </summary>
    public BiasLedger WeighStiffly(Recalibration stations)
    {
        BiasLedger ledger = BiasLedger.Empty;
        Gaussian? state = null;
        foreach (var (pass, update, _) in Run(stations).Where(trial => trial.Update is not null))
        {
            PredictedState predicted = PredictedState.Stiff(
                update!,
                update!.Start.Epoch == ledger.Epoch ? state : null
            );
            var linear = new LinearPass(pass, update, predicted, LedgerDetail.Stiff);
            ledger = ledger.With(pass, update, linear);
            state = linear.Posterior();
        }

        BiasSums sums = ledger.Sums;
        double worst = sums
            .Right.Select((score, i) => score * score / sums.Normal[i, i])
            .Append(LargestChiSquare)
            .Max();
        return ledger with { Sums = BiasSums.Total([(LargestChiSquare / worst, sums)]) };
    }

    /// <summary>Each pass is filtered only once it is asked for.</summary>
    public IEnumerable<TrialPass> Run(Recalibration stations)
    {
        ImmutableArray<Sighting>[] passes =
        [
            .. _passes.Select(pass => pass.Select(stations.Of).Order().ToImmutableArray()),
        ];
        Interventions interventions = _track.Interventions();
        Checkpoint checkpoint = _start;
        for (int i = 0; i < passes.Length; i++)
        {
            ImmutableArray<Sighting> pass = passes[i];
            checkpoint = interventions.UpTo(pass[0].Time, checkpoint, _model.For(pass)).Checkpoint;
            var (update, score) = checkpoint.Belief is { } belief
                ? Follow(belief, pass, neverObserved: checkpoint.Status == TrackStatus.Prior)
                : Begin(checkpoint, passes[i..], interventions);
            double unfitted =
                PassMeasurements.UnknownObjectScore(pass) - UnfittedPenalty * PassMeasurements.RowsOf(pass).Count;
            if (update is null || !(score > unfitted))
            {
                yield return new(pass, null, unfitted);
                continue;
            }

            checkpoint = new(update.Posterior, TrackStatus.Tracking);
            yield return new(pass, update, score);
        }
    }

    /// <summary>An object with no prior gets its first orbit as its tracker would give it.</summary>
    private (PassUpdate? Update, double Score) Begin(
        Checkpoint checkpoint,
        ImmutableArray<Sighting>[] passes,
        Interventions interventions
    )
    {
        var run = new FilterRun(_model, _track.Prior ?? new(_track.Object), passes, interventions);
        PassUpdate? update = run.From(checkpoint).First().Update;
        return (update, update?.Score ?? double.MinValue);
    }

    private (PassUpdate? Update, double Score) Follow(Belief belief, ImmutableArray<Sighting> pass, bool neverObserved)
    {
        PassUpdate? best = PassUpdate.Run(_model, belief, pass);
        double bestScore = best?.Score ?? double.MinValue;
        foreach (double sigma in ImpulseSigmas.TakeWhile(_ => !(best?.PValue > LeastPValue)))
        {
            if (
                PassUpdate.Run(_model, belief, pass, new(sigma, neverObserved)) is { } update
                && update.Score + ImpulseLogPrior > bestScore
            )
            {
                best = update;
                bestScore = update.Score + ImpulseLogPrior;
            }
        }

        return (best is { Fit.Converged: true } ? best : null, bestScore);
    }
}
