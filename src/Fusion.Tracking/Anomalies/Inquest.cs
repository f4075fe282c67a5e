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
/// <param name="Shocks">How many of the later passes needed a manoeuvre of their own.</param>
internal sealed record Ruling(
    Cause Cause,
    PassUpdate? Update,
    IReadOnlyList<PassUpdate> Later,
    double Score = 0,
    int Shocks = 0
);

/// <summary>
/// Decides what a surprising pass means. Each cause is followed through the next passes, and the one that makes them
/// all likeliest wins.
/// So a wrong tag, after which the object is back on its old orbit, is not taken for a manoeuvre, after which it is
/// not.
/// </summary>
internal sealed class Inquest(
    TrackingModel model,
    Prior prior,
    Checkpoint before,
    ImmutableArray<Sighting> pass,
    IReadOnlyList<ImmutableArray<Sighting>> later
)
{
    /// <summary>The number of later passes that are heard.</summary>
    public const int Lookahead = 2;

    /// <summary>The logarithms of how often each cause is met, per pass.</summary>
    private const double StrangerOdds = -4.6,
        NeighbourOdds = -7,
        ManoeuvreOdds = -5.5,
        WrongPriorOdds = -4.6,
        RestartOdds = -12;

    /// <summary>
    /// A pass that scatters this many times more than its station's sigma in every quantity is no measurement of
    /// anything.
    /// </summary>
    private const double WorstScatter = 6;

    /// <summary>No shock beyond this (m/s) is followed on the word of one pass.</summary>
    private const double LargestUnconfirmed = 30;

    private static readonly double[] ShockSizes = [0.02, 0.1, 0.5, 3, 20, 150];

    public static bool IsOrdinary(PassUpdate update) => update.Agreement > 5e-3 && IsSound(update);

    /// <param name="plain">The pass as the noise models alone take it.</param>
    public Ruling Decide(PassUpdate? plain)
    {
        if (before.Belief is not { } belief)
        {
            return Restarts(0).MaxBy(ruling => ruling.Score) ?? new(Cause.Stranger, null, []);
        }

        PassUpdate? shocked =
            before.Status == TrackStatus.Tentative
                ? null
                : Shocked(belief, pass, displaced: before.Status == TrackStatus.Prior);
        List<Ruling> rulings =
        [
            Follow(Cause.Stranger, null, belief, StrangerScore(pass, plain, shocked, neighbour: later.Count > 0)),
        ];
        if (plain is not null && IsSound(plain))
        {
            rulings.Add(Follow(Cause.Noise, plain, plain.Posterior, plain.Score));
        }

        // A shock must be borne out by a later pass if there is any; a new orbit must be, by all of them.
        double smaller = double.MinValue;
        foreach (double size in ShockSizes.Where(size => size >= shocked?.Shock.Sigma))
        {
            bool displaced = shocked!.Shock.Displaced;
            if (
                (size == shocked.Shock.Sigma ? shocked : PassUpdate.Run(model, belief, pass, new(size, displaced)))
                    is not { } update
                || !IsSound(update)
            )
            {
                break;
            }

            Ruling ruling = Follow(
                displaced ? Cause.WrongPrior : Cause.Manoeuvre,
                update,
                update.Posterior,
                update.Score + (displaced ? WrongPriorOdds : ManoeuvreOdds)
            );
            rulings.AddRange(
                ruling.Later.Count + ruling.Shocks > 0 || (later.Count == 0 && size <= LargestUnconfirmed)
                    ? [ruling]
                    : []
            );

            // A burn just before a pass hardly shows in it, and only the next one tells that it was larger.
            if (later.Count == 0 || (ruling.Shocks == 0 && ruling.Score < smaller))
            {
                break;
            }

            smaller = ruling.Score;
        }

        if (later.Count > 0 && rulings.All(ruling => ruling.Later.Count == 0 && ruling.Shocks == 0))
        {
            rulings.AddRange(
                Restarts(RestartOdds)
                    .Where(ruling => ruling.Later.Count >= (before.Status == TrackStatus.Tentative ? 1 : Lookahead))
            );
        }

        return rulings.MaxBy(ruling => ruling.Score)!;
    }

    /// <summary>
    /// A stranger fits an orbit of its own as well as the pass's scatter allows. It may be anywhere, or as near as the
    /// shock that would reach it: a neighbour in formation, or the object seen by a sensor with a passing fault.
    /// </summary>
    private static double StrangerScore(
        ImmutableArray<Sighting> seen,
        PassUpdate? plain,
        PassUpdate? shocked,
        bool neighbour = true
    )
    {
        double anywhere =
            (shocked ?? plain) is { } fitted && IsSound(fitted)
                ? fitted.Fit.Score
                    + fitted.Fit.Update.Cost
                    + fitted.Fit.Nuisances().Sum(term => term * term / 2)
                    - PassMeasurements.StrangerCost(seen)
                : PassMeasurements.StrangerScore(seen);
        return Math.Max(
            StrangerOdds + anywhere,
            neighbour && shocked is not null ? NeighbourOdds + shocked.Score : double.MinValue
        );
    }

    private static bool IsSound(PassUpdate update) =>
        update.Fit.Converged
        && update.Fit.Screening.Widening < WorstScatter
        && (!update.Measurements.Drifts || update.Fit.Nuisances().All(term => Math.Abs(term) < 3.5));

    /// <summary>
    /// The likeliest size of shock. The likelihood rises with the size until the pass is reached with no points given
    /// up, and then falls.
    /// </summary>
    private PassUpdate? Shocked(Belief belief, ImmutableArray<Sighting> surprising, bool displaced)
    {
        PassUpdate? best = null;
        foreach (double size in ShockSizes)
        {
            PassUpdate? update = PassUpdate.Run(model, belief, surprising, new(size, displaced));
            if (update is { Agreement: > 1e-4 } && IsSound(update) && !(update.Score <= best?.Score))
            {
                best = update;
            }
            else if (best?.Fit.Screening.Doubt < 0.15)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>
    /// A first orbit is made linear where it is still badly known, so it is fitted again about what the later passes
    /// make of it.
    /// </summary>
    private IEnumerable<Ruling> Restarts(double odds)
    {
        foreach (PassUpdate first in FirstOrbit.Candidates(model, prior, pass).Where(IsSound))
        {
            Ruling ruling = Follow(Cause.Restart, first, first.Posterior, odds + first.Score);
            for (int round = 0; round < 3 && ruling.Later.Count > 0; round++)
            {
                Gaussian smoothed = Smoother.Back(ruling.Later).First(first.Start.Hypotheses[0].State.Size);
                if (
                    FirstOrbit.Again(model, first, smoothed) is not { } again
                    || Follow(Cause.Restart, again, again.Posterior, odds + again.Score)
                        is not { Later.Count: > 0 } better
                )
                {
                    break;
                }

                ruling = better;
            }

            yield return ruling;
        }
    }

    private Ruling Follow(Cause cause, PassUpdate? update, Belief belief, double score) =>
        Onward(new(cause, update, [], score), belief, 0);

    /// <summary>
    /// The likeliest way through the later passes. Each may in its turn be a stranger, or follow a manoeuvre.
    /// </summary>
    private Ruling Onward(Ruling ruling, Belief belief, int index)
    {
        if (index == later.Count)
        {
            return ruling;
        }

        PassUpdate? step = PassUpdate.Run(model, belief, later[index]) is { } plain && IsSound(plain) ? plain : null;
        bool ordinary = step is not null && IsOrdinary(step);
        PassUpdate? shocked =
            ordinary || ruling.Cause == Cause.Restart ? null : Shocked(belief, later[index], displaced: false);
        double asStranger = ordinary ? double.MinValue : StrangerScore(later[index], step, shocked);
        List<Ruling> ways = [];
        if (step is not null && step.Score > asStranger)
        {
            ways.Add(
                Onward(
                    ruling with
                    {
                        Later = ruling.Shocks == 0 ? [.. ruling.Later, step] : ruling.Later,
                        Score = ruling.Score + step.Score,
                    },
                    step.Posterior,
                    index + 1
                )
            );
        }

        if (shocked is not null)
        {
            ways.Add(
                Onward(
                    ruling with
                    {
                        Shocks = ruling.Shocks + 1,
                        Score = ruling.Score + shocked.Score + ManoeuvreOdds,
                    },
                    shocked.Posterior,
                    index + 1
                )
            );
        }

        ways.AddRange(ordinary ? [] : [Onward(ruling with { Score = ruling.Score + asStranger }, belief, index + 1)]);
        return ways.MaxBy(way => way.Score)!;
    }
}
