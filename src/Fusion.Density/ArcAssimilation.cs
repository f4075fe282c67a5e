namespace Fusion.Density;

/// <summary>
/// Takes a few dozen arcs into an ensemble. Each number first updates the predictions of those after it (Anderson and
/// Collins, 2007), and the grid is then gone through once for them all, a cell at a time while it is in the cache.
/// </summary>
internal static class ArcAssimilation
{
    /// <summary>
    /// An arc more than this many sigmas from the members is a manoeuvre or a tumble, and no sign of density.
    /// </summary>
    private const double Gate = 4;

    /// <summary>The variance of what a footprint and a first harmonic cannot tell.</summary>
    private const double RepresentationError = 0.025 * 0.025;

    /// <summary>An object refused more often than this in a row has changed its area or its mass.</summary>
    private const int RefusalsBeforeReset = 2;

    /// <summary>The variance that ln(Cd·A/m) gains in 30 days, as a tumble's mean area drifts.</summary>
    private const double MonthlyCoefficientVariance = 1e-4;

    /// <summary>A smaller share of an update is not worth its arithmetic.</summary>
    private const float LeastTaper = 0.02f;

    /// <summary>Each member's ln(Cd·A/m) plus its mean correction over the arc.</summary>
    public static float[] Predict(DensityEnsemble ensemble, ObjectArc arc, BallisticEstimate ballistic) =>
        Total(new(ensemble, Weights(arc.Evidence, null)), ballistic.Members);

    /// <summary>
    /// An arc tells of the density at its middle, and less of the density now the longer ago that was.
    /// </summary>
    public static double NoiseOf(DragEvidence arc, DensityEnsemble ensemble) =>
        arc.Variance
        + RepresentationError
        + ensemble.Activity
            * Math.Pow(ErrorModel.Passing[0], 2)
            * (1 - Math.Exp(-Math.Abs(ensemble.Time - arc.Start + (ensemble.Time - arc.End)) / ErrorModel.PassingLife));

    /// <returns>The number of arcs that the gate refused.</returns>
    public static int Assimilate(
        DensityEnsemble ensemble,
        IDictionary<string, BallisticEstimate> objects,
        ObjectArc[] arcs,
        Random? perturb
    )
    {
        Localization[] reaches = [.. arcs.Select(arc => new Localization(arc.Evidence.Footprint))];
        Measurement[] numbers = [.. arcs.SelectMany((arc, i) => Measurements(ensemble, arc.Evidence, i))];
        float[][] coefficients = [.. objects.Values.Select(estimate => estimate.Members)];
        List<(EnsembleUpdate Update, Localization Reach)> updates = [];
        HashSet<int> refused = [];
        for (int k = 0; k < numbers.Length; k++)
        {
            var (index, lean, view) = numbers[k];
            var (name, evidence, _, _) = arcs[index];
            BallisticEstimate ballistic = objects[name];
            double observed = lean?.Value ?? evidence.LogDrag;
            double noise = lean?.Variance + RepresentationError ?? NoiseOf(evidence, ensemble);
            double own = lean is null ? ballistic.Variance : 0;
            float[] predicted = Total(view, lean is null ? ballistic.Members : null);
            var update = new EnsembleUpdate(predicted, observed, noise + own, perturb);
            bool outsideGate = update.Innovation * update.Innovation > Gate * Gate * (update.Spread + noise + own);
            if (outsideGate || refused.Contains(index))
            {
                if (lean is null)
                {
                    refused.Add(index);
                    objects[name] = Refused(ballistic);
                }

                continue;
            }

            if (lean is null)
            {
                // What the density does not explain, in each member, is the coefficient's. The regression below then
                // moves it with the density.
                double gain = own / (own + noise);
                double drift = MonthlyCoefficientVariance * (evidence.End - evidence.Start) / (30 * Constants.Day);
                Members.Blend(ballistic.Members, 1, (float)-gain, predicted, (float)(gain * observed));
                objects[name] = new(ballistic.Members, own * (1 - gain) + drift, ensemble.Time);
            }

            updates.Add((update, reaches[index]));
            Array.ForEach(coefficients, members => update.Apply(members));
            foreach (var (other, _, later) in numbers.AsSpan(k + 1))
            {
                update.Apply(later.Broad);
                update.Apply(later.Local, reaches[index].Over(reaches[other]));
            }
        }

        Spread(ensemble, [.. updates]);
        return refused.Count;
    }

    /// <summary>An arc's mean drag, and then each of its asymmetries.</summary>
    private static IEnumerable<Measurement> Measurements(DensityEnsemble ensemble, DragEvidence arc, int index)
    {
        yield return new(index, null, new(ensemble, Weights(arc, null)));
        foreach (DragLean lean in arc.Leans)
        {
            yield return new(index, lean, new(ensemble, Weights(arc, lean)));
        }
    }

    private static BallisticEstimate Refused(BallisticEstimate ballistic)
    {
        if (ballistic.Refusals < RefusalsBeforeReset)
        {
            return ballistic with { Refusals = ballistic.Refusals + 1 };
        }

        return ballistic with
        {
            Refusals = 0,
            Variance = ballistic.Variance + 1,
        };
    }

    private static void Spread(DensityEnsemble ensemble, (EnsembleUpdate Update, Localization Reach)[] updates)
    {
        for (int start = 0; start < ensemble.Broad.Length; start += ensemble.Size)
        {
            foreach (var (update, _) in updates)
            {
                update.Apply(ensemble.Broad.AsSpan(start, ensemble.Size));
            }
        }

        for (int cell = 0; cell < DensityGrid.Cells; cell++)
        {
            foreach (var (update, reach) in updates)
            {
                float taper = reach[cell];
                if (taper > LeastTaper)
                {
                    update.Apply(ensemble.Cell(cell), taper);
                }
            }
        }
    }

    private static float[] Total(PredictedDrag view, float[]? ballistic)
    {
        float[] total = [.. view.Broad];
        Members.Add(total, 1, view.Local);
        Members.Add(total, ballistic is null ? 0 : 1, ballistic ?? total);
        return total;
    }

    private static IEnumerable<(SunFixed, double)> Weights(DragEvidence arc, DragLean? lean)
    {
        double mean = arc.Footprint.Sum(cell => cell.Weight * Math.Cos(cell.Phase - lean?.Toward ?? 0));
        return arc.Footprint.Select(cell =>
            (cell.Place, cell.Weight * (lean is { } side ? Math.Cos(cell.Phase - side.Toward) - mean : 1))
        );
    }

    /// <param name="Lean">Null for the arc's mean drag.</param>
    private readonly record struct Measurement(int Arc, DragLean? Lean, PredictedDrag View);
}
