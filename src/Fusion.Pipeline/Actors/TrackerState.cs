using Fusion.Density;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// All that a tracker actor holds. Recovery runs <see cref="Take"/> again on the batches since the last snapshot, and
/// gets the same bits.
/// </summary>
/// <param name="Offsets">The highest offset taken from each sender.</param>
/// <param name="Rejections">
/// What was refused in <paramref name="Cycle"/>, kept so that a redelivery gets the same reply.
/// </param>
internal sealed record TrackerState(
    Track Track,
    ImmutableDictionary<string, long> Offsets,
    long Duplicates,
    long Version,
    long Cycle,
    ImmutableArray<V1.Rejection> Rejections
) : IWireForm
{
    /// <summary>Holds the track's older passes, if any are out of memory.</summary>
    public PassArchive? Archive { get; init; }

    /// <summary>The same state with its older passes moved to an archive.</summary>
    public TrackerState ArchivedIn(PassArchive archive) =>
        this with
        {
            Track = archive.Store(Track),
            Archive = archive,
        };

    public static TrackerState Empty(string name) => new(new(name), [], 0, 0, 0, []);

    public static TrackerState From(V1.TrackerSnapshot w) =>
        new(w.Track.ToTrack(), w.Offsets.ToImmutableDictionary(), w.Duplicates, w.Version, w.Cycle, [.. w.Rejections]);

    public IMessage ToWire() =>
        new V1.TrackerSnapshot
        {
            Track = Archive.Load(Track).ToWire(),
            Offsets = { Offsets },
            Duplicates = Duplicates,
            Version = Version,
            Cycle = Cycle,
            Rejections = { Rejections },
        };

    public bool HasTaken(V1.TrackerBatch batch) => batch.Items[^1].Offset <= Taken(batch);

    public TrackerState Take(V1.TrackerBatch batch, NodeSettings settings, TrackingModel model)
    {
        V1.TrackerBatch.Types.Item[] items = [.. batch.Items.Where(item => item.Offset > Taken(batch))];
        try
        {
            return Step(batch, items, settings, model);
        }
        catch (Exception error) when (error is not (OutOfMemoryException or IOException))
        {
            // One object's failure must never stop the others, nor this one's recovery.
            string reason =
                $"an internal error in this object's filter, which is not your input's fault: {error.Message}";
            return After(
                batch,
                Track,
                0,
                items.Select(item =>
                    item.Observation?.ToObservation().Reject(reason)
                    ?? new()
                    {
                        Source = item.Prior?.Source ?? "",
                        Line = item.Prior?.Line ?? 0,
                        Reason = reason,
                        Text = batch.Object,
                    }
                )
            );
        }
    }

    public V1.TrackReport Report() =>
        new V1.TrackReport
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
            HasMagnitudes = Track.Passes.Any(pass => pass.HasMagnitudes),
            Used = Track.Count().Used,
            SetAside = Track.Count().SetAside,
            Consistency = Track.Passes.IsEmpty ? 0 : Track.Passes[^1].Consistency,
            Events = { Track.Passes.SelectMany(pass => pass.Events).Select(TrackWire.ToWire) },
            Drag = { DensityCycle.Reportable(Track, Cycle, Archive).Select(DensityWire.ToWire) },
        }
            .Set(Track.Prior?.Ballistic, (w, x) => w.BallisticM2Kg = x)
            .Set(Track.Prior?.BallisticSigma, (w, x) => w.BallisticSigmaM2Kg = x);

    /// <summary>The same observation, using one copy of each text that a batch repeats.</summary>
    private static Observation Share(Observation seen, HashSet<string> texts)
    {
        return seen with
        {
            Object = One(seen.Object),
            Station = One(seen.Station),
            Track = One(seen.Track),
            Origin = seen.Origin with { Source = One(seen.Origin.Source) },
        };

        string One(string text) => texts.Add(text) || !texts.TryGetValue(text, out string? known) ? text : known;
    }

    private TrackerState Step(
        V1.TrackerBatch batch,
        V1.TrackerBatch.Types.Item[] items,
        NodeSettings settings,
        TrackingModel model
    )
    {
        // History is let go only between cycles, so that what is too late never depends on the batches.
        Track track = batch.Cycle != Cycle && settings.History is { } history ? Tracker.Forget(Track, history) : Track;
        Dictionary<string, Station> stations = batch.Stations.ToDictionary(
            station => station.Name,
            InputWire.ToStation
        );
        var (near, far) = PropagationLimit.Split(track, items);
        HashSet<string> texts = [Track.Object, .. stations.Keys];
        IEnumerable<Sighting> sightings = near.Where(item => item.Observation is not null)
            .Select(item => Share(item.Observation.ToObservation(), texts))
            .Select(seen => new Sighting(
                seen,
                stations[seen.Station],
                seen.Transmitter.Length == 0 ? null : stations[seen.Transmitter]
            )
            {
                Cycle = batch.Cycle,
            });
        TrackStep step = new Tracker(model) { Archive = Archive }.Step(
            track,
            near.Where(item => item.Prior is not null).Select(item => item.Prior.ToPrior()),
            sightings
        );
        return After(
            batch,
            step.Track,
            step.Duplicates,
            step.TooLate.Select(s =>
                    s.Observation.Reject($"too late: the object's history before {track.Horizon} is no longer kept")
                )
                .Concat(far)
        );
    }

    private TrackerState After(V1.TrackerBatch batch, Track track, int duplicates, IEnumerable<V1.Rejection> refused) =>
        this with
        {
            Track = track,
            Offsets = Offsets.SetItem(batch.Sender, batch.Items[^1].Offset),
            Duplicates = Duplicates + duplicates,
            Version = Version + 1,
            Cycle = batch.Cycle,
            Rejections = [.. batch.Cycle == Cycle ? Rejections : [], .. refused],
        };

    private long Taken(V1.TrackerBatch batch) => Offsets.GetValueOrDefault(batch.Sender, -1);
}

/// <summary>The reply to a <see cref="V1.TrackQuery"/>.</summary>
internal sealed record TrackerAnswer(ObjectResult Result) : IWireForm
{
    public IMessage ToWire() => Result.ToWire();
}
