namespace Fusion.Tracking;

/// <summary>Takes a catalogue's orbit to another time.</summary>
internal static class PriorPropagation
{
    /// <summary>By SGP4 for an element set, and otherwise by integration. Null if the object re-enters first.</summary>
    public static Prior? At(Prior prior, Epoch time, TrackingModel model)
    {
        if (CataloguedObject.Of(prior, model) is not { } target)
        {
            return null;
        }

        if (target.Elements is null)
        {
            Belief belief = Forecast.Of(prior.Start(model)!, model, time);
            OrbitEstimate orbit = OrbitEstimate.From(belief.Chart, belief.Merged(), belief.Epoch, target.Status);
            return belief.Epoch == time ? prior with { State = orbit.State, Covariance = orbit.Covariance } : null;
        }

        if (PredictedPath.Of(target, model, time, time).At(time) is not { } state)
        {
            return null;
        }

        // An error along the track is one of time, so the velocity turns with it. The rest are taken as independent.
        var (radial, along, cross) = ErrorGrowth.Of(target, model).SigmasAt(time);
        double rate = state.Velocity.Length / state.Position.Length;
        Vector3d gravity = -Constants.EarthMu / Math.Pow(state.Position.Length, 3) * state.Position;
        double[] motion = Chart.Flatten(new(time, state.Velocity, gravity));
        Matrix rest = Triangle.Unpack(
            Prior.InOrbitFrame(state, new(radial, radial, cross), rate * new Vector3d(radial, radial, cross))
        );
        Matrix covariance = rest.Plus(Algebra.Outer(motion), Math.Pow(along / state.Velocity.Length, 2));
        return prior with { State = state, Covariance = Triangle.Pack(covariance), Elements = null };
    }
}
