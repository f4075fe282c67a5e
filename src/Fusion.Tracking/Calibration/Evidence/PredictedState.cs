namespace Fusion.Tracking;

/// <summary>The state before a pass as one Gaussian, against which its innovations are taken.</summary>
/// <param name="Motion">The slope of the motion across the gap. Null if the orbit begins with the pass.</param>
internal sealed record PredictedState(Gaussian State, Matrix? Motion)
{
    /// <summary>
    /// A wobble counts only once it holds this weight. Until a few passes have refuted it, it would set the gain; the
    /// sensitivity would then outlast the wide covariance that it came from, and make up information.
    /// </summary>
    private const double LeastWobbleWeight = 0.9;

    /// <summary>
    /// Under the process noise and the impulse that the pass favoured. No manoeuvre passes for a bias.
    /// </summary>
    public static PredictedState AsFiltered(PassUpdate update)
    {
        ImmutableArray<Hypothesis> after = update.Posterior.Hypotheses;
        bool wobbles = Hypothesis.WeightOf(after, noise => noise.Wobble > 0) >= LeastWobbleWeight;
        ImmutableArray<Hypothesis> kept = wobbles ? after : after.RemoveAll(h => h.Noise.Wobble > 0);
        double total = Hypothesis.WeightOf(kept, _ => true);
        ImmutableArray<Hypothesis> hypotheses = ImmutableArray.CreateRange(kept, h =>
            update.StartOf(h) with
            {
                Weight = h.Weight / total,
            }
        );
        Gaussian before = Belief.Merge(hypotheses);
        LinearModel? motion = update.Transition?.ModelFor(hypotheses);
        return new(motion?.Predict(before, update.Transition!.NoiseRoot(hypotheses)) ?? before, motion?.Slope);
    }

    /// <summary>Under natural process noise alone. No bias passes for a manoeuvre.</summary>
    /// <param name="previous">The state after the last pass, as this kind of prediction had it; or null.</param>
    public static PredictedState Stiff(PassUpdate update, Gaussian? previous)
    {
        Gaussian start = update.Start.Merged();
        double natural = PassFit.NaturalNoise(update);
        ImmutableArray<Hypothesis> quiet =
        [
            .. update.Start.Hypotheses.Where(h => h.Noise.White <= natural && h.Noise is { Thrust: 0, Wobble: 0 }),
        ];
        if (update.Transition is not { } transition || quiet.Length == 0)
        {
            return AsFiltered(update);
        }

        double total = quiet.Sum(hypothesis => hypothesis.Weight);
        quiet = [.. quiet.Select(hypothesis => hypothesis with { Weight = hypothesis.Weight / total })];
        LinearModel motion = transition.ModelFor(quiet);

        // The spread holds the impulse, if there is one.
        motion = update.Impulse.Sigma > 0 ? motion with { Spread = new(motion.Spread.Rows, 0) } : motion;
        return new(
            motion.Predict(previous?.Size == start.Size ? previous : start, transition.NoiseRoot(quiet)),
            motion.Slope
        );
    }
}
