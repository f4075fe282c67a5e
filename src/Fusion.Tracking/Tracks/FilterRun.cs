namespace Fusion.Tracking;

/// <summary>One run of an object's filter over its passes in time order, from a checkpoint.</summary>
internal sealed class FilterRun
{
    public FilterRun(TrackingModel model, Prior prior, Checkpoint from, IReadOnlyList<ImmutableArray<Sighting>> passes)
    {
        (Head, _) = (from, prior);
        foreach (ImmutableArray<Sighting> pass in passes)
        {
            Checkpoint before = Head;
            PassUpdate? update = Head.Belief is { } belief && PassMeasurements.RowsOf(pass).Any() ? PassUpdate.Run(model, belief, pass, out _) : null;
            Head = update is null ? Head : new(update.Posterior, TrackStatus.Tracking);
            Passes.Add((update is null ? PassReport.SetAside(pass, Head.Belief is null ? SetAsideReason.NoOrbit : SetAsideReason.BadPass) : PassReport.Used(pass, update))
                with { Before = before, Status = Head.Status });
        }
    }

    public List<Pass> Passes { get; } = [];

    public Checkpoint Head { get; }
}
