namespace Fusion.Estimation;

/// <summary>A batch of measurements: what was seen, how precisely, and the function that predicts it.</summary>
internal interface IMeasurements : IVectorFunction
{
    double[] Values { get; }

    double[] Sigmas { get; }

    /// <summary>For each measurement, a number shared by those whose noise has one source.</summary>
    int[] Groups { get; }

    /// <summary>
    /// False if no measurement checks another, so that one far from the prior is news and cannot be an outlier.
    /// </summary>
    bool AreRedundant => true;

    /// <summary>Adds what is known in closed form to the filter's linear model, such as the slope of a bias.</summary>
    LinearModel Complete(LinearModel model) => model;
}

/// <summary>
/// The outcome of an <see cref="IteratedUpdate"/>: the batch made linear about where it puts the state.
/// </summary>
/// <param name="Innovations">Each measurement less the model's value.</param>
internal sealed record BatchFit(
    LinearModel Model,
    double[] Innovations,
    OutlierEditing Editing,
    Evidence Evidence,
    Update Update,
    bool Converged
)
{
    /// <summary>The log-likelihood of the whole batch, outliers included.</summary>
    public double Score => Update.LogLikelihood - Editing.Penalty;

    /// <summary>The chance of a batch at least this far from the prior.</summary>
    public double PValue => Converged ? ChiSquare.Tail(Update.Nis, Update.Freedom) : 0;

    /// <summary>
    /// Observed less computed at a state, with the curvature and nuisance terms at their best values.
    /// </summary>
    /// <param name="noiseTerms">
    /// How many of the last nuisance terms only stand for correlated noise, and so stay in the residuals.
    /// </param>
    public double[] Residuals(ReadOnlySpan<double> state, int noiseTerms = 0)
    {
        double[] prefit = Prefit(state);
        double[] terms = Nuisances(prefit);
        terms.AsSpan(^noiseTerms).Clear();
        return Matrix.Sum(prefit, -1, Model.Spread * terms);
    }

    /// <summary>The best values of those terms at the posterior, each in its own sigmas.</summary>
    public double[] Nuisances() => Nuisances(Prefit(Update.Posterior.Mean));

    private double[] Prefit(ReadOnlySpan<double> state) =>
        Matrix.Sum(Innovations, -1, Model.Slope * Matrix.Sum(state, -1, Model.Point));

    private double[] Nuisances(double[] prefit)
    {
        int count = Model.Spread.Columns;
        if (count == 0)
        {
            return [];
        }

        var nuisance = new LinearModel(new double[count], Model.Value, Model.Spread, new(prefit.Length, 0));
        return new Evidence(nuisance, prefit, Editing.Weights())
            .Apply(new(nuisance.Point, Matrix.Identity(count)))
            .Posterior.Mean;
    }
}

/// <summary>
/// Updates with a whole batch at once, making it linear again about each posterior until that settles.
/// </summary>
internal static class IteratedUpdate
{
    /// <summary>A pass that has not converged by then is taken as it stands, and marked so.</summary>
    private const int MostIterations = 30;

    /// <summary>The cost may rise by this factor, as sigma points and edits move it a little.</summary>
    private const double CostRiseFactor = 1.1;

    /// <summary>And by this much χ² besides, so that a cost near zero is not held too tightly.</summary>
    private const double CostRiseMargin = 10;

    /// <summary>A step that raises the cost more is cut to this share of itself.</summary>
    private const double BacktrackShare = 0.4;

    /// <summary>After so many cuts the step is under a thousandth of what it was, and the search has failed.</summary>
    private const int MostBacktracks = 8;

    /// <summary>A step under one sigma of the posterior, squared, changes nothing that matters.</summary>
    private const double ConvergedStep2 = 1;

    /// <summary>After a step under ten sigmas, squared, the filter's own linearization takes over.</summary>
    private const double NearStep2 = 100;

    /// <summary>A batch with more of its points edited than this is not of the orbit that was tried.</summary>
    private const double MostEditedShare = 0.5;

    /// <summary>Curvature that moves no measurement by this share of its sigma is not worth a second look.</summary>
    private const double NegligibleCurvature = 0.02;

