namespace Fusion.Tracking;

/// <summary>Writes up a pass: a residual and a verdict for every measured number.</summary>
internal static class PassReport
{
    public static Pass Used(ImmutableArray<Sighting> pass, PassHypothesis hypothesis)
    {
        PassUpdate update = hypothesis.Update!;
        Gaussian state = update.Posterior.Merged();
        var orbit = OrbitEstimate.From(update.Posterior.Chart, state, pass[^1].Time, TrackStatus.Tracking);
        OutlierEditing editing = update.Fit.Editing;
        double[] residuals = update.Fit.Residuals(state.Mean, update.Measurements.NoiseTerms);
        return new(pass)
        {
            Residuals = Complete(
                pass,
                update.Measurements.Rows.Select(
                    (row, i) =>
                        new Residual(
                            row.Index,
                            row.Quantity,
                            residuals[i],
                            editing.Sigmas[i],
                            editing.IsOutlier(i) ? SetAsideReason.Outlier : SetAsideReason.None
                        )
                )
            ),
            Sigmas = orbit.OrbitFrameSigmas(),
            Evidence = PassEvidence.Of(hypothesis, orbit),
            SmallestBurn = hypothesis.Cause == Cause.Noise ? BurnThreshold.Smallest(update, update.Predicted!) : 0,
            Consistency = update.Fit.Update.Nis / Math.Max(1, update.Fit.Update.Freedom),
        };
    }

    /// <param name="residuals">Against the prediction, if there is one.</param>
    public static Pass SetAside(ImmutableArray<Sighting> pass, SetAsideReason reason, double[]? residuals = null) =>
        new(pass)
        {
            Residuals = Complete(
                pass,
                PassMeasurements
                    .RowsOf(pass)
                    .Select(
                        (row, i) =>
                            new Residual(
                                row.Index,
                                row.Quantity,
                                residuals?[i] ?? double.NaN,
                                pass[row.Index].Sigma(row.Quantity)!.Value,
                                reason
                            )
                    )
            ),
        };

    private static ImmutableArray<Residual> Complete(ImmutableArray<Sighting> pass, IEnumerable<Residual> weighed)
    {
        List<Residual> all = weighed.ToList();
        int count = all.Count;
        for (int i = 0; i < pass.Length; i++)
        {
            for (var quantity = Quantity.Range; quantity < Quantity.Magnitude; quantity++)
            {
                if (pass[i].Observation[quantity] is not null && pass[i].Sigma(quantity) is null)
                {
                    all.Add(new(i, quantity, double.NaN, double.NaN, SetAsideReason.NoSigma));
                }
            }
        }

        return all.Count == count ? [.. all] : [.. all.OrderBy(residual => (residual.Index, residual.Quantity))];
    }
}
