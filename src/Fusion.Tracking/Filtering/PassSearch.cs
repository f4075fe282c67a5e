namespace Fusion.Tracking;

/// <summary>Finds where a pass puts an object, even when the prediction is far along the orbit from it.</summary>
internal static class PassSearch
{
    /// <summary>The number of places along the orbit that are tried as the start of a fit.</summary>
    private const int Starts = 31;

    /// <summary>A fit that edits more of a pass than this has not really reached it.</summary>
    internal const double CleanEditedShare = 0.15;

    /// <summary>Nor has one whose innovation is less likely than this.</summary>
    private const double CleanPValue = 1e-5;

    /// <summary>Under this sigma of longitude, in radians (70 km when low), the prediction is start enough.</summary>
    private const double LinearSigma = 0.01;

    /// <summary>Under this one (1.4 km), a pass is likely to be linear over the whole prediction.</summary>
    private const double TightSigma = 2e-4;

    /// <summary>How far to either side of the prediction the starts reach.</summary>
    private const double ScanSigmas = 4;

    /// <summary>The first white noise added to a prediction that is too sure, in m²/s³.</summary>
    private const double FirstLooseningNoise = 1e-7;

    /// <summary>Each further try has this much more: some 30 times the sigma.</summary>
    private const double LooseningFactor = 1000;

    /// <summary>Fits a pass under the prediction as it stands.</summary>
    /// <param name="guess">Where an earlier fit of the same pass ended.</param>
    public static BatchFit? Fit(
        Filter filter,
        PassMeasurements pass,
        Gaussian predicted,
        double[]? guess = null,
        double giveUpChiSquare = double.MaxValue
    )
    {
        double sigma = predicted.Sigma(Chart.Longitude);
        if (sigma < LinearSigma)
        {
            return IteratedUpdate.Run(filter, pass, predicted, guess, giveUpChiSquare, isTight: sigma < TightSigma);
        }

        IEnumerable<double[]?> starts = guess is not null ? [guess] : Scan(pass, predicted, sigma).DefaultIfEmpty();
        BatchFit? best = starts
            .Select(start => IteratedUpdate.Run(filter, pass, predicted, start, giveUpChiSquare))
            .MaxBy(fit => fit?.Score ?? double.MinValue);

        // After a large manoeuvre no place on that axis is near enough to converge from, but the orbit through the
        // pass's own points is.
        if (best is { Converged: false } && pass.OwnOrbit() is { } own)
        {
            double[] start = Chart.Near([.. own, .. predicted.Mean[Chart.Orbit..]], best.Update.Posterior.Mean);
            BatchFit? fit = IteratedUpdate.Run(filter, pass, predicted, start, giveUpChiSquare);
            return fit is { Converged: true } ? fit : best;
        }

        return best;
    }

    /// <summary>
    /// A prediction that is too sure of itself holds the fit away from the data and makes outliers of good points. This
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
        for (double white = FirstLooseningNoise; white < 1 && !IsClean(best); white *= LooseningFactor)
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
    private static bool IsClean(BatchFit? fit) =>
        fit is { PValue: > CleanPValue, Editing.EditedShare: < CleanEditedShare };

    /// <summary>The two best places along the prediction's long axis.</summary>
    private static IEnumerable<double[]> Scan(PassMeasurements pass, Gaussian predicted, double sigma)
    {
        double reach = Math.Min(ScanSigmas * sigma, Math.PI);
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
