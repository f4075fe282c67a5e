namespace Fusion.Estimation;

/// <summary>A batch of measurements: what was seen, how precisely, and the function that predicts it.</summary>
public interface IMeasurements : IVectorFunction
{
    double[] Values { get; }

    double[] Sigmas { get; }

    /// <summary>For each measurement, a number shared by those whose noise has one source.</summary>
    int[] Groups { get; }

    /// <summary>Adds what is known in closed form to the filter's linear model, such as the slope of a bias.</summary>
    LinearModel Complete(LinearModel model) => model;
}

/// <summary>The outcome of an <see cref="IteratedUpdate"/>: the batch made linear about where it puts the state.</summary>
/// <param name="Innovations">Each measurement less the model's value.</param>
public sealed record BatchFit(LinearModel Model, double[] Innovations, Screening Screening, Evidence Evidence, Update Update, bool Converged)
{
    /// <summary>The log-likelihood of the whole batch, wild points included.</summary>
    public double Score => Update.LogLikelihood - Screening.Penalty;

    /// <summary>The chance of a batch at least this far from the prior.</summary>
    public double Agreement => Converged ? ChiSquare.Tail(Update.Nis, Update.Freedom) : 0;

    /// <summary>Observed less computed at a state, with the curvature and nuisance terms at their best values.</summary>
    public double[] Residuals(ReadOnlySpan<double> state)
    {
        double[] residuals = Matrix.Sum(Innovations, -1, Model.Slope * Matrix.Sum(state, -1, Model.Point));
        int count = Model.Spread.Columns;
        var nuisance = new LinearModel(new double[count], Model.Value, Model.Spread, new(residuals.Length, 0));
        Gaussian best = new Evidence(nuisance, residuals, Screening.Weights()).Apply(new(nuisance.Point, Matrix.Identity(count))).Posterior;
        return Matrix.Sum(residuals, -1, Model.Spread * best.Mean);
    }
}

/// <summary>Updates with a whole batch at once, making it linear again about each posterior until that settles.</summary>
public static class IteratedUpdate
{
    private const int MostIterations = 30;

    /// <param name="start">Where to begin the search; by default at the prior's mean.</param>
    /// <returns>Null if the measurements have no value at the start.</returns>
    public static BatchFit? Run(Filter filter, IMeasurements batch, Gaussian prior, double[]? start = null)
    {
        Gaussian about = prior with { Mean = start ?? prior.Mean };
        (LinearModel Model, double[] Innovations, double Cost)? last = null;
        double[] sigmas = batch.Sigmas;
        bool near = false;
        for (int iteration = 0, halvings = 0; ; iteration++)
        {
            // Far from the answer, sigma points would only blur the slope: Gauss–Newton finds the way, and the filter has the last word.
            bool final = iteration >= MostIterations;
            LinearModel? model = (near || iteration == 1 ? filter : Filter.Extended).Linearize(batch, about) is { } raw ? batch.Complete(raw) : null;
            double[] innovations = model is null ? [] : Innovations(batch, model);
            double cost = model is null ? double.NaN : Cost(model, innovations, sigmas, prior);
            if (!(cost <= 1.1 * last?.Cost + 10 || (last is null && double.IsFinite(cost))))
            {
                if (last is not var (previous, previousInnovations, _))
                {
                    return null;
                }

                if (!final && halvings++ < 8)
                {
                    about = about with { Mean = Matrix.Sum(previous.Point, 0.4, Matrix.Sum(about.Mean, -1, previous.Point)) };
                    continue;
                }

                return Screen(previous, previousInnovations, batch, prior) with { Converged = false };
            }

            Gaussian posterior = new Evidence(model!, innovations, sigmas).Apply(prior).Posterior;
            double step2 = posterior.Distance2(about.Mean);
            if (final || (step2 < 1 && (near || iteration == 1)))
            {
                BatchFit fit = Screen(model!, innovations, batch, prior);
                (posterior, sigmas) = (fit.Update.Posterior, fit.Screening.Weights());
                if (final || posterior.Distance2(about.Mean) < 1)
                {
                    return fit with { Converged = !final };
                }

                cost = Cost(model!, innovations, sigmas, prior);
            }

            (near, halvings, last, about) = (near || step2 < 100, 0, (model!, innovations, cost), posterior);
        }
    }

    /// <summary>One update with the batch made linear about a distribution found some other way, such as by a smoother.</summary>
    public static BatchFit? About(Filter filter, IMeasurements batch, Gaussian prior, Gaussian about) =>
        filter.Linearize(batch, about) is { } raw && batch.Complete(raw) is var model ? Screen(model, Innovations(batch, model), batch, prior) : null;

    private static double[] Innovations(IMeasurements batch, LinearModel model) => [.. batch.Values.Select((value, i) => batch.Difference(i, value, model.Value[i]))];

    private static BatchFit Screen(LinearModel model, double[] innovations, IMeasurements batch, Gaussian prior)
    {
        var screening = new Screening(model, innovations, batch.Sigmas, batch.Groups, prior);
        var evidence = new Evidence(model, innovations, screening.Weights());
        return new(model, innovations, screening, evidence, evidence.Apply(prior), true);
    }

    /// <summary>Twice the negative log of the posterior density at the model's point, but for a constant.</summary>
    private static double Cost(LinearModel model, double[] innovations, double[] sigmas, Gaussian prior)
    {
        double cost = prior.Distance2(model.Point);
        for (int i = 0; i < sigmas.Length; i++)
        {
            cost += innovations[i] * innovations[i] / (sigmas[i] * sigmas[i] + Matrix.Dot(model.Spread.Row(i), model.Spread.Row(i)));
        }

        return cost;
    }
}
