namespace Fusion.Density;

/// <summary>
/// Takes a few dozen arcs into an ensemble. Each number first updates the predictions of those after it (Anderson and
/// Collins, 2007), and the grid is then gone through once for them all, a cell at a time while it is in the cache.
/// </summary>
internal static class ArcLot
{
    /// <summary>An arc more than this many sigmas from the members is a manoeuvre or a tumble, not air.</summary>
    private const double Gate = 4;

    /// <summary>The variance of what a footprint and a first harmonic cannot tell.</summary>
    private const double Roughness = 0.025 * 0.025;

    /// <summary>Each member's ln(Cd·A/m) plus its mean correction over the arc.</summary>
    public static float[] Predict(DensityEnsemble ensemble, ObjectArc arc, BallisticEstimate ballistic) =>
        Total(new(ensemble, Weights(arc.Evidence, null)), ballistic.Members);

    /// <summary>
    /// An arc tells of the air as it was at its middle, and less of the air now the longer ago that was.
    /// </summary>
    public static double NoiseOf(DragEvidence arc, DensityEnsemble ensemble) =>
        arc.Variance
        + Roughness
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
        (int Arc, DragLean? Lean, ArcView View)[] numbers =
        [
            .. arcs.SelectMany(
                (arc, i) =>
                    arc
                        .Evidence.Leans.Select(lean => (DragLean?)lean)
                        .Prepend(null)
                        .Select(lean => (i, lean, new ArcView(ensemble, Weights(arc.Evidence, lean))))
            ),
        ];
        float[][] coefficients = [.. objects.Values.Select(estimate => estimate.Members)];
        List<(EnsembleUpdate Update, Localization Reach)> updates = [];
        HashSet<int> refused = [];
        for (int k = 0; k < numbers.Length; k++)
        {
            var (index, lean, view) = numbers[k];
            var (name, evidence, _, _) = arcs[index];
            BallisticEstimate ballistic = objects[name];
            double observed = lean?.Value ?? evidence.LogDrag,
                noise = lean?.Variance + Roughness ?? NoiseOf(evidence, ensemble),
                own = lean is null ? ballistic.Variance : 0;
            float[] predicted = Total(view, lean is null ? ballistic.Members : null);
            var update = new EnsembleUpdate(predicted, observed, noise + own, perturb);
            if (
                refused.Contains(index)
                || update.Innovation * update.Innovation > Gate * Gate * (update.Spread + noise + own)
            )
            {
                if (lean is null && refused.Add(index))
                {
                    // An object that is refused again and again has changed its area or its mass.
                    objects[name] =
                        ballistic.Refusals < 2
                            ? ballistic with
                            {
                                Refusals = ballistic.Refusals + 1,
                            }
                            : ballistic with
                            {
                                Refusals = 0,
                                Variance = own + 1,
                            };
                }

                continue;
            }

            if (lean is null)
            {
                // What the air does not explain, in each member, is the coefficient's. The regression below then moves
                // it with the air.
                double gain = own / (own + noise);
                Members.Blend(ballistic.Members, 1, (float)-gain, predicted, (float)(gain * observed));
                objects[name] = new(
                    ballistic.Members,
                    own * (1 - gain) + 1e-4 * (evidence.End - evidence.Start) / (30 * Constants.Day),
                    ensemble.Time
                );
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
                if (reach[cell] is > 0.02f and var taper)
                {
                    update.Apply(ensemble.Cell(cell), taper);
                }
            }
        }
    }

    private static float[] Total(ArcView view, float[]? ballistic)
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
}
