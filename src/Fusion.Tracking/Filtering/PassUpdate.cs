namespace Fusion.Tracking;

/// <summary>One step of an object's filter: across a gap, and through the pass at its end.</summary>
/// <param name="Start">The belief that the step began with, every noise model in it.</param>
/// <param name="Surprise">The chance of a pass at least this far from the prediction, by the likeliest of the noise models that mattered before it.</param>
internal sealed record PassUpdate(Belief Start, Transition Transition, Gaussian Predicted, PassMeasurements Measurements, BatchFit Fit, Belief Posterior, double LogLikelihood, double Surprise)
{
    /// <param name="reached">Short of the pass if the object comes down before it.</param>
    /// <returns>Null if the orbit does not reach the pass.</returns>
    public static PassUpdate? Run(TrackingModel model, Belief belief, ImmutableArray<Sighting> pass, out Epoch reached)
    {
        belief = belief.WithBiasesOf(pass) with { Precision = Math.Min(belief.Precision, PrecisionOf(pass, belief)) };
        ForceModel forces = model.ForcesFor(belief);
        Gaussian merged = belief.Merged(), about = merged;
        double[] priors = NoiseModel.Priors(forces, Chart.Elements(merged.Mean).SemiMajorAxis);
        Belief start = belief with { Hypotheses = NoiseBank.Mix(belief.Hypotheses, merged, priors) };
        var measurements = new PassMeasurements(forces, start, merged, pass);
        PassUpdate? update = null;
        reached = belief.Epoch;
        for (int round = 0; round < 5; round++)
        {
            if (Transition.Linearize(model.Filter, forces, start.Chart, about, start.Epoch, pass[^1].Time, out reached) is not { } transition)
            {
                break;
            }

            Matrix noise = transition.NoiseRoot(start.Hypotheses);
            Gaussian predicted = transition.Model.Predict(merged, noise);
            double[]? guess = update?.Fit.Update.Posterior.Mean.ToArray();
            guess?[Chart.Longitude] = transition.Model.Value[Chart.Longitude] + Angles.Signed(guess[Chart.Longitude] - transition.Model.Value[Chart.Longitude]);
            if (PassSearch.Fit(model.Filter, measurements, predicted, transition, guess) is not { } fit)
            {
                break;
            }

            update = Weigh(start, transition, predicted, measurements, fit, priors, pass[^1].Time);

            // Osculating elements swing by some 10 km twice a turn, so their motion is linear only over a short stretch of the orbit.
            double moved = fit.Update.Posterior.Mean[Chart.Longitude] - transition.Model.Value[Chart.Longitude];
            double width = round == 0 ? predicted.Sigma(Chart.Longitude) : 0;
            if ((moved * moved + width * width) * 2e4 < 0.1 * start.Precision)
            {
                break;
            }

            about = transition.Model.Smooth(merged, noise, fit.Update.Posterior);
        }

        return update;
    }

    private static PassUpdate Weigh(Belief start, Transition transition, Gaussian predicted, PassMeasurements measurements, BatchFit fit, double[] priors, Epoch end)
    {
        Update[] updates = [.. start.Hypotheses.Select(h => fit.Evidence.Apply(transition.Predict(h).State))];
        var (hypotheses, logLikelihood) = NoiseBank.Weigh(start.Hypotheses, updates, priors);
        double surprise = updates.Where((_, i) => Belief.Matters(start.Hypotheses[i])).Max(update => ChiSquare.Tail(update.Nis, update.Freedom));
        return new(start, transition, predicted, measurements, fit, start with { Epoch = end, Hypotheses = hypotheses }, logLikelihood, surprise);
    }

    /// <summary>The finest length that a pass resolves. A range rate resolves about as far as it is wrong over the minutes of a pass.</summary>
    private static double PrecisionOf(ImmutableArray<Sighting> pass, Belief belief)
    {
        double height = Math.Max(300e3, Chart.Elements(belief.Hypotheses[0].State.Mean).SemiMajorAxis - Constants.EarthRadius);
        return PassMeasurements.RowsOf(pass).Select(row => pass[row.Index].Receiver.Sigma(row.Quantity)!.Value * row.Quantity switch
        {
            Quantity.Range => 1,
            Quantity.RangeRate => 100,
            _ => height,
        }).DefaultIfEmpty(double.MaxValue).Min();
    }
}
