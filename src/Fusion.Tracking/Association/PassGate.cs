namespace Fusion.Tracking;

/// <summary>An object whose gate a pass is inside.</summary>
/// <param name="LogOdds">The log of how much likelier the pass is from this object than from an unknown one.</param>
internal readonly record struct Candidate(string Object, double LogOdds);

/// <summary>
/// The fine test of whether a pass is of an object: a fit of the whole pass against the object's prediction and its
/// covariance.
/// </summary>
internal static class PassGate
{
    /// <summary>A fit that needs every sigma inflated by this factor has not explained the pass.</summary>
    public const double LargestSigmaInflation = 3;

    /// <summary>The χ² gate: an object's own pass falls outside it once in a million.</summary>
    private const double LeastPValue = 1e-6;

    /// <summary>A fit that must reject more than this share of the measurements is of the wrong object.</summary>
    private const double LargestOutlierShare = 0.2;

    /// <summary>
    /// Most candidates are wrong, and a fit whose first steps leave it this far (χ²) from the prediction is not worth
    /// finishing.
    /// </summary>
    private const double GiveUpChiSquare = 400;

    /// <summary>For each pass, the indexed objects whose gates it is inside.</summary>
    /// <param name="impulse">A manoeuvre to allow for, between each object's epoch and the pass.</param>
    /// <param name="ungated">Objects to leave out.</param>
    public static List<Candidate>[] Candidates(
        TrackingModel model,
        OrbitIndex index,
        IReadOnlyList<UntaggedPass> passes,
        Impulse impulse,
        IReadOnlySet<string> ungated
    )
    {
        return [.. passes.Select(InsideGate)];

        List<Candidate> InsideGate(UntaggedPass pass) =>
            [
                .. CoarseCandidates(model, index, pass, impulse, ungated)
                    .Select(found => new Candidate(found.Orbit.Name, Lesser(found.Orbit, found.MostLogOdds, pass)))
                    .Where(candidate => candidate.LogOdds > 0),
            ];

        // An old set's covariance can be bent to any pass, which its own path cannot. A weak candidate is only a
        // rival, and is worth the filter's time only if it would keep the pass from starting an object.
        double Lesser(CoarseOrbit orbit, double mostLogOdds, UntaggedPass pass) =>
            mostLogOdds <= PassAssignment.LeastLogOddsLead && !pass.HasDirections
                ? mostLogOdds
                : Math.Min(mostLogOdds, LogOddsOf(orbit, pass));

        double LogOddsOf(CoarseOrbit orbit, UntaggedPass pass)
        {
            Belief? belief = impulse.Sigma > 0 ? orbit.Belief : orbit.BeliefBefore(pass.Start, model);
            return belief is null ? 0 : LogOdds(model, belief, pass.Sightings, impulse);
        }
    }

    /// <summary>The <see cref="Candidate.LogOdds"/> of one object; zero if the pass is outside its gate.</summary>
    public static double LogOdds(
        TrackingModel model,
        Belief belief,
        ImmutableArray<Sighting> pass,
        Impulse impulse = default
    ) => Admit(model, belief, pass, impulse)?.LogOdds ?? 0;

    /// <summary>The same, with the object's belief after the pass; null if the pass is outside its gate.</summary>
    public static (double LogOdds, Belief After)? Admit(
        TrackingModel model,
        Belief belief,
        ImmutableArray<Sighting> pass,
        Impulse impulse = default
    )
    {
        belief = belief.PreparedFor(pass);
        ForceModel forces = model.ForcesFor(belief);
        Gaussian state = belief.Merged();
        Epoch end = pass[^1].Time;

        // Sigma points capture the curvature of a wide prediction, whichever filter tracks the object.
        Transition? coast = Transition.Linearize(Filter.Unscented, forces, belief, state, end, out _);
        if (coast is null)
        {
            return null;
        }

        Transition transition = coast.With(impulse, end - belief.Epoch);
        var measurements = new PassMeasurements(forces, belief, state, pass);
        Gaussian predicted = transition.Model.Predict(state, transition.NoiseRoot(belief.Hypotheses));
        BatchFit? fit = PassSearch.Fit(Filter.Unscented, measurements, predicted, giveUpChiSquare: GiveUpChiSquare);
        if (fit is null || !IsInsideGate(fit))
        {
            return null;
        }

        double logOdds = PassMeasurements.UnknownObjectCost(pass) - fit.Update.Cost;
        Hypothesis after = belief.Hypotheses.MaxBy(h => h.Weight)! with { Weight = 1, State = fit.Update.Posterior };
        return logOdds > 0 ? (logOdds, belief with { Epoch = end, Hypotheses = [after] }) : null;
    }

    /// <summary>Each with the log-odds of its element set, or infinite ones if it has a better orbit.</summary>
    private static IEnumerable<(CoarseOrbit Orbit, double MostLogOdds)> CoarseCandidates(
        TrackingModel model,
        OrbitIndex index,
        UntaggedPass pass,
        Impulse impulse,
        IReadOnlySet<string> ungated
    )
    {
        if (PassMeasurements.RowsOf(pass.Sightings).Count == 0)
        {
            return [];
        }

        // An object whose orbit is newer than the pass has no manoeuvre left to make before it.
        List<CoarseOrbit> orbits = index
            .Candidates(pass, impulse.Sigma)
            .FindAll(orbit => (impulse.Sigma == 0 || orbit.Belief.Epoch < pass.Start) && !ungated.Contains(orbit.Name));
        Dictionary<string, CataloguedObject> sets = orbits
            .Select(orbit => Identifier.CanUse(pass.Sightings) ? orbit.AsElementSet?.Invoke() : null)
            .OfType<CataloguedObject>()
            .ToDictionary(set => set.Object);
        Dictionary<string, double> admitted =
            sets.Count == 0 ? [] : new ElementSetGate(pass.Sightings, model).Admitted(sets.Values, impulse.Sigma);
        return orbits
            .Where(orbit => !sets.ContainsKey(orbit.Name) || admitted.ContainsKey(orbit.Name))
            .Select(orbit => (orbit, admitted.GetValueOrDefault(orbit.Name, double.PositiveInfinity)));
    }

    private static bool IsInsideGate(BatchFit fit)
    {
        int outliers = Enumerable.Range(0, fit.Innovations.Length).Count(fit.Editing.IsOutlier);
        return fit.PValue > LeastPValue
            && fit.Editing.SigmaInflation < LargestSigmaInflation
            && outliers <= LargestOutlierShare * fit.Innovations.Length;
    }
}
