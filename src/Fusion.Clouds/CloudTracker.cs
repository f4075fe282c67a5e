namespace Fusion.Clouds;

/// <summary>Returns for one fragment's tracker, and its prior if the tracker is new.</summary>
public sealed record HandOver(string Object, Prior? Prior, ImmutableList<Sighting> Sightings);

/// <summary>
/// A cloud after some returns, with those that it did not take and the fragments that are ready for trackers.
/// </summary>
/// <param name="Left">The sightings that are not the cloud's, in the order given.</param>
public sealed record CloudStep(Cloud Cloud, ImmutableArray<Sighting> Left, ImmutableArray<HandOver> HandOvers);

/// <summary>
/// The pure step of one cloud: it takes its own returns from the untagged ones, follows them as a group and as single
/// fragments, and hands fragments over to trackers.
/// </summary>
public sealed class CloudTracker(CloudModel model)
{
    private readonly GroupFilter _groupFilter = new(model);
    private readonly PriorExtents _priorExtents = new(model.Forces);

    /// <param name="rivals">Other clouds, which will be offered what this one leaves.</param>
    public CloudStep Step(Cloud cloud, IReadOnlyList<Sighting> sightings, IReadOnlyList<CloudOrigin> rivals)
    {
        CloudOrigin origin = cloud.Origin;
        List<Scan> scans = Scan.Of(sightings.Where(sighting => origin.IsActiveAt(sighting.Time)), model.Forces.Earth);
        var gate = new MembershipGate(origin, rivals, _priorExtents, InterpolatedScans.Velocities(scans));
        cloud = cloud with { Group = cloud.Group with { Particles = model.Particles } };
        var processor = new ScanProcessor(cloud, gate, _groupFilter, model.Forces);
        foreach (Scan scan in scans)
        {
            processor.Process(scan);
        }

        return processor.Finish(sightings);
    }
}