    /// <param name="start">Where to begin the search; by default at the prior's mean.</param>
    /// <param name="giveUpChiSquare">
    /// Give up if, after three steps, even the best state for the edited batch is this far (χ²) from the prior.
    /// </param>
    /// <param name="isTight">The prior is so narrow that the batch may well be linear all over it.</param>
    /// <returns>Null if it gives up, or the measurements have no value at the start.</returns>
    public static BatchFit? Run(
        Filter filter,
        IMeasurements batch,
        Gaussian prior,
        double[]? start = null,
        double giveUpChiSquare = double.MaxValue,
        bool isTight = false
    )
    {
        Gaussian about = prior with { Mean = start ?? prior.Mean };
        (LinearModel Model, double[] Innovations, double Cost)? last = null;
        double[] sigmas = batch.Sigmas;
        bool near = false;
        for (int iteration = 0, backtracks = 0; ; iteration++)
        {
            // Far from the answer, sigma points would only blur the slope: Gauss–Newton finds the way, and the filter
            // has the last word.
            bool final = iteration >= MostIterations;
            bool mayBeLinear = isTight && iteration == 0 && start is null;
            LinearModel? raw = (near || iteration == 1 || mayBeLinear ? filter : Filter.Extended).Linearize(
                batch,
                about
            );
            if (mayBeLinear && raw is not null && IfLinear(raw, batch, prior) is { } plain)
            {
                return plain;
            }

            LinearModel? model = raw is null ? null : batch.Complete(raw);
            double[] innovations = model is null ? [] : Innovations(batch, model);

            // The cost is twice the negative log of the posterior density at the model's point, but for a constant.
            Evidence? evidence = model is null ? null : new(model, innovations, sigmas);
            double cost = evidence?.Misfit + prior.Distance2(about.Mean) ?? double.NaN;
            bool descends = last is null
                ? double.IsFinite(cost)
                : cost <= CostRiseFactor * last.Value.Cost + CostRiseMargin;
            if (!descends)
            {
                if (last is not var (previous, previousInnovations, _))
                {
                    return null;
                }

                if (!final && backtracks++ < MostBacktracks)
                {
                    about = about with
                    {
                        Mean = Matrix.Sum(previous.Point, BacktrackShare, Matrix.Sum(about.Mean, -1, previous.Point)),
                    };
                    continue;
                }

                return EditAndUpdate(previous, previousInnovations, batch, prior) with
                {
                    Converged = false,
                };
            }

            Gaussian posterior = evidence!.Apply(prior).Posterior;
            if (iteration == 2 && prior.Distance2(posterior.Mean) > giveUpChiSquare)
            {
                BatchFit edited = EditAndUpdate(model!, innovations, batch, prior);
                if (edited.Update.Nis > giveUpChiSquare || edited.Editing.EditedShare > MostEditedShare)
                {
                    return null;
                }
            }

            double step2 = posterior.Distance2(about.Mean);
            if (final || (step2 < ConvergedStep2 && (near || iteration == 1)))
            {
                BatchFit fit = EditAndUpdate(model!, innovations, batch, prior);
                posterior = fit.Update.Posterior;
                sigmas = fit.Editing.Weights();
                if (final || posterior.Distance2(about.Mean) < ConvergedStep2)
                {
                    return fit with { Converged = !final };
                }

                cost = fit.Evidence.Misfit + prior.Distance2(about.Mean);
            }

            near = near || step2 < NearStep2;
            backtracks = 0;
            last = (model!, innovations, cost);
            about = posterior;
        }
    }

    /// <summary>
    /// One update with the batch made linear about a distribution found some other way, such as by a smoother.
    /// </summary>
    public static BatchFit? About(Filter filter, IMeasurements batch, Gaussian prior, Gaussian about)
    {
        if (filter.Linearize(batch, about) is not { } raw)
        {
            return null;
        }

        LinearModel model = batch.Complete(raw);
        return EditAndUpdate(model, Innovations(batch, model), batch, prior);
    }

    /// <summary>
    /// The update of a plain UKF, if its sigma points show the batch to be linear as far out as the posterior. The EKF
    /// has none to show it.
    /// </summary>
    /// <param name="raw">The filter's model about the prior.</param>
    private static BatchFit? IfLinear(LinearModel raw, IMeasurements batch, Gaussian prior)
    {
        // The spread is the curvature one sigma from the prior, and grows with the square of the distance.
        double curvature = raw.Spread.Columns > 0 ? 0 : double.PositiveInfinity;
        for (int i = 0; i < batch.Sigmas.Length; i++)
        {
            ReadOnlySpan<double> spread = raw.Spread.Row(i);
            curvature = Math.Max(curvature, Math.Sqrt(Matrix.Dot(spread, spread)) / batch.Sigmas[i]);
        }

        if (!(curvature < NegligibleCurvature))
        {
            return null;
        }

        LinearModel model = batch.Complete(raw with { Spread = new(raw.Value.Length, 0) });
        BatchFit fit = EditAndUpdate(model, Innovations(batch, model), batch, prior);
        return curvature * prior.Distance2(fit.Update.Posterior.Mean) < NegligibleCurvature ? fit : null;
    }

    private static double[] Innovations(IMeasurements batch, LinearModel model) =>
        [.. batch.Values.Select((value, i) => batch.Difference(i, value, model.Value[i]))];

    private static BatchFit EditAndUpdate(LinearModel model, double[] innovations, IMeasurements batch, Gaussian prior)
    {
        var editing = new OutlierEditing(model, innovations, batch.Sigmas, batch.Groups, prior, batch.AreRedundant);
        var evidence = new Evidence(model, innovations, editing.Weights());
        return new(model, innovations, editing, evidence, evidence.Apply(prior), true);
    }
}
