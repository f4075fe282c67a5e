namespace Fusion.Tracking;

/// <summary>
/// The proper test of whether a pass is of an object: a fit of the whole pass against the object's prediction and its
/// covariance.
/// </summary>
internal static class PassGate
{
    /// <summary>
    /// Most candidates are wrong, and a fit whose first steps leave it this far (χ²) from the prediction is not worth
    /// finishing.
    /// </summary>
    private const double Hopeless = 400;

    /// <summary>
    /// The log of how much likelier the pass is from this object than from an unknown one; zero if it fails the χ²
    /// gate.
    /// </summary>
    public static double Odds(TrackingModel model, Belief belief, ImmutableArray<Sighting> pass, Shock shock = default)
    {
        belief = belief.Expecting(pass);
        ForceModel forces = model.ForcesFor(belief);
        Gaussian state = belief.Merged();

        // Sigma points tell how a wide prediction bends, whichever filter tracks the object.
        if (
            Transition
                .Linearize(Filter.Unscented, forces, belief, state, pass[^1].Time, out _)
                ?.With(shock, pass[^1].Time - belief.Epoch)
            is not { } transition
        )
        {
            return 0;
        }

        BatchFit? fit = PassSearch.Fit(
            Filter.Unscented,
            new(forces, belief, state, pass),
            transition.Model.Predict(state, transition.NoiseRoot(belief.Hypotheses)),
            hopeless: Hopeless
        );
        return
            fit is { Agreement: > 1e-6, Screening.Widening: < 3 }
            && Enumerable.Range(0, fit.Innovations.Length).Count(fit.Screening.IsWild) is var wild
            && wild <= 0.2 * fit.Innovations.Length
            ? Math.Max(0, PassMeasurements.StrangerCost(pass) - fit.Update.Cost)
            : 0;
    }
}
