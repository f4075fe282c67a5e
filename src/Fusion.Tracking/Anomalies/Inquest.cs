namespace Fusion.Tracking;

/// <summary>Why a pass lies where it does.</summary>
internal enum Cause
{
    /// <summary>One of the noise models accounts for it, steady thrust included.</summary>
    Noise,

    /// <summary>It is of another object, or the sensor was at fault.</summary>
    Stranger,
    Manoeuvre,

    /// <summary>The catalogue's orbit was worse than its covariance said.</summary>
    WrongPrior,

    /// <summary>There was no orbit, or the one that there was is beyond saving.</summary>
    Restart,
}

/// <param name="Update">Null if the pass is set aside.</param>
/// <param name="Later">The steps through those later passes that bear the verdict out.</param>
internal sealed record Verdict(Cause Cause, PassUpdate? Update, IReadOnlyList<PassUpdate> Later, double Score = 0);

/// <summary>
/// Decides what a surprising pass means. Each cause is followed through the next passes, and the one that makes them all likeliest wins.
/// So a wrong tag, after which the object is back on its old orbit, is not taken for a manoeuvre, after which it is not.
/// </summary>
internal sealed class Inquest(TrackingModel model, Prior prior, Checkpoint before, ImmutableArray<Sighting> pass, IReadOnlyList<ImmutableArray<Sighting>> later)
{
    /// <summary>The number of later passes that are heard.</summary>
    public const int Lookahead = 2;

    /// <summary>The logarithms of how often each cause is met, per pass.</summary>
    private const double StrangerOdds = -4.6, ManoeuvreOdds = -7, WrongPriorOdds = -4.6, RestartOdds = -12;

    /// <summary>A pass that scatters this many times more than its station's sigma in every quantity is no measurement of anything.</summary>
    private const double WorstScatter = 6;

    /// <summary>No shock beyond this (m/s) is followed on the word of one pass.</summary>
    private const double LargestUnconfirmed = 30;

    private static readonly double[] ShockSizes = [0.02, 0.1, 0.5, 3, 20, 150];

    public static bool IsOrdinary(PassUpdate update) => update.Agreement > 1e-4 && IsSound(update);

    /// <param name="plain">The pass as the noise models alone take it.</param>
    public Verdict Decide(PassUpdate? plain)
    {
        if (before.Belief is not { } belief)
        {
            return Restarts(0).MaxBy(verdict => verdict.Score) ?? new(Cause.Stranger, null, []);
        }

        List<Verdict> verdicts = [Follow(Cause.Stranger, null, belief, StrangerOdds + PassMeasurements.StrangerScore(pass))];
        if (plain is not null && IsSound(plain))
        {
            verdicts.Add(Follow(Cause.Noise, plain, plain.Posterior, plain.Score));
        }

        // A shock must be borne out by a later pass if there is any; a new orbit must be, by all of them.
        if (before.Status != TrackStatus.Tentative && Shocked(belief) is { } shocked)
        {
            bool displaced = shocked.Shock.Displaced;
            Verdict verdict = Follow(displaced ? Cause.WrongPrior : Cause.Manoeuvre, shocked, shocked.Posterior, shocked.Score + (displaced ? WrongPriorOdds : ManoeuvreOdds));
            verdicts.AddRange(verdict.Later.Count > 0 || (later.Count == 0 && shocked.Shock.Sigma <= LargestUnconfirmed) ? [verdict] : []);
        }

        if (later.Count > 0 && verdicts.All(verdict => verdict.Later.Count == 0))
        {
            verdicts.AddRange(Restarts(RestartOdds).Where(verdict => verdict.Later.Count >= (before.Status == TrackStatus.Tentative ? 1 : Lookahead)));
        }

        return verdicts.MaxBy(verdict => verdict.Score)!;
    }

    private static bool IsSound(PassUpdate update) => update.Fit.Converged && update.Fit.Screening.Widening < WorstScatter;

    /// <summary>The likeliest size of shock. The likelihood rises with the size until the pass is reached, and then falls.</summary>
    private PassUpdate? Shocked(Belief belief)
    {
        PassUpdate? best = null;
        foreach (double size in ShockSizes)
        {
            PassUpdate? update = PassUpdate.Run(model, belief, pass, new(size, Displaced: before.Status == TrackStatus.Prior));
            if (update is not null && IsOrdinary(update) && !(update.Score <= best?.Score))
            {
                best = update;
            }
            else if (best is not null)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>A first orbit is made linear where it is still badly known, so it is fitted again about what the later passes make of it.</summary>
    private IEnumerable<Verdict> Restarts(double odds)
    {
        foreach (PassUpdate first in FirstOrbit.Candidates(model, prior, pass).Where(IsSound))
        {
            Verdict verdict = Follow(Cause.Restart, first, first.Posterior, odds + first.Score);
            for (int round = 0; round < 3 && verdict.Later.Count > 0; round++)
            {
                Gaussian smoothed = Smoother.Back(verdict.Later).First(first.Start.Hypotheses[0].State.Size);
                if (FirstOrbit.Again(model, first, smoothed) is not { } again || Follow(Cause.Restart, again, again.Posterior, odds + again.Score) is not { Later.Count: > 0 } better)
                {
                    break;
                }

                verdict = better;
            }

            yield return verdict;
        }
    }

    /// <summary>Goes on through the later passes. One that is likelier as a stranger is skipped as one.</summary>
    private Verdict Follow(Cause cause, PassUpdate? update, Belief belief, double score)
    {
        List<PassUpdate> steps = [];
        foreach (ImmutableArray<Sighting> next in later)
        {
            double asStranger = StrangerOdds + PassMeasurements.StrangerScore(next);
            if (PassUpdate.Run(model, belief, next) is { } step && IsSound(step) && step.Score > asStranger)
            {
                steps.Add(step);
                (belief, score) = (step.Posterior, score + step.Score);
            }
            else
            {
                score += asStranger;
            }
        }

        return new(cause, update, steps, score);
    }
}
