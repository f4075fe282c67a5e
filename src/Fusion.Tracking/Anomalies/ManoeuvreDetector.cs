namespace Fusion.Tracking;

/// <summary>
/// Decides what a pass far from its prediction means, by a multiple-hypothesis test. Each cause is followed through the
/// next passes, and the one that makes them all likeliest wins. So a wrong tag, after which the object is back on its
/// old orbit, is not taken for a manoeuvre, after which it is not.
/// </summary>
internal sealed class ManoeuvreDetector(
    TrackingModel model,
    Prior prior,
    Checkpoint before,
    ImmutableArray<Sighting> pass,
    IReadOnlyList<ImmutableArray<Sighting>> laterPasses
)
{
    /// <summary>The number of later passes through which each hypothesis is followed.</summary>
    public const int Lookahead = 2;

    /// <summary>The logarithms of how often each cause is met, per pass: from 1 in 100 to 1 in 160,000.</summary>
    private const double MisTagLogPrior = -4.6,
        NeighbourLogPrior = -7,
        ManoeuvreLogPrior = -5.5,
        WrongPriorLogPrior = -4.6,
        RestartLogPrior = -12;

    /// <summary>A pass whose innovation has a p-value over this, 1 in 200, needs no explanation.</summary>
    private const double OrdinaryPValue = 5e-3;

    /// <summary>
    /// A burn before a pass that some noise model allows must be a hundred times likelier than noise.
    /// </summary>
    private const double OrdinaryLogOdds = 4.6;

    /// <summary>
    /// A pass whose innovation has a p-value under this is not explained by the impulse that was tried.
    /// </summary>
    private const double LeastImpulsePValue = 1e-4;

    /// <summary>A pass that scatters this many times its station's sigma in every quantity measures nothing.</summary>
    public const double LargestSigmaInflation = 6;

    /// <summary>A pass that needs a Doppler offset or drift of more sigmas than this is a bad pass.</summary>
    private const double LargestNuisanceSigmas = 3.5;

    /// <summary>No impulse beyond this (m/s) is accepted on the evidence of one pass.</summary>
    private const double LargestUnconfirmedDeltaV = 30;

    /// <summary>The sigmas of impulse that are tried, in m/s: from a trim of the ground track to a transfer.</summary>
    private static readonly double[] ImpulseSigmas = [0.003, 0.02, 0.1, 0.5, 3, 20, 150];

    public static bool IsOrdinary(PassUpdate update) => update.PValue > OrdinaryPValue && IsSound(update);

    /// <summary>
    /// A pass that only a minority of noisier models allows may as well follow a small burn, and the next passes tell.
    /// </summary>
    public static bool NeedsNoExplanation(PassUpdate update) => IsOrdinary(update) && update.RefutedWeight < 0.5;

    /// <param name="plain">The update with the pass under process noise alone.</param>
    public PassHypothesis Decide(PassUpdate? plain)
    {
        if (before.Belief is not { } belief || OrbitStart.IsOpen(before, pass))
        {
            return Restarts(logPrior: 0).MaxBy(hypothesis => hypothesis.Score) ?? new(Cause.MisTag, null, []);
        }

        bool tentative = before.Status == TrackStatus.Tentative;
        bool neverObserved = before.Status == TrackStatus.Prior;
        PassTrial? trial = tentative ? null : new(model, belief, pass);
        PassUpdate? withImpulse = trial is null ? null : LikeliestImpulse(trial, displaced: neverObserved);

        double misTagScore = MisTagScore(pass, plain, withImpulse, mayBeNeighbour: laterPasses.Count > 0);
        List<PassHypothesis> hypotheses = [Extend(new(Cause.MisTag, null, [], misTagScore), belief, 0)];
        if (plain is not null && IsSound(plain))
        {
            hypotheses.Add(Follow(Cause.Noise, plain, plain.Score));
        }

        if (withImpulse is not null)
        {
            double handicap = plain is not null && IsOrdinary(plain) ? OrdinaryLogOdds : 0;
            hypotheses.AddRange(
                Impulses(trial!, withImpulse).Select(burn => burn with { Score = burn.Score - handicap })
            );
        }

        // A new orbit is the last resort. To replace a confirmed one, it must fit all of the later passes.
        if (laterPasses.Count > 0 && !hypotheses.Any(hypothesis => hypothesis.IsConfirmed))
        {
            int passesNeeded = tentative ? 1 : Lookahead;
            hypotheses.AddRange(Restarts(RestartLogPrior).Where(restart => restart.LaterUpdates.Count >= passesNeeded));
        }

        return hypotheses.MaxBy(hypothesis => hypothesis.Score)! with
        {
            Rivals = hypotheses,
        };
    }

    /// <summary>
    /// If the pass belongs to another object, its likelihood is that of a free orbit fitted to it alone. That object
    /// may be anywhere, or as near as the impulse that would reach it: a neighbour in formation, or this object seen by
    /// a sensor with a passing fault.
    /// </summary>
    private static double MisTagScore(
        ImmutableArray<Sighting> seen,
        PassUpdate? plain,
        PassUpdate? withImpulse,
        bool mayBeNeighbour
    )
    {
        double anywhere = MisTagLogPrior + FreeOrbitScore(seen, withImpulse ?? plain);
        double nearby =
            mayBeNeighbour && withImpulse is not null ? NeighbourLogPrior + withImpulse.Score : double.MinValue;
        return Math.Max(anywhere, nearby);
    }

    /// <summary>A sound fit shows the pass's real scatter: its score is taken, with the prior's part removed.</summary>
    private static double FreeOrbitScore(ImmutableArray<Sighting> seen, PassUpdate? update)
    {
        if (update is null || !IsSound(update))
        {
            return PassMeasurements.UnknownObjectScore(seen);
        }

        BatchFit fit = update.Fit;
        double nuisanceCost = fit.Nuisances().Sum(term => term * term / 2);
        return fit.Score + fit.Update.Cost + nuisanceCost - PassMeasurements.UnknownObjectCost(seen);
    }

    /// <summary>The pass is consistent with itself, however far it is from the prediction.</summary>
    private static bool IsSound(PassUpdate update) =>
        update.Fit.Converged
        && update.Fit.Editing.SigmaInflation < LargestSigmaInflation
        && (!update.Measurements.Drifts || update.Fit.Nuisances().All(term => Math.Abs(term) < LargestNuisanceSigmas));

    /// <summary>
    /// The update with the likeliest size of impulse. The likelihood rises with the size until the pass is reached with
    /// few points edited, and then falls.
    /// </summary>
    private static PassUpdate? LikeliestImpulse(PassTrial trial, bool displaced)
    {
        PassUpdate? best = null;
        foreach (double sigma in ImpulseSigmas)
        {
            PassUpdate? update = trial.Update(new(sigma, displaced));
            bool explains = update is { PValue: > LeastImpulsePValue } && IsSound(update);
            if (explains && !(update!.Score <= best?.Score))
            {
                best = update;
            }
            else if (best?.Fit.Editing.EditedShare < PassSearch.CleanEditedShare)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>
    /// The likeliest impulse and larger ones. A burn just before a pass hardly shows in it, and only the next pass
    /// tells that it was larger.
    /// </summary>
    private IEnumerable<PassHypothesis> Impulses(PassTrial trial, PassUpdate likeliest)
    {
        var (leastSigma, displaced) = likeliest.Impulse;
        Cause cause = displaced ? Cause.WrongPrior : Cause.Manoeuvre;
        double logPrior = displaced ? WrongPriorLogPrior : ManoeuvreLogPrior;
        double previousScore = double.MinValue;
        foreach (double sigma in ImpulseSigmas.Where(sigma => sigma >= leastSigma))
        {
            PassUpdate? update = sigma == leastSigma ? likeliest : trial.Update(new(sigma, displaced));
            if (update is null || !IsSound(update))
            {
                yield break;
            }

            PassHypothesis hypothesis = Follow(cause, update, update.Score + logPrior);
            bool smallEnoughToTrust = laterPasses.Count == 0 && sigma <= LargestUnconfirmedDeltaV;
            if (hypothesis.IsConfirmed || smallEnoughToTrust)
            {
                yield return hypothesis;
            }

            bool pastTheBest = hypothesis.LaterImpulses == 0 && hypothesis.Score < previousScore;
            if (laterPasses.Count == 0 || pastTheBest)
            {
                yield break;
            }

            previousScore = hypothesis.Score;
        }
    }

    private IEnumerable<PassHypothesis> Restarts(double logPrior) =>
        new OrbitStart(model, prior, pass, laterPasses, IsSound, first =>
            Follow(Cause.Restart, first, logPrior + first.Score)
        ).Likeliest(logPrior)
            is { } restart
            ? [restart]
            : [];

    private PassHypothesis Follow(Cause cause, PassUpdate update, double score) =>
        Extend(new(cause, update, [], score), update.Posterior, 0);

    /// <summary>
    /// The likeliest branch through the later passes from <paramref name="index"/> on. Each may in its turn fit, follow
    /// a manoeuvre, or be mis-tagged.
    /// </summary>
    private PassHypothesis Extend(PassHypothesis hypothesis, Belief belief, int index)
    {
        if (index == laterPasses.Count)
        {
            return hypothesis;
        }

        ImmutableArray<Sighting> next = laterPasses[index];
        var trial = new PassTrial(model, belief, next);
        PassUpdate? plain = trial.Update() is { } update && IsSound(update) ? update : null;
        bool ordinary = plain is not null && IsOrdinary(plain);
        bool mayManoeuvre = !ordinary && hypothesis.Cause != Cause.Restart;
        PassUpdate? withImpulse = mayManoeuvre ? LikeliestImpulse(trial, displaced: false) : null;
        double misTagScore = ordinary ? double.MinValue : MisTagScore(next, plain, withImpulse, mayBeNeighbour: true);

        List<PassHypothesis> branches = [];
        if (plain is not null && plain.Score > misTagScore)
        {
            PassHypothesis fits = hypothesis with
            {
                LaterUpdates =
                    hypothesis.LaterImpulses == 0 ? [.. hypothesis.LaterUpdates, plain] : hypothesis.LaterUpdates,
                Score = hypothesis.Score + plain.Score,
            };
            branches.Add(Extend(fits, plain.Posterior, index + 1));
        }

        if (withImpulse is not null)
        {
            PassHypothesis manoeuvres = hypothesis with
            {
                LaterImpulses = hypothesis.LaterImpulses + 1,
                Score = hypothesis.Score + withImpulse.Score + ManoeuvreLogPrior,
            };
            branches.Add(Extend(manoeuvres, withImpulse.Posterior, index + 1));
        }

        if (!ordinary)
        {
            branches.Add(Extend(hypothesis with { Score = hypothesis.Score + misTagScore }, belief, index + 1));
        }

        return branches.MaxBy(branch => branch.Score)!;
    }
}
