namespace Fusion.Characterization;

/// <summary>
/// A gate's weights after each of an object's passes. They depend on the passes that stand, never on how they came.
/// </summary>
internal sealed record ActivityHistory(ImmutableArray<Activity> Passes)
{
    public static ActivityHistory Empty { get; } = new([]);

    /// <summary>It keeps one pass from before the track's horizon, to go on from.</summary>
    public ActivityHistory Take(EvidenceBatch batch, DynamicsGate gate)
    {
        int standing = Passes.Count(pass => pass.Time <= batch.After);
        int forgotten = Math.Max(0, Passes.Take(standing).Count(pass => pass.Time < batch.Horizon) - 1);
        return new ActivityHistory(Passes[forgotten..standing]).With(batch.Passes, gate);
    }

    /// <summary>
    /// As it will be once the gate has had the rest of a track's passes, if later ones do not change the verdict on
    /// them. Only the passes that the track keeps are given.
    /// </summary>
    public ActivityHistory Through(Track track, DynamicsGate gate)
    {
        Epoch? last = Passes.LastOrDefault()?.Time;
        IEnumerable<Pass> rest = track.Passes.Where(pass => !(pass.End <= last));
        ActivityHistory whole = With(rest.Select(pass => pass.Evidence).OfType<PassEvidence>(), gate);
        return new(whole.Passes.RemoveAll(pass => pass.Time < track.Horizon));
    }

    private ActivityHistory With(IEnumerable<PassEvidence> evidence, DynamicsGate gate)
    {
        List<Activity> passes = [.. Passes];
        foreach (PassEvidence pass in evidence)
        {
            passes.Add(gate.Weigh(passes.LastOrDefault(), pass));
        }

        return new([.. passes]);
    }
}
