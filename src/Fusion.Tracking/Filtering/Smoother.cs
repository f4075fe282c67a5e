namespace Fusion.Tracking;

/// <summary>
/// The Rauch–Tung–Striebel smoother over a filter's steps, so that a state inside the observed span uses the later
/// passes too.
/// </summary>
internal static class Smoother
{
    /// <summary>The state at the start of some consecutive steps, given all of them.</summary>
    public static Gaussian Back(IReadOnlyList<PassUpdate> steps) =>
        steps.Reverse().Aggregate(steps[^1].Posterior.Merged(), (after, step) => step.SmoothBack(after));

    /// <summary>The smoothed state at each time.</summary>
    /// <param name="times">In order, and all before the end of the last step.</param>
    public static Dictionary<Epoch, (Chart Chart, Gaussian State)> At(
        TrackingModel model,
        IReadOnlyList<PassUpdate> steps,
        IReadOnlyList<Epoch> times
    )
    {
        Dictionary<Epoch, (Chart, Gaussian)> found = [];
        Gaussian after = steps[^1].Posterior.Merged();
        int left = times.Count;
        for (int k = steps.Count - 1; k >= 0 && left > 0; k--)
        {
            PassUpdate step = steps[k];
            bool forward = step.Transition is not null && step.Start.Epoch < step.Posterior.Epoch;
            Epoch? from =
                forward ? step.Start.Epoch
                : k > 0 ? steps[k - 1].Posterior.Epoch
                : null;
            int first = left;
            while (first > 0 && !(times[first - 1] < from))
            {
                first--;
            }

            Epoch[] inside = [.. times.Take(first..left)];
            Keep(step, forward ? Between(model, step, after, inside) : Before(model, step.Posterior, after, inside));
            left = first;
            if (forward)
            {
                after = step.SmoothBack(after);
            }
            else if (k > 0)
            {
                // The orbit was started anew here, so nothing later bears on what came before.
                after = steps[k - 1].Posterior.Merged();
            }

            if (k == 0 && forward)
            {
                Belief atStart = step.Posterior with { Epoch = step.Start.Epoch };
                Keep(step, Before(model, atStart, after, [.. times.Take(left)]));
            }
        }

        return found;

        void Keep(PassUpdate step, IEnumerable<(Epoch, Gaussian)> states)
        {
            foreach (var (time, state) in states)
            {
                found[time] = (step.Posterior.Chart, state);
            }
        }
    }

    /// <summary>Times before all the data are forecast backward.</summary>
    private static IEnumerable<(Epoch, Gaussian)> Before(
        TrackingModel model,
        Belief belief,
        Gaussian smoothed,
        Epoch[] times
    )
    {
        belief = belief.Map(_ => smoothed);
        foreach (Epoch time in times.Reverse())
        {
            belief = Forecast.Of(belief, model, time);
            if (belief.Epoch == time)
            {
                yield return (time, belief.Merged());
            }
        }
    }

    /// <summary>Cuts one step's gap at the times wanted, and smooths back through the pieces.</summary>
    private static IEnumerable<(Epoch, Gaussian)> Between(
        TrackingModel model,
        PassUpdate step,
        Gaussian after,
        Epoch[] times
    )
    {
        if (times.Length == 0)
        {
            yield break;
        }

        var (state, hypotheses) = step.ReweightedStart();
        List<(Epoch Time, Gaussian State, LinearModel Model, Matrix Noise)> pieces = [];
        Gaussian about = step.SmoothBack(after);
        Belief start = step.Start with { Hypotheses = [.. hypotheses] };
        foreach (Epoch next in times.Append(step.Posterior.Epoch))
        {
            if (
                Transition.Linearize(model.Filter, step.Measurements.Forces, start, about, next, out _) is not { } coast
            )
            {
                yield break;
            }

            // A wrong prior displaces the start alone.
            Impulse impulse = step.Impulse with { Displaced = step.Impulse.Displaced && pieces.Count == 0 };
            Transition transition = coast.With(impulse, step.Posterior.Epoch - step.Start.Epoch);
            Matrix noise = transition.NoiseRoot(hypotheses);
            pieces.Add((start.Epoch, state, transition.Model, noise));
            state = transition.Model.Predict(state, noise);
            about = coast.Model.Predict(about);
            start = start with { Epoch = next, LogScale = coast.Drag.LogScale };
        }

        after = after.First(state.Size);
        after = after with { Mean = Chart.Near(after.Mean, about.Mean) };
        for (int i = pieces.Count - 1; i > 0; i--)
        {
            after = pieces[i].Model.Smooth(pieces[i].State, pieces[i].Noise, after);
            yield return (pieces[i].Time, after);
        }
    }
}
