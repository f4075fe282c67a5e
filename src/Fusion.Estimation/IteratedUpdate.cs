namespace Fusion.Estimation;

/// <summary>A batch of measurements: what was seen, how precisely, and the function that predicts it.</summary>
internal interface IMeasurements : IVectorFunction
{
    double[] Values { get; }

    double[] Sigmas { get; }

    /// <summary>For each measurement, a number shared by those whose noise has one source.</summary>
    int[] Groups { get; }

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
    Screening Screening,
    Evidence Evidence,
    Update Update,
    bool Converged
)
{
    /// <summary>The log-likelihood of the whole batch, wild points included.</summary>
    public double Score => Update.LogLikelihood - Screening.Penalty;

    /// <summary>The chance of a batch at least this far from the prior.</summary>
    public double Agreement => Converged ? ChiSquare.Tail(Update.Nis, Update.Freedom) : 0;

    /// <summary>
    /// Observed less computed at a state, with the curvature and nuisance terms at their best values.
    /// </summary>
    /// <param name="noiseTerms">
    /// How many of the last nuisance terms only stand for correlated noise, and so stay in the residuals.
    /// </param>
    public double[] Residuals(ReadOnlySpan<double> state, int noiseTerms = 0)
    {
        double[] misses = Misses(state),
            terms = Nuisances(misses);
        terms.AsSpan(^noiseTerms).Clear();
        return Matrix.Sum(misses, -1, Model.Spread * terms);
    }

    /// <summary>The best values of those terms at the posterior, each in its own sigmas.</summary>
    public double[] Nuisances() => Nuisances(Misses(Update.Posterior.Mean));

    private double[] Misses(ReadOnlySpan<double> state) =>
        Matrix.Sum(Innovations, -1, Model.Slope * Matrix.Sum(state, -1, Model.Point));

    private double[] Nuisances(double[] misses)
    {
        int count = Model.Spread.Columns;
        var nuisance = new LinearModel(new double[count], Model.Value, Model.Spread, new(misses.Length, 0));
        return new Evidence(nuisance, misses, Screening.Weights())
            .Apply(new(nuisance.Point, Matrix.Identity(count)))
            .Posterior.Mean;
    }
}

/// <summary>
/// Updates with a whole batch at once, making it linear again about each posterior until that settles.
/// </summary>
internal static class IteratedUpdate
{
    private const int MostIterations = 30;

    /// <param name="start">Where to begin the search; by default at the prior's mean.</param>
    /// <param name="hopeless">
    /// Give up if, after three steps, even the best state for the screened batch is this far (χ²) from the prior.
    /// </param>
    /// <returns>Null if it gives up, or the measurements have no value at the start.</returns>
    public static BatchFit? Run(
        Filter filter,
        IMeasurements batch,
        Gaussian prior,
        double[]? start = null,
        double hopeless = double.MaxValue
    )
    {
        Gaussian about = prior with { Mean = start ?? prior.Mean };
        (LinearModel Model, double[] Innovations, double Cost)? last = null;
        double[] sigmas = batch.Sigmas;
        bool near = false;
        for (int iteration = 0, halvings = 0; ; iteration++)
        {
            // Far from the answer, sigma points would only blur the slope: Gauss–Newton finds the way, and the filter
            // has the last word.
            bool final = iteration >= MostIterations;
            LinearModel? model = (near || iteration == 1 ? filter : Filter.Extended).Linearize(batch, about) is { } raw
                ? batch.Complete(raw)
                : null;
            double[] innovations = model is null ? [] : Innovations(batch, model);

            // The cost is twice the negative log of the posterior density at the model's point, but for a constant.
            Evidence? evidence = model is null ? null : new(model, innovations, sigmas);
            double cost = evidence?.Misfit + prior.Distance2(about.Mean) ?? double.NaN;
            if (!(cost <= 1.1 * last?.Cost + 10 || (last is null && double.IsFinite(cost))))
            {
                if (last is not var (previous, previousInnovations, _))
                {
                    return null;
                }

                if (!final && halvings++ < 8)
                {
                    about = about with
                    {
                        Mean = Matrix.Sum(previous.Point, 0.4, Matrix.Sum(about.Mean, -1, previous.Point)),
                    };
                    continue;
                }

                return Screen(previous, previousInnovations, batch, prior) with
                {
                    Converged = false,
                };
            }

            Gaussian posterior = evidence!.Apply(prior).Posterior;
            if (
                iteration == 2
                && prior.Distance2(posterior.Mean) > hopeless
                && Screen(model!, innovations, batch, prior) is var screened
                && (screened.Update.Nis > hopeless || screened.Screening.Doubt > 0.5)
            )
            {
                return null;
            }

            double step2 = posterior.Distance2(about.Mean);
            if (final || (step2 < 1 && (near || iteration == 1)))
            {
                BatchFit fit = Screen(model!, innovations, batch, prior);
                (posterior, sigmas) = (fit.Update.Posterior, fit.Screening.Weights());
                if (final || posterior.Distance2(about.Mean) < 1)
                {
                    return fit with { Converged = !final };
                }

                cost = fit.Evidence.Misfit + prior.Distance2(about.Mean);
            }

            (near, halvings, last, about) = (near || step2 < 100, 0, (model!, innovations, cost), posterior);
        }
    }

    /// <summary>
    /// One update with the batch made linear about a distribution found some other way, such as by a smoother.
    /// </summary>
    public static BatchFit? About(Filter filter, IMeasurements batch, Gaussian prior, Gaussian about) =>
        filter.Linearize(batch, about) is { } raw && batch.Complete(raw) is var model
            ? Screen(model, Innovations(batch, model), batch, prior)
            : null;

    private static double[] Innovations(IMeasurements batch, LinearModel model) =>
        [.. batch.Values.Select((value, i) => batch.Difference(i, value, model.Value[i]))];

    private static BatchFit Screen(LinearModel model, double[] innovations, IMeasurements batch, Gaussian prior)
    {
        var screening = new Screening(model, innovations, batch.Sigmas, batch.Groups, prior);
        var evidence = new Evidence(model, innovations, screening.Weights());
        return new(model, innovations, screening, evidence, evidence.Apply(prior), true);
    }
}
