namespace Fusion.Population;

/// <summary>
/// The filter's states for <see cref="CatalogueRates"/>: each shell's source of derelicts, then of debris; the
/// extra share of satellites that are abandoned; and the logarithms of the two drag scales. All are random walks.
/// </summary>
/// <param name="first">Where they begin in the filter's state.</param>
internal sealed class RateStates(SourceSinkModel model, int first)
{
    /// <summary>
    /// A source's prior sigma is this share of the count a year, since catalogues have grown by a few percent a year,
    /// beside all that would make up for the shell's drag.
    /// </summary>
    private const double GrowthSigma = 0.03;

    /// <summary>
    /// In a year a source changes by this share of the count, and by so many objects in an empty shell.
    /// </summary>
    private const double SourceDrift = 0.004;
    private const double LeastSourceDrift = 0.1;

    /// <summary>Growth is shared by neighbouring shells: this part of it, over so many metres of height.</summary>
    private const double SharedPart = 0.5;
    private const double SharedHeight = 200e3;

    /// <summary>A species' typical area over mass is known to a factor of two.</summary>
    private const double DragSigma = 0.7;

    /// <summary>One solar cycle differs from the next by some 30 % in density.</summary>
    private const double DragDrift = 0.1;

    /// <summary>The share of satellites that are disposed of may be anything, and habits change over decades.</summary>
    private const double AbandonedSigma = 0.5;
    private const double AbandonedDrift = 0.02;

    private static readonly Species[] Fed = [Species.Derelict, Species.Debris];

    private readonly Shells _shells = model.Scenario.Shells;

    public int Count => Fed.Length * (_shells.Count + 1) + 1;

    private int Abandoned => Fed.Length * _shells.Count;

    public Gaussian Prior(Counts counts)
    {
        Matrix root = Root(PriorSigma, DragSigma, AbandonedSigma);
        return new(new double[Count], root);

        double PriorSigma(int shell, Species species)
        {
            double outflow = model.DecayRate(shell, species, model.Scenario.Air.Mean) * counts[shell, species];
            return 1 + double.Hypot(GrowthSigma * counts[shell, species], outflow);
        }
    }

    /// <summary>The root of a year's process noise.</summary>
    public Matrix Drift(double[] counts) =>
        Root(
            (shell, species) => LeastSourceDrift + SourceDrift * Math.Abs(counts[Counts.Index(shell, species)]),
            DragDrift,
            AbandonedDrift
        );

    public CatalogueRates Read(double[] state) =>
        new(
            new(_shells, BySpecies(i => state[i])),
            Math.Exp(state[first + Count - 2]),
            Math.Exp(state[first + Count - 1])
        )
        {
            ExtraAbandoned = state[first + Abandoned],
        };

    public CatalogueRates Describe(Gaussian state) => Read(state.Mean) with { Sigmas = [.. BySpecies(state.Sigma)] };

    /// <summary>Something of each source's state, laid out as counts are.</summary>
    private double[] BySpecies(Func<int, double> ofState)
    {
        double[] values = new double[Counts.SpeciesCount * _shells.Count];
        for (int k = 0; k < Fed.Length; k++)
        {
            for (int shell = 0; shell < _shells.Count; shell++)
            {
                values[Counts.Index(shell, Fed[k])] = ofState(first + k * _shells.Count + shell);
            }
        }

        return values;
    }

    private Matrix Root(Func<int, Species, double> sourceSigma, double dragSigma, double abandonedSigma)
    {
        var covariance = new Matrix(Count, Count) { [Abandoned, Abandoned] = abandonedSigma * abandonedSigma };
        for (int k = 0; k < Fed.Length; k++)
        {
            int at = k * _shells.Count;
            double[] sigmas = [.. Enumerable.Range(0, _shells.Count).Select(shell => sourceSigma(shell, Fed[k]))];
            for (int i = 0; i < _shells.Count; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    double correlation =
                        i == j ? 1 : SharedPart * Math.Exp(-(i - j) * _shells.Thickness / SharedHeight);
                    covariance[at + i, at + j] = correlation * sigmas[i] * sigmas[j];
                }
            }

            covariance[Count - Fed.Length + k, Count - Fed.Length + k] = dragSigma * dragSigma;
        }

        return covariance.Cholesky();
    }
}
