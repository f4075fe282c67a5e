namespace Fusion.Tracking;

/// <summary>
/// The gate between the coarse one and the fine one, for objects that are known only by element sets. It fits the pass
/// to SGP4's paths as <see cref="Identifier"/> does, which costs the same however old a set is; the fine gate would
/// propagate sigma points for weeks.
/// </summary>
internal sealed class ElementSetGate(ImmutableArray<Sighting> pass, TrackingModel model)
{
    /// <summary>The best of the scan that are fitted. Each of the 32 shards has so many, or 256 in all.</summary>
    private const int Shortlist = 8;

    private readonly AlongTrackScan _scan = new(pass, model);
    private readonly CandidateFitter _fitter = new(pass, model.Forces.Earth);

    /// <summary>The objects from which the pass is likelier than from one on any orbit, with the log-odds.</summary>
    /// <param name="manoeuvreSigma">Of an impulse to allow for since each set's epoch, in m/s.</param>
    public Dictionary<string, double> Admitted(IEnumerable<CataloguedObject> targets, double manoeuvreSigma) =>
        targets
            .Select(target => (target.Object, Match: Scan(target, manoeuvreSigma)))
            .Where(scanned => scanned.Match is not null)
            .OrderBy(scanned => scanned.Match!.Cost)
            .Take(Shortlist)
            .Select(scanned => (scanned.Object, Fit: _fitter.Fit(scanned.Match!)))
            .Where(fitted => fitted.Fit?.LogLikelihood > fitted.Fit?.AnyOrbitLogLikelihood)
            .ToDictionary(
                fitted => fitted.Object,
                fitted => fitted.Fit!.LogLikelihood - fitted.Fit.AnyOrbitLogLikelihood
            );

    private ScanMatch? Scan(CataloguedObject target, double manoeuvreSigma)
    {
        Epoch time = pass[0].Time;
        double offset = manoeuvreSigma / target.Orbit.N;
        var impulse = new Vector3d(2 * offset, 3 * manoeuvreSigma * Math.Abs(time - target.Epoch), offset);
        return _scan.Match(target, ErrorGrowth.Of(target, model).SigmasAt(time) + impulse);
    }
}
