namespace Fusion.Tracking;

/// <summary>
/// Where a station should point at one time, with light time and its refraction. Right ascension and declination are in
/// GCRF.
/// </summary>
/// <param name="Sigmas">The radial, along-track and cross-track sigmas of position, in metres.</param>
/// <param name="AlongAngle">The sigma of the direction along the object's path across the sky, in radians.</param>
/// <param name="CrossAngle">The same across that path.</param>
internal sealed record PointingRow(
    Epoch Time,
    double Azimuth,
    double Elevation,
    double RightAscension,
    double Declination,
    double Range,
    double RangeRate,
    Vector3d Sigmas,
    double AlongAngle,
    double CrossAngle,
    double? Magnitude
);

/// <summary>The pointing for one object's passes, which are asked for in time order.</summary>
internal sealed class PointingTable(CataloguedObject target, PassRequest request, TrackingModel model)
{
    /// <summary>The covariance is held in the orbit's own axes for this angle of orbit, in radians.</summary>
    private const double CovarianceLifeAngle = 0.3;

    private readonly PredictedPath _path = PredictedPath.Of(target, model, request.From, request.To);

    /// <summary>An element set has no covariance that SGP4 could carry, so its errors are those of its kind.</summary>
    private readonly ErrorGrowth? _growth = target.Elements is null ? null : ErrorGrowth.Of(target, model);

    private (Belief Belief, Epoch Asked, Vector3d Sigmas)? _forecast;

    /// <summary>How many rows a pass has at most.</summary>
    public static long Count(PredictedPass pass, double step) => (long)((pass.To - pass.From) / step) + 1;

    /// <summary>Rows at whole multiples of the step from the start of the request.</summary>
    public IEnumerable<PointingRow> Rows(PredictedPass pass, double step)
    {
        long first = (long)Math.Ceiling((pass.From - request.From) / step);
        for (long i = first; request.From + i * step <= pass.To; i++)
        {
            if (_path.At(request.From + i * step) is { } state)
            {
                yield return Row(state, pass.Station);
            }
        }
    }

    private PointingRow Row(in State<Gcrf> state, Station station)
    {
        Earth earth = model.Forces.Earth;
        var signal = new SignalPath(earth, state.Epoch, station);
        View view = signal.See(state);
        Vector3d sigmas = SigmasAt(state.Epoch);
        Rotation orbitAxes = Rotation.OrbitFrame(state.Position, state.Velocity);
        Vector3d acrossSky = view.Direction.Cross(state.Velocity).Unit();
        Vector3d alongSky = acrossSky.Cross(view.Direction);
        double dimming = Brightness.Dimming(state.Position, signal.Receiver.Position, earth.At(state.Epoch).Sun);
        return new(
            state.Epoch,
            signal.Read(view, Quantity.Azimuth),
            signal.Read(view, Quantity.Elevation),
            signal.Read(view, Quantity.RightAscension),
            signal.Read(view, Quantity.Declination),
            view.Range,
            view.RangeRate,
            sigmas,
            SigmaToward(alongSky) / view.Distance,
            SigmaToward(acrossSky) / view.Distance,
            request.IsOptical(station) ? target.StandardMagnitude + dimming : null
        );

        double SigmaToward(Vector3d direction)
        {
            Vector3d share = orbitAxes * direction;
            return new Vector3d(share.X * sigmas.X, share.Y * sigmas.Y, share.Z * sigmas.Z).Length;
        }
    }

    private Vector3d SigmasAt(Epoch time)
    {
        if (_growth is not null)
        {
            return _growth.SigmasAt(time);
        }

        if (_forecast is { } held && Math.Abs(time - held.Asked) * target.Orbit.N < CovarianceLifeAngle)
        {
            return held.Sigmas;
        }

        // Going back would add process noise a second time, so an earlier time starts from the object's own epoch.
        bool goesOn = _forecast is { } earlier && target.Epoch <= earlier.Asked && earlier.Asked < time;
        Belief belief = Forecast.Of(goesOn ? _forecast!.Value.Belief : target.Belief, model, time);
        Vector3d sigmas = OrbitEstimate
            .From(belief.Chart, belief.Merged(), belief.Epoch, target.Status)
            .OrbitFrameSigmas();
        _forecast = (belief, time, sigmas);
        return sigmas;
    }
}
