namespace Fusion.Clouds;

internal enum Membership
{
    None,
    Own,

    /// <summary>It is inside this cloud, but more likely of another in the same plane.</summary>
    Neighbour,
}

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

    /// <summary>Clouds whose planes are within 5°, which has this cosine, stream through each other.</summary>
    private const double SamePlane = 0.9962;

    public bool HasRivals => rivals.Count > 0;

    /// <param name="shape">The cloud at the time of the return.</param>
    public Membership Of(Echo echo, CloudShape shape)
    {
        if (!IsInside(echo, shape) || !MovesWith(origin, shape, echo, velocities))
        {
            return Membership.None;
        }

        return LikelierCloud(echo, shape.Epoch) is not { } rival ? Membership.Own
            : Pole(priorExtents.At(rival, shape.Epoch)).Dot(Pole(shape)) > SamePlane ? Membership.Neighbour
            : Membership.None;

        static Vector3d Pole(CloudShape cloud) => cloud.Centre().Position.Cross(cloud.Centre().Velocity).Unit();
    }

    /// <summary>Whether an orbit leads back to a rival's breakup, and not to this cloud's.</summary>
    public bool IsOfRival(CoarsePropagator fragment) =>
        rivals.Any(rival => rival.Kind == CloudKind.Breakup && BreakupDating.CameOf(fragment, rival))
        && !BreakupDating.CameOf(fragment, origin);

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
    private CloudOrigin? LikelierCloud(Echo echo, Epoch time) =>
        rivals.FirstOrDefault(rival =>
            rival.Time < time && MeasurePrior(rival, echo, time).Cost < MeasurePrior(origin, echo, time).Cost
        );

    private (double Distance2, double Cost) MeasurePrior(CloudOrigin cloud, Echo echo, Epoch time) =>
        priorExtents.At(cloud, time).Measure(echo.Position);
}
