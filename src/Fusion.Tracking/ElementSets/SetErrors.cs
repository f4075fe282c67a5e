namespace Fusion.Tracking;

/// <summary>
/// How good one object's element sets are, as far as its history has shown. Each set has an error of its own, and one
/// that it shares with its neighbours in time, since they are fitted to the same tracking by the same theory. The
/// shared one is a state of the filter. The arrays run over <see cref="Aspects"/>.
/// </summary>
/// <param name="Typical">The sigmas, in metres, of the own error of sets like the newest.</param>
/// <param name="Factors">This object's sigmas over those.</param>
/// <param name="Freedoms">The degrees of freedom that each factor rests on.</param>
internal sealed record SetErrors(
    ImmutableArray<double> Typical,
    ImmutableArray<double> Factors,
    ImmutableArray<double> Freedoms
)
{
    /// <summary>A history of sets feels the forces that a sensor of this sigma does, in metres.</summary>
    public const double Precision = 30;

    /// <summary>What is typical counts for this many residuals, so an object's own history soon outweighs it.</summary>
    private const double FirstFreedom = 3;

    /// <summary>The sets' quality changes with the sensors and the seasons, so about a month is remembered.</summary>
    private const double MostFreedom = 30;

    /// <summary>One bad set counts as no further off than this.</summary>
    private const double LargestSigmas = 3;

    /// <summary>A set that is issued again unchanged would otherwise seem perfect.</summary>
    private const double LeastFactor = 0.5;

    /// <summary>
    /// From about then, the public sets are fitted to a numerical forecast, and no longer to the observations.
    /// </summary>
    private static readonly Epoch FittedToForecasts = Epoch.Parse("2013-01-01T00:00");

    /// <summary>
    /// A low orbit's size, centre, plane, and the place along it. The own sigmas are the scatter from one set to the
    /// next in real histories of 2002 and 2019. The shared ones are what stays against a precise orbit.
    /// </summary>
    private static readonly Aspect[] Aspects =
    [
        new(Sigma: 0.7, OlderSigma: 2, PerDecay: 0.02, Shared: 1, SharedDays: 2),
        new(Sigma: 14, OlderSigma: 35, PerDecay: 0.1, Shared: 10, SharedDays: 100),
        new(Sigma: 14, OlderSigma: 35, PerDecay: 0, Shared: 10, SharedDays: 100),
        new(Sigma: 60, OlderSigma: 250, PerDecay: 1.5, Shared: 2, SharedDays: 10),
    ];

    public static SetErrors Unlearned { get; } =
        new([], [.. Aspects.Select(_ => 1.0)], [.. Aspects.Select(_ => FirstFreedom)]);

    /// <summary>The time, in seconds, in which the shared error is forgotten.</summary>
    public static double SharedLife(Quantity part) => Aspects[AspectOf(part)].SharedDays * Constants.Day;

    public double OwnSigma(Quantity part) => Typical[AspectOf(part)] * Factors[AspectOf(part)];

    public double SharedSigma(Quantity part) => OwnSigma(part) * Aspects[AspectOf(part)].Shared;

    /// <summary>The same, with a newer set as the newest.</summary>
    public SetErrors For(ElementSet elements)
    {
        double decay = Math.Abs(new Sgp4(elements).DecayRate) * Constants.Day;
        double scale = Regimes.Of(new(elements.MeanMotion, 0, elements.Eccentricity, 0, 0, 0)) switch
        {
            // Higher orbits are seen less often, and mostly by telescopes.
            Regime.Low => 1,
            Regime.Medium => 3,
            _ => 10,
        };
        return this with { Typical = [.. Aspects.Select(SigmaOf)] };

        double SigmaOf(Aspect aspect) =>
            double.Hypot(
                scale * (elements.Epoch < FittedToForecasts ? aspect.OlderSigma : aspect.Sigma),
                aspect.PerDecay * decay
            );
    }

    /// <summary>What is known once a pass has put the state at <paramref name="posterior"/>.</summary>
    public SetErrors After(PassMeasurements pass, BatchFit fit, Gaussian posterior)
    {
        SetErrors learned = this;
        double[] residuals = fit.Residuals(posterior.Mean);
        Matrix fitted = fit.Model.Slope * posterior.Root;
        for (int i = 0; i < residuals.Length; i++)
        {
            if (pass.IsOfElementSet(pass.Rows[i]))
            {
                double leverage = Matrix.Dot(fitted.Row(i), fitted.Row(i)) / Math.Pow(pass.Sigmas[i], 2);
                learned = learned.After(pass.Rows[i].Quantity, residuals[i], redundancy: Math.Max(0, 1 - leverage));
            }
        }

        return learned;
    }

    private static int AspectOf(Quantity part) =>
        part switch
        {
            Quantity.SemiMajorAxis => 0,
            Quantity.CentreH or Quantity.CentreK => 1,
            Quantity.TiltP or Quantity.TiltQ => 2,
            _ => 3,
        };

    /// <summary>
    /// Helmert's estimate of a variance, brought up to date: the squared residuals over their redundancies.
    /// </summary>
    /// <param name="redundancy">The share of the part's variance that the update left in its residual.</param>
    private SetErrors After(Quantity part, double residual, double redundancy)
    {
        int i = AspectOf(part);
        double squared = Math.Min(Math.Pow(residual / OwnSigma(part), 2), LargestSigmas * LargestSigmas * redundancy);
        double change = Math.Sqrt((Freedoms[i] + squared) / (Freedoms[i] + redundancy));
        return this with
        {
            Factors = Factors.SetItem(i, Math.Max(LeastFactor, Factors[i] * change)),
            Freedoms = Freedoms.SetItem(i, Math.Min(MostFreedom, Freedoms[i] + redundancy)),
        };
    }

    /// <param name="Sigma">Of a set's own error, in metres.</param>
    /// <param name="OlderSigma">The same before <see cref="FittedToForecasts"/>.</param>
    /// <param name="PerDecay">
    /// A set takes drag for steady, which adds this many metres for each that the orbit sinks in a day.
    /// </param>
    /// <param name="Shared">The sigma of the shared error, over that of the own.</param>
    /// <param name="SharedDays">How long the shared error lasts.</param>
    private sealed record Aspect(double Sigma, double OlderSigma, double PerDecay, double Shared, double SharedDays);
}
