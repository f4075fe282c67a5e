using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>All that a tracker actor holds. Recovery runs <see cref="Take"/> again on the batches since the last snapshot, and gets the same bits.</summary>
/// <param name="Offsets">The highest offset taken from each sender.</param>
/// <param name="Rejections">What was refused in <paramref name="Cycle"/>, kept so that a redelivery gets the same reply.</param>
internal sealed record TrackerState(Track Track, ImmutableDictionary<string, long> Offsets, long Duplicates, long Version, long Cycle, ImmutableArray<V1.Rejection> Rejections) : IWireForm
{
    public static TrackerState Empty(string name) => new(new(name), [], 0, 0, 0, []);

    public static TrackerState From(V1.TrackerSnapshot w) => new(w.Track.ToTrack(), w.Offsets.ToImmutableDictionary(), w.Duplicates, w.Version, w.Cycle, [.. w.Rejections]);

    public IMessage ToWire() => new V1.TrackerSnapshot { Track = Track.ToWire(), Offsets = { Offsets }, Duplicates = Duplicates, Version = Version, Cycle = Cycle, Rejections = { Rejections } };

    public bool HasTaken(V1.TrackerBatch batch) => batch.Items[^1].Offset <= Taken(batch);

    public TrackerState Take(V1.TrackerBatch batch, NodeSettings settings)
    {
        V1.TrackerBatch.Types.Item[] items = [.. batch.Items.Where(item => item.Offset > Taken(batch))];
        Dictionary<string, Station> stations = batch.Stations.ToDictionary(station => station.Name, InputWire.ToStation);
        IEnumerable<Sighting> sightings = items.Where(item => item.Observation is not null).Select(item => item.Observation.ToObservation())
            .Select(seen => new Sighting(seen, stations[seen.Station], seen.Transmitter.Length == 0 ? null : stations[seen.Transmitter]));
        TrackStep step = new Tracker(settings.Tracking).Step(Track, items.Where(item => item.Prior is not null).Select(item => item.Prior.ToPrior()), sightings);
        IEnumerable<V1.Rejection> late = step.TooLate.Select(s => s.Observation.Reject($"too late: the object's history before {Track.Horizon} is no longer kept"));
        return new(settings.History is { } history ? Tracker.Forget(step.Track, history) : step.Track, Offsets.SetItem(batch.Sender, items[^1].Offset),
            Duplicates + step.Duplicates, Version + 1, batch.Cycle, [.. batch.Cycle == Cycle ? Rejections : [], .. late]);
    }

    public V1.TrackReport Report() => new()
    {
        Object = Track.Object,
        Version = Version,
        Cycle = Cycle,
        Status = (V1.Status)Track.Head.Status,
        Belief = Track.Head.Belief?.Summary().ToWire(),
        LastObserved = Track.Passes.IsEmpty ? null : Track.Passes[^1].End.ToWire(),
        Name = Track.Prior?.Name ?? "",
        Designator = Track.Prior?.Designator ?? "",
        Class = Track.Prior?.Class ?? "",
        Rejections = { Rejections },
    };

    private long Taken(V1.TrackerBatch batch) => Offsets.GetValueOrDefault(batch.Sender, -1);
}

/// <summary>The reply to a <see cref="V1.TrackQuery"/>.</summary>
internal sealed record TrackerAnswer(ObjectResult Result) : IWireForm
{
    public IMessage ToWire() => Result.ToWire();
}
