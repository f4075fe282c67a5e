namespace Fusion.Tracking;

/// <summary>Finds where a pass puts an object, even when the prediction is far along the orbit from it.</summary>
internal static class PassSearch
{
    private const int Starts = 31;

    /// <summary>Fits a pass under the prediction as it stands.</summary>
    /// <param name="guess">Where an earlier fit of the same pass ended.</param>
    public static BatchFit? Fit(
        Filter filter,
        PassMeasurements pass,
        Gaussian predicted,
        double[]? guess = null,
        double hopeless = double.MaxValue
    )
    {
        double sigma = predicted.Sigma(Chart.Longitude);
        IEnumerable<double[]?> starts =
            guess is not null || sigma < 0.01 ? [guess] : Scan(pass, predicted, sigma).DefaultIfEmpty();
        BatchFit? best = starts
            .Select(start => IteratedUpdate.Run(filter, pass, predicted, start, hopeless))
            .MaxBy(fit => fit?.Score ?? double.MinValue);

        // After a large manoeuvre no place on that axis is near enough to converge from, but the orbit through the
        // pass's own points is.
        return
            best is { Converged: false }
            && sigma >= 0.01
            && pass.OwnOrbit() is { } own
            && IteratedUpdate.Run(
                filter,
                pass,
                predicted,
                Chart.Near([.. own, .. predicted.Mean[Chart.Orbit..]], best.Update.Posterior.Mean),
                hopeless
            )
                is { Converged: true } fit
            ? fit
            : best;
    }

    /// <summary>
    /// A prediction that is too sure of itself holds the fit away from the data and makes good points look wild. This
    /// loosens it until it lets go, so that the noisier hypotheses get a fair hearing.
    /// </summary>
    public static BatchFit? FitLoosely(
        Filter filter,
        PassMeasurements pass,
        Gaussian predicted,
        Transition transition,
        double[]? guess
    )
    {
        BatchFit? best = Fit(filter, pass, predicted, guess);
        for (double white = 1e-7; white < 1 && !IsClean(best); white *= 1000)
        {
            BatchFit? loose = Fit(
                filter,
                pass,
                predicted.Widen(transition.NoiseRoot(new NoiseModel(white, 0, 0))),
                guess
            );
            if (best is null || loose?.Score > best.Score)
            {
                best = loose;
            }
            else if (IsClean(loose))
            {
                break;
            }
        }

        return best;
    }

    /// <summary>
    /// A fit also agrees with a prediction that it is far from, if it gives up points or widens their sigmas.
    /// </summary>
    private static bool IsClean(BatchFit? fit) => fit is { Agreement: > 1e-5, Screening.Doubt: < 0.15 };

    /// <summary>The two best places along the prediction's long axis.</summary>
    private static IEnumerable<double[]> Scan(PassMeasurements pass, Gaussian predicted, double sigma)
    {
        double reach = Math.Min(4 * sigma, Math.PI);
        double[] axis = predicted.Root * predicted.Root.Row(Chart.Longitude);
        double[][] points =
        [
            .. Enumerable
                .Range(0, Starts)
                .Select(i => Matrix.Sum(predicted.Mean, reach * (2.0 * i / (Starts - 1) - 1) / (sigma * sigma), axis)),
        ];
        double[] costs =
        [
            .. (pass.Evaluate(points) ?? []).Select(values =>
                values.Select((value, i) => Math.Abs(pass.Difference(i, pass.Values[i], value)) / pass.Sigmas[i]).Sum()
            ),
        ];
        return Enumerable
            .Range(0, costs.Length)
            .Where(i => (i == 0 || costs[i] <= costs[i - 1]) && (i == Starts - 1 || costs[i] < costs[i + 1]))
            .OrderBy(i => costs[i])
            .Take(2)
            .Select(i => points[i]);
    }
}
