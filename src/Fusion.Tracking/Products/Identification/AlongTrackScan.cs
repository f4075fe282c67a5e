namespace Fusion.Tracking;

/// <summary>The place along an object's orbit that best matches a pass.</summary>
/// <param name="Lead">The seconds by which the object would be ahead of its prediction.</param>
/// <param name="Sigmas">The prediction's radial, along-track and cross-track sigmas.</param>
/// <param name="Cost">A rough negative log-likelihood, which serves only to make a shortlist.</param>
internal sealed record ScanMatch(PredictedPath Path, double Lead, Vector3d Sigmas, double Cost);

/// <summary>Tries a few points of a pass against each place where an object may be along its orbit.</summary>
internal sealed class AlongTrackScan(ImmutableArray<Sighting> pass, TrackingModel model)
{
    /// <summary>Enough to show the shape of a Doppler curve with an outlier in it.</summary>
    private const int Probes = 5;

    /// <summary>The scan reaches this many sigmas, since an object that has manoeuvred is far outside them.</summary>
    private const double ReachSigmas = 50;

    /// <summary>
    /// Its least reach and its step, as angles of orbit in radians: two minutes and nine seconds when low.
    /// </summary>
    private const double LeastReachAngle = 0.13;

    private const double StepAngle = 0.01;

    /// <summary>
    /// An orbit is integrated only if the coarse gate admits it with a manoeuvre of this size, in m/s.
    /// </summary>
    private const double ManoeuvreAllowance = 5;

    /// <summary>The sine of the angle under the horizon, about 3°, down to which a prediction may lie.</summary>
    private const double HorizonDip = 0.05;

    /// <summary>In seconds: what a fit may add to the lead that the scan found.</summary>
    private const double PathMargin = 600;

    private readonly MeasuredRows _probes = new(pass, Probes, model.Forces.Earth);
    private readonly Lazy<UntaggedPass> _coarseGate = new(() => new(pass, model.Forces.Earth));

    /// <returns>Null if the object cannot have been in the station's sky.</returns>
    public ScanMatch? Match(CataloguedObject target, Lazy<ErrorGrowth> growth) =>
        target.Elements is not null || CoarseGateAdmits(target)
            ? Match(target, growth.Value.SigmasAt(_probes.Middle))
            : null;

    /// <param name="sigmas">The prediction's radial, along-track and cross-track sigmas at the pass.</param>
    public ScanMatch? Match(CataloguedObject target, Vector3d sigmas)
    {
        Equinoctial orbit = target.Orbit;
        double angleSigma = sigmas.Y / orbit.SemiMajorAxis;
        double reach = Math.Clamp(ReachSigmas * angleSigma, LeastReachAngle, Math.PI) / orbit.N;
        double margin = reach + PathMargin;
        PredictedPath path = PredictedPath.Of(target, model, pass[0].Time - margin, pass[^1].Time + margin);

        int middle = _probes.Points.Length / 2;
        Site site = _probes.Receiver(middle);
        double perigeeSpeed = Math.Sqrt(Constants.EarthMu * (1 + orbit.Eccentricity) / orbit.PerigeeRadius);
        ScanMatch? best = null;
        double lead = -reach;
        while (lead <= reach && path.At(_probes.Points[middle].Time + lead) is { } state)
        {
            Vector3d lineOfSight = state.Position - site.Position;
            double underHorizon = -site.ToLocal.Z.Dot(lineOfSight) - HorizonDip * lineOfSight.Length;
            double stepLength = StepAngle * state.Position.Length;
            if (underHorizon <= 0 && _probes.States(path, lead) is { } states)
            {
                double blur = stepLength / 2 + double.Hypot(sigmas.X, sigmas.Z);
                double cost = Cost(states, blur) + CauchyCost(lead * orbit.N, double.Hypot(angleSigma, StepAngle));
                best = best is null || cost < best.Cost ? new(path, lead, sigmas, cost) : best;
            }

            lead += Math.Max(stepLength / state.Velocity.Length, underHorizon / ((1 + HorizonDip) * perigeeSpeed));
        }

        return best;
    }

    private static double CauchyCost(double value, double scale) => Math.Log(scale + value * value / scale);

    private bool CoarseGateAdmits(CataloguedObject target) =>
        _coarseGate.Value.MayBeOf(new CoarseOrbit(target.Object, target.Belief, model), ManoeuvreAllowance);

    /// <param name="blur">How far the states may be from the truth, in metres.</param>
    private double Cost(State<Gcrf>[] states, double blur)
    {
        double[] residuals = _probes.Residuals(states);
        double cost = 0;
        for (int row = 0; row < residuals.Length; row++)
        {
            var (point, quantity) = _probes.Rows[row];
            Station station = _probes.Points[point].Receiver;
            double angle = blur / (states[point].Position - _probes.Receiver(point).Position).Length;
            double slack = quantity switch
            {
                Quantity.Range => blur + station.RangeBiasSigma,
                Quantity.RangeRate => angle * states[point].Velocity.Length
                    + station.RangeRateOffsetSigma
                    + station.RangeRateDriftSigma * _probes.Span / 2,
                _ => angle + station.AngleBiasSigma,
            };
            cost += CauchyCost(residuals[row], _probes.Sigmas[row] + slack);
        }

        return cost;
    }
}
