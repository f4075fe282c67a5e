namespace Fusion.Conjunctions;

/// <summary>An object that follows SGP4, with the covariance that <see cref="ElementSetPrior"/> assumes.</summary>
internal sealed class ElementSetObject(Prior prior, ElementSet elements, Earth earth) : ScreenedObject(prior)
{
    /// <summary>The share by which the drag of the coming days differs from that which the set was fitted to.</summary>
    private const double DragError = 0.3;

    private ElementGaussian? _atEpoch;

    public Sgp4 Theory { get; } = new(elements);

    public Earth Earth => earth;

    internal override string WhyAbsent => "SGP4 has it decayed";

    internal override State<Gcrf>? At(Epoch time) => Theory.At(time)?.To<Gcrf>(earth);

    internal override ConjunctionObject Describe(in State<Gcrf> state)
    {
        _atEpoch ??= ElementGaussian.Of(Entry);
        ElementGaussian? grown = _atEpoch?.CarriedTo(state);

        // A force f along the track changes the semi-major axis at 2 f / n.
        double dragSigma = DragError * Math.Abs(Theory.DecayRate) * elements.MeanMotion / 2;
        grown = grown?.WithForceError(dragSigma, state.Epoch - elements.Epoch);
        return Named(state, grown?.Cartesian() ?? []) with
        {
            OrbitEpoch = elements.Epoch,
            Basis = CovarianceBasis.Assumed,
        };
    }
}
