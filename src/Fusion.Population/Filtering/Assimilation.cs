using MathNet.Numerics.Statistics;

namespace Fusion.Population;

/// <summary>How the population filter makes its model linear.</summary>
public enum PopulationFilterKind
{
    Ukf,
    Ekf,

    /// <summary>A UKF whose sigma points have the skew of a gamma distribution in every count.</summary>
    Gamma,

    /// <summary>
    /// The paper's UKF: each φ itself in the state, variances of 10 % and 5 % of the first state, and no jumps. Its φ
    /// go negative.
    /// </summary>
    AsPublished,
}

/// <summary>The noises and the kind of the population filter.</summary>
public sealed record AssimilationSettings
{
    public PopulationFilterKind Kind { get; init; }

    /// <summary>Give each year of the record the benefit of the later counts.</summary>
    public bool Smooth { get; init; }

    /// <summary>The sigma of a count that comes with none, as a share of it.</summary>
    public double CountNoise { get; init; } = 0.05;

    /// <summary>The model's error in a year, as a share of each count.</summary>
    public double ModelNoise { get; init; } = 0.02;

    /// <summary>The prior sigma of θ = ln(φ / nominal φ).</summary>
    public double CoefficientSigma { get; init; } = 1;

    /// <summary>The sigma of θ's random walk in a year.</summary>
    public double CoefficientDrift { get; init; } = 0.01;

    /// <summary>A count this many sigmas from its prediction is a jump, and says nothing of the coefficients.</summary>
    public double JumpSigmas { get; init; } = 4;

    /// <summary>Whether the model has <see cref="CatalogueRates"/>. Null lets the record decide.</summary>
    internal bool? HasSources { get; init; }
}

/// <summary>The collision coefficients in one year, in the order of <see cref="SourceSinkModel.Index"/>.</summary>
/// <param name="Values">Each φ, in encounters a year for one pair of objects.</param>
/// <param name="Sigmas">
/// The sigma of each, as a share of its nominal value if the filter holds φ itself, and otherwise that of its
/// logarithm.
/// </param>
public sealed record Coefficients(int Year, ImmutableArray<double> Values, ImmutableArray<double> Sigmas);

/// <summary>
/// Debris that appeared between two counts, too much of it for any collision rate: a breakup, or old fragments newly
/// catalogued.
/// </summary>
/// <param name="Year">The first count that shows it.</param>
public sealed record Jump(int Year, ImmutableArray<double> ByShell)
{
    public double Fragments => ByShell.Sum();

    /// <summary>Where most of it is.</summary>
    public int Shell => ByShell.IndexOf(ByShell.Max());
}

/// <summary>What the population filter made of a record of counts.</summary>
/// <param name="Tallies">
/// Every year from the first count to the forecast's end. It ends early if the model runs away.
/// </param>
/// <param name="Coefficients">Every year from the first count to the last.</param>
public sealed record Assimilation(
    ImmutableArray<Tally> Tallies,
    ImmutableArray<Coefficients> Coefficients,
    ImmutableArray<Jump> Jumps
)
{
    /// <summary>As of the last count. Null if the model is the paper's closed one.</summary>
    internal CatalogueRates? Rates { get; init; }

    /// <summary>Of each count given those before it, up to a constant that depends on the record alone.</summary>
    internal double LogLikelihood { get; init; }
}

/// <summary>The forecasts that a filter has to beat, each over the years after the last count.</summary>
/// <param name="Unfiltered">The model run from the first count.</param>
/// <param name="Restarted">The model run from the last count: the fair test of the coefficients.</param>
/// <param name="Held">The last count, unchanged.</param>
/// <param name="Trend">The last count, with each shell's median yearly change carried on.</param>
internal sealed record Baselines(
    ImmutableArray<Tally> Unfiltered,
    ImmutableArray<Tally> Restarted,
    ImmutableArray<Tally> Held,
    ImmutableArray<Tally> Trend
)
{
    public static Baselines Of(PopulationScenario scenario, IReadOnlyList<Tally> record, int years)
    {
        var model = new SourceSinkModel(scenario);
        Tally last = record[^1];
        double[] changes = [.. last.Mean.Values.Select((_, i) => MedianChange(i))];
        return new(
            [.. model.Forecast(record[0], last.Year - record[0].Year + years).Where(tally => tally.Year > last.Year)],
            model.Forecast(last, years)[1..],
            [.. Enumerable.Range(last.Year + 1, years).Select(year => new Tally(year, last.Mean))],
            [.. Enumerable.Range(1, years).Select(ahead => new Tally(last.Year + ahead, CarriedOn(ahead)))]
        );

        double MedianChange(int i) =>
            record
                .Zip(record.Skip(1), (from, to) => (to.Mean.Values[i] - from.Mean.Values[i]) / (to.Year - from.Year))
                .DefaultIfEmpty()
                .Median();

        Counts CarriedOn(int ahead) =>
            new Counts(last.Mean.Shells, Matrix.Sum(last.Mean.Values, ahead, changes)).Clipped();
    }
}
