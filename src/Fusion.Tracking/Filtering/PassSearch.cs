namespace Fusion.Tracking;

/// <summary>Finds where a pass puts an object, even when the prediction is far along the orbit from it.</summary>
internal static class PassSearch
{
    private const int Starts = 31;

    /// <param name="guess">Where an earlier fit of the same pass ended.</param>
    public static BatchFit? Fit(Filter filter, PassMeasurements pass, Gaussian predicted, Transition transition, double[]? guess)
    {
        BatchFit? best = FromLikelyPlaces(filter, pass, predicted, guess);

        // A prediction that is too sure of itself holds the fit away from the data and makes good points look wild, so loosen it until it lets go.
        for (double white = 1e-8; white < 1e3 && !Agrees(best); white *= 100)
        {
            BatchFit? loose = FromLikelyPlaces(filter, pass, predicted.Widen(transition.NoiseRoot(new NoiseModel(white, 0, 0))), guess);
            best = best is null || loose?.Update.LogLikelihood - WildCost(loose) > best.Update.LogLikelihood - WildCost(best) ? loose : best;
            if (Agrees(loose) && loose != best)
            {
                break;
            }
        }

        return best;
    }

    private static bool Agrees(BatchFit? fit) => fit is { Converged: true } && ChiSquare.Tail(fit.Update.Nis, fit.Update.Freedom) > 1e-5 && fit.Screening.Doubt < 0.15;

    /// <summary>The log-likelihood that the points left out would have had, as wild points, so that leaving them out is no gain.</summary>
    private static double WildCost(BatchFit? fit) => fit is null ? 0
        : fit.Screening.Sigmas.Where((_, i) => fit.Screening.IsWild(i)).Sum(sigma => Math.Log(sigma * Math.Sqrt(Math.Tau)) + Screening.Gate * Screening.Gate / 2);

    private static BatchFit? FromLikelyPlaces(Filter filter, PassMeasurements pass, Gaussian predicted, double[]? guess)
    {
        double sigma = predicted.Sigma(Chart.Longitude);
        IEnumerable<double[]?> starts = guess is not null || sigma < 0.01 ? [guess] : Scan(pass, predicted, sigma).DefaultIfEmpty();
        return starts.Select(start => IteratedUpdate.Run(filter, pass, predicted, start)).MaxBy(fit => fit is null ? double.MinValue : fit.Update.LogLikelihood - WildCost(fit));
    }

    /// <summary>The two best places along the prediction's long axis.</summary>
    private static IEnumerable<double[]> Scan(PassMeasurements pass, Gaussian predicted, double sigma)
    {
        double reach = Math.Min(4 * sigma, Math.PI);
        double[] axis = predicted.Root * predicted.Root.Row(Chart.Longitude);
        double[][] points = [.. Enumerable.Range(0, Starts).Select(i => Matrix.Sum(predicted.Mean, reach * (2.0 * i / (Starts - 1) - 1) / (sigma * sigma), axis))];
        double[] costs = [.. (pass.Evaluate(points) ?? []).Select(values => values.Select((value, i) => Math.Abs(pass.Difference(i, pass.Values[i], value)) / pass.Sigmas[i]).Sum())];
        return Enumerable.Range(0, costs.Length).Where(i => (i == 0 || costs[i] <= costs[i - 1]) && (i == Starts - 1 || costs[i] < costs[i + 1]))
            .OrderBy(i => costs[i]).Take(2).Select(i => points[i]);
    }
}
