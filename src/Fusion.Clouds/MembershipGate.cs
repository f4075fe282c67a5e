namespace Fusion.Clouds;

/// <summary>Decides whether a return that no fragment's track has taken belongs to a cloud.</summary>
/// <param name="rivals">The other clouds that could take it.</param>
/// <param name="velocities">Of the returns whose stations joined them into passes.</param>
internal sealed class MembershipGate(
    CloudOrigin origin,
    IReadOnlyList<CloudOrigin> rivals,
    PriorExtents priorExtents,
    Dictionary<Echo, Vector3d> velocities
)
{
    /// <summary>
    /// A return within this squared Mahalanobis distance is the cloud's. The farthest fragment of an explosion lies at
    /// about 160.
    /// </summary>
    public const double GateSquared = 200;

    public bool HasRivals => rivals.Count > 0;

    /// <param name="shape">The cloud at the time of the return.</param>
    public bool Accepts(Echo echo, CloudShape shape) =>
        IsInside(echo, shape) && MovesWith(origin, shape, echo, velocities) && IsLikeliestCloud(echo, shape.Epoch);

    /// <summary>False if the return's pass crosses the stream of fragments. True if its velocity is unknown.</summary>
    public static bool MovesWith(CloudOrigin cloud, CloudShape shape, Echo echo, Dictionary<Echo, Vector3d> velocities)
    {
        if (!velocities.TryGetValue(echo, out Vector3d velocity))
        {
            return true;
        }

        Vector3d streamVelocity = shape.NearestOnOrbit(echo.Position).State.Velocity;
        return cloud.IsPlausibleRelativeVelocity(velocity - streamVelocity);
    }

    /// <summary>A deployment's members may also be anywhere in its prior extent, however few have been seen.</summary>
    private bool IsInside(Echo echo, CloudShape shape) =>
        shape.Measure(echo.Position).Distance2 < GateSquared
        || (origin.Kind == CloudKind.Deployment && MeasurePrior(origin, echo, shape.Epoch).Distance2 < GateSquared);

    /// <summary>Clouds are compared by their prior extents, so the order in which they act does not matter.</summary>
    private bool IsLikeliestCloud(Echo echo, Epoch time) =>
        rivals.All(rival =>
            rival.Time >= time || MeasurePrior(rival, echo, time).Cost >= MeasurePrior(origin, echo, time).Cost
        );

    private (double Distance2, double Cost) MeasurePrior(CloudOrigin cloud, Echo echo, Epoch time) =>
        priorExtents.At(cloud, time).Measure(echo.Position);
}
