namespace Fusion.Tracking;

/// <summary>
/// Keeps a hypothesis for every <see cref="NoiseModel"/>: an interacting multiple-model filter (Blom and Bar-Shalom,
/// 1988) with rare switches.
/// </summary>
internal static class ProcessNoiseImm
{
    /// <summary>The chance, at each pass, that the object's behaviour is drawn afresh.</summary>
    private const double SwitchProbability = 0.003;

    /// <summary>
    /// A wobble comes of the field or of the sensors, and not of the object, so it begins anew this much less often.
    /// It would otherwise be likelier than a burn, and swallow a change of plane of a metre a second.
    /// </summary>
    private const double WobbleOnsetShare = 1e-3;

    /// <summary>An inflow under this share of a hypothesis's own weight is not worth merging into it.</summary>
    private const double NegligibleInflow = 0.02;

    /// <summary>A hypothesis under this share of its next inflow would be swamped by it, and is dropped.</summary>
    private const double PruningShare = 0.1;

    /// <summary>For each model, the first one that <see cref="Enter"/> cannot tell from it.</summary>
    private static readonly int[] EntersAs =
    [
        .. NoiseModel.All.Select(model =>
            NoiseModel.All.TakeWhile(other => (other.Drag, other.Thrust) != (model.Drag, model.Thrust)).Count()
        ),
    ];

    public static ImmutableArray<Hypothesis> Start(Gaussian state, double[] priors)
    {
        var entering = new Gaussian?[priors.Length];
        return
        [
            .. priors.Select(
                (prior, model) => new Hypothesis(model, prior, entering[EntersAs[model]] ??= Enter(model, state))
            ),
        ];
    }

    /// <summary>
    /// Every model, each with a little of the whole mixture flowing into it. This also revives one that was dropped or
    /// went astray.
    /// </summary>
    public static ImmutableArray<Hypothesis> Mix(
        ImmutableArray<Hypothesis> hypotheses,
        Gaussian merged,
        double[] priors
    )
    {
        var held = new Hypothesis?[priors.Length];
        var entering = new Gaussian?[priors.Length];
        foreach (Hypothesis hypothesis in hypotheses)
        {
            held[hypothesis.Model] = hypothesis;
        }

        return
        [
            .. held.Select(
                (own, model) =>
                {
                    double inflow = Inflow(model, priors);
                    double kept = (1 - SwitchProbability) * (own?.Weight ?? 0);
                    Gaussian state =
                        own is null ? Entering(model)
                        : inflow < NegligibleInflow * kept ? own.State
                        : Gaussian.Merge([(kept, own.State), (inflow, Entering(model))]);
                    return new Hypothesis(model, kept + inflow, state);
                }
            ),
        ];

        Gaussian Entering(int model) => entering[EntersAs[model]] ??= Enter(model, merged);
    }

    /// <summary>
    /// Bayes's rule. Returns the hypotheses that keep enough weight to outlast the next mixing, and the mixture's
    /// log-likelihood.
    /// </summary>
    public static (ImmutableArray<Hypothesis> Hypotheses, double LogLikelihood) Weigh(
        ImmutableArray<Hypothesis> predicted,
        IReadOnlyList<Update> updates,
        double[] priors
    )
    {
        double best = updates.Max(update => update.LogLikelihood);
        double[] weights = new double[predicted.Length];
        double total = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            total += weights[i] = predicted[i].Weight * Math.Exp(updates[i].LogLikelihood - best);
        }

        var kept = ImmutableArray.CreateBuilder<Hypothesis>(predicted.Length);
        for (int i = 0; i < weights.Length; i++)
        {
            int model = predicted[i].Model;
            if (weights[i] / total > PruningShare * Inflow(model, priors))
            {
                kept.Add(new(model, weights[i] / total, updates[i].Posterior));
            }
        }

        return (kept.DrainToImmutable(), best + Math.Log(total));
    }

    /// <summary>The same mixture with a share of its weight given to one model, which starts from all of it.</summary>
    public static ImmutableArray<Hypothesis> Favour(ImmutableArray<Hypothesis> hypotheses, int model, double share)
    {
        double own = hypotheses.FirstOrDefault(h => h.Model == model)?.Weight ?? 0;
        if (own >= share)
        {
            return hypotheses;
        }

        return
        [
            .. hypotheses
                .Where(h => h.Model != model)
                .Select(h => h with { Weight = h.Weight * (1 - share) / (1 - own) })
                .Append(new(model, share, Enter(model, Belief.Merge(hypotheses))))
                .OrderBy(h => h.Model),
        ];
    }

    /// <summary>The size of drag that a relative sigma applies to.</summary>
    public static double DragScale(Gaussian state) =>
        double.Hypot(state.Mean[Chart.Ballistic], state.Sigma(Chart.Ballistic));

    /// <summary>The weight that switches to a model at each pass.</summary>
    private static double Inflow(int model, double[] priors) =>
        SwitchProbability * priors[model] * (NoiseModel.All[model].Wobble > 0 ? WobbleOnsetShare : 1);

    /// <summary>
    /// A state as it is when a model takes over: its own disturbances begin, and a thrust that it does not allow ends.
    /// </summary>
    private static Gaussian Enter(int model, Gaussian state)
    {
        NoiseModel noise = NoiseModel.All[model];
        double[] mean = [.. state.Mean];

        // The new disturbances stand in columns beside the root: one for drag, and three for thrust.
        int size = state.Size;
        Matrix root = Matrix.Scratch(size, size + 4).Place(0, 0, state.Root);
        if (!noise.FollowsAnalysis)
        {
            // In a steady atmosphere the drag of the moment is there to stay.
            mean[Chart.Ballistic] = mean[Chart.Ballistic] + mean[Chart.ExtraBallistic];
            mean[Chart.ExtraBallistic] = 0;
            Matrix.AddScaled(root.Row(Chart.Ballistic), 1, root.Row(Chart.ExtraBallistic));
            root.Row(Chart.ExtraBallistic).Clear();
        }

        root[Chart.ExtraBallistic, size + 3] = Math.Max(Belief.Exact, noise.Drag * DragScale(state));
        for (int axis = 0; axis < 3; axis++)
        {
            if (noise.Thrust == 0)
            {
                mean[Chart.Thrust + axis] = 0;
                root.Row(Chart.Thrust + axis).Clear();
            }

            root[Chart.Thrust + axis, size + axis] = Math.Max(Belief.Exact, noise.Thrust);
        }

        return new(mean, root.Triangularize().Block(0, 0, size, size));
    }
}
