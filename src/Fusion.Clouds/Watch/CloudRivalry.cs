namespace Fusion.Clouds;

/// <summary>Clouds that compete for some returns, and so must choose from them in turn.</summary>
internal sealed record RivalClouds(ImmutableArray<CloudOrigin> Clouds, ImmutableArray<Sighting> Returns);

/// <summary>
/// Divides a cycle's returns among groups of clouds that share no scan, so the groups can work side by side.
/// </summary>
internal sealed class CloudRivalry(CloudModel model)
{
    private readonly PriorExtents _priorExtents = new(model.Forces);

    /// <returns>Each cloud in exactly one group, and each return. The clouds of a group keep their order.</returns>
    public List<RivalClouds> Divide(IReadOnlyList<CloudOrigin> clouds, ImmutableArray<Sighting> returns)
    {
        // A group is known by the place of its first cloud.
        int[] groupOf = [.. Enumerable.Range(0, clouds.Count)];
        Dictionary<Sighting, int> claimant = new(ReferenceEqualityComparer.Instance);
        foreach (Scan scan in clouds.Count > 1 ? Scan.Of(returns, model.Forces.Earth) : [])
        {
            int[] rivals = Rivals(scan, clouds);
            HashSet<int> joined = [.. rivals.Select(cloud => groupOf[cloud])];
            groupOf = [.. groupOf.Select(group => joined.Contains(group) ? joined.Min() : group)];
            foreach (Echo echo in scan.Echoes)
            {
                claimant[echo.Sighting] = rivals.FirstOrDefault();
            }
        }

        return
        [
            .. groupOf
                .Distinct()
                .Select(group => new RivalClouds(
                    [.. clouds.Where((_, cloud) => groupOf[cloud] == group)],
                    [.. returns.Where(sighting => groupOf[claimant.GetValueOrDefault(sighting)] == group)]
                )),
        ];
    }

    /// <summary>
    /// The places of the clouds whose prior extents hold a return of the scan, or else of the nearest.
    /// </summary>
    private int[] Rivals(Scan scan, IReadOnlyList<CloudOrigin> clouds)
    {
        (int Cloud, double Distance2)[] distances =
        [
            .. Enumerable
                .Range(0, clouds.Count)
                .Where(cloud => clouds[cloud].IsActiveAt(scan.Time))
                .Select(cloud => (cloud, LeastDistance2(_priorExtents.At(clouds[cloud], scan.Time), scan)))
                .OrderBy(entry => entry.Item2),
        ];
        return
        [
            .. distances
                .Where((entry, rank) => rank == 0 || entry.Distance2 < MembershipGate.GateSquared)
                .Select(entry => entry.Cloud),
        ];
    }

    private static double LeastDistance2(CloudShape shape, Scan scan) =>
        scan.Echoes.Min(echo => shape.Measure(echo.Position).Distance2);
}
