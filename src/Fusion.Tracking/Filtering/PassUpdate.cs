namespace Fusion.Tracking;

/// <summary>One step of an object's filter: across a gap, and through the pass at its end.</summary>
/// <param name="Start">The belief that the step began with, every noise model in it.</param>
/// <param name="Transition">Null if the orbit begins with this pass.</param>
/// <param name="Score">The log-likelihood of the pass.</param>
/// <param name="Agreement">
/// The chance of a pass at least this far from the prediction, over all the noise models.
/// </param>
internal sealed record PassUpdate(
    Belief Start,
    Transition? Transition,
    Shock Shock,
    PassMeasurements Measurements,
    BatchFit Fit,
    Belief Posterior,
    double Score,
    double Agreement
)
{
    /// <summary>Null if the orbit does not reach the pass, or the pass cannot be fitted at all.</summary>
    public static PassUpdate? Run(
        TrackingModel model,
        Belief belief,
        ImmutableArray<Sighting> pass,
        Shock shock = default
    )
    {
        (model, belief) = (model.For(pass), belief.Expecting(pass));
        ForceModel forces = model.ForcesFor(belief);
        Gaussian merged = belief.Merged(),
            about = merged;
        double[] priors = NoiseModel.Priors(forces, Chart.Elements(merged.Mean).SemiMajorAxis);
        Belief start = belief with { Hypotheses = NoiseBank.Mix(belief.Hypotheses, merged, priors) };
        var measurements = new PassMeasurements(forces, start, merged, pass);
        (Transition Transition, BatchFit Fit)? found = null;
        for (
            int round = 0;
            round < 6 && Transition.Linearize(model.Filter, forces, start, about, pass[^1].Time, out _) is { } plain;
            round++
        )
        {
            Transition transition = plain.With(shock, pass[^1].Time - start.Epoch);
            Matrix noise = transition.NoiseRoot(start.Hypotheses);
            Gaussian predicted = transition.Model.Predict(merged, noise);
            double[]? guess = found is null
                ? null
                : Chart.Near(found.Value.Fit.Update.Posterior.Mean, transition.Model.Value);
            if (
                (
                    shock.Sigma > 0
                        ? PassSearch.Fit(model.Filter, measurements, predicted, guess)
                        : PassSearch.FitLoosely(model.Filter, measurements, predicted, transition, guess)
                )
                is not { } fit
            )
            {
                break;
            }

            // Osculating elements swing by some 10 km twice a turn, so their motion is linear only over a short stretch
            // of the orbit.
            found = (transition, fit);
            double moved = fit.Update.Posterior.Mean[Chart.Longitude] - transition.Model.Value[Chart.Longitude],
                width = round == 0 ? predicted.Sigma(Chart.Longitude) : 0;
            if (
                (moved * moved + width * width) * 2e4 < 0.1 * start.Precision
                || shock.Sigma > 0
                || fit.Update.Nis > 1e4
            )
            {
                break;
            }

            about = transition.Model.Smooth(merged, noise, fit.Update.Posterior);
        }

        return found is var (last, best) ? Weigh(start, last, shock, measurements, best, priors, pass[^1].Time) : null;
    }

    /// <summary>
    /// The step that begins an orbit: <paramref name="start"/> is a vague belief at the end of the pass.
    /// </summary>
    public static PassUpdate? Begin(Belief start, PassMeasurements measurements, BatchFit fit) =>
        Weigh(
            start,
            null,
            default,
            measurements,
            fit,
            NoiseModel.Priors(measurements.Forces, Chart.Elements(fit.Update.Posterior.Mean).SemiMajorAxis),
            start.Epoch
        );

    /// <summary>
    /// The state before the gap, and the gap's process noise, under the noise models that the pass favoured.
    /// </summary>
    public (Gaussian State, Hypothesis[] Hypotheses) Hindsight()
    {
        Hypothesis[] hypotheses =
        [
            .. Posterior.Hypotheses.Select(after =>
                Start.Hypotheses.First(before => before.Model == after.Model) with
                {
                    Weight = after.Weight,
                }
            ),
        ];
        return (Belief.Merge(hypotheses), hypotheses);
    }

    /// <summary>
    /// One step back of the smoother: the state at the start, given the state after this pass as all the data have it.
    /// </summary>
    public Gaussian SmoothBack(Gaussian after)
    {
        var (before, hypotheses) = Hindsight();
        return Transition!
            .ModelFor(hypotheses)
            .Smooth(before, Transition.NoiseRoot(hypotheses), after.First(before.Size));
    }

    private static PassUpdate? Weigh(
        Belief start,
        Transition? transition,
        Shock shock,
        PassMeasurements measurements,
        BatchFit fit,
        double[] priors,
        Epoch end
    )
    {
        Update[] updates = [.. start.Hypotheses.Select(h => fit.Evidence.Apply((transition?.Predict(h) ?? h).State))];
        var (hypotheses, logLikelihood) = NoiseBank.Weigh(start.Hypotheses, updates, priors);
        if (
            !double.IsFinite(logLikelihood)
            || !hypotheses.All(h => h.State.IsFinite && Chart.Elements(h.State.Mean).IsBound)
        )
        {
            return null;
        }

        double agreement = fit.Converged
            ? updates
                .Select((update, i) => start.Hypotheses[i].Weight * ChiSquare.Tail(update.Nis, update.Freedom))
                .Sum()
            : 0;
        return new(
            start,
            transition,
            shock,
            measurements,
            fit,
            start with
            {
                Epoch = end,
                Hypotheses = hypotheses,
                LogScale = transition?.Drag.LogScale,
            },
            logLikelihood - fit.Screening.Penalty,
            agreement
        );
    }
}
