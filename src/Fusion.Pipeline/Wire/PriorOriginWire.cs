namespace Fusion.Pipeline;

/// <summary>The parts of a prior that say where it came from: an element set, or an earlier run.</summary>
internal static class PriorOriginWire
{
    public static V1.Prior WithOriginOf(this V1.Prior wire, Prior prior)
    {
        wire.Status = prior.Status is { } status ? TrackTables.Name(status) : "";
        wire.ElementSet = prior.CurrentElements?.ToWire();
        return wire.Set(prior.Precision, (w, x) => w.SensorPrecisionM = x)
            .Set(prior.LogDensityScale, (w, x) => w.DensityLogScale = x)
            .Set(prior.StandardMagnitude, (w, x) => w.StandardMagnitude = x);
    }

    public static Prior WithOriginOf(this Prior prior, V1.Prior wire) =>
        prior with
        {
            Status = Handover.StatusNamed(wire.Status),
            Precision = wire.HasSensorPrecisionM ? wire.SensorPrecisionM : null,
            LogDensityScale = wire.HasDensityLogScale ? wire.DensityLogScale : null,
            StandardMagnitude = wire.HasStandardMagnitude ? wire.StandardMagnitude : null,
            Elements = prior.State is { } state ? wire.ElementSet?.ToElements(state.Epoch) : null,
        };

    public static V1.MeanElements ToWire(this ElementSet set) =>
        new()
        {
            MeanMotionRadS = set.MeanMotion,
            Eccentricity = set.Eccentricity,
            InclinationRad = set.Inclination,
            NodeRad = set.Node,
            PerigeeRad = set.Perigee,
            MeanAnomalyRad = set.MeanAnomaly,
            Bstar = set.BStar,
        };

    public static ElementSet ToElements(this V1.MeanElements w, Epoch epoch) =>
        new(
            epoch,
            w.MeanMotionRadS,
            w.Eccentricity,
            w.InclinationRad,
            w.NodeRad,
            w.PerigeeRad,
            w.MeanAnomalyRad,
            w.Bstar
        );
}
