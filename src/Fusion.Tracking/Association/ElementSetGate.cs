namespace Fusion.Tracking;

/// <summary>
/// The gate between the coarse one and the fine one, for an object that is known only by an element set. It fits the
/// pass to SGP4's path, which costs the same however old the set is; the fine gate would propagate sigma points for
/// weeks.
/// </summary>
internal sealed class ElementSetGate(ImmutableArray<Sighting> pass, TrackingModel model)
{
    private readonly AlongTrackScan _scan = new(pass, model);
    private readonly CandidateFitter _fitter = new(pass, model.Forces.Earth);

    /// <summary>Whether the pass is likelier from this object than from one on any orbit.</summary>
    /// <param name="manoeuvreSigma">Of an impulse to allow for since the set's epoch, in m/s.</param>
    public bool Admits(CataloguedObject target, double manoeuvreSigma)
    {
        Epoch time = pass[0].Time;
        double offset = manoeuvreSigma / target.Orbit.N;
        var impulse = new Vector3d(2 * offset, 3 * manoeuvreSigma * Math.Abs(time - target.Epoch), offset);
        return _scan.Match(target, ErrorGrowth.Of(target, model).SigmasAt(time) + impulse) is { } match
            && _fitter.Fit(match) is { } fit
            && fit.LogLikelihood > fit.AnyOrbitLogLikelihood;
    }
}
