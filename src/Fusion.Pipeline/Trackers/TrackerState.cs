using Fusion.Characterization;
using Fusion.Density;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>All that a tracker holds.</summary>
internal sealed record TrackerState(Track Track)
{
    public static TrackerState Empty { get; } = new(new Track(""));

    /// <summary>The highest offset taken from each sender.</summary>
    public ImmutableDictionary<string, long> Offsets { get; init; } = [];

    public long Duplicates { get; init; }

    /// <summary>Rises with every batch.</summary>
    public long Version { get; init; }

    /// <summary>That of its last batch.</summary>
    public long Cycle { get; init; }

    /// <summary>What was refused in <see cref="Cycle"/>.</summary>
    public ImmutableArray<V1.Rejection> Rejections { get; init; } = [];

    /// <summary>The magnitudes and settled passes that its gate is to get when <see cref="Cycle"/> closes.</summary>
    public V1.GateBatch? Photometry { get; init; }

    /// <summary>Its gate has had the magnitudes of this cycle and all before.</summary>
    public long PhotometryThrough { get; init; }

    /// <summary>The settled passes that its gate has had, before <see cref="Cycle"/>.</summary>
    public EvidenceFeed Feed { get; init; } = new();

    /// <summary>
    /// Why the stored track cannot be read, or empty. A damaged tracker takes nothing until it is rebuilt.
    /// </summary>
    public string Damage { get; init; } = "";

    /// <summary>Holds the track's older passes, if any are out of memory.</summary>
    public PassArchive? Archive { get; init; }

    /// <summary>The same in less memory, for keeping.</summary>
    public TrackerState Packed() => this with { Track = Track with { Head = Track.Head.Packed() } };

    public TrackerState ArchivedIn(PassArchive archive) =>
        this with
        {
            Track = archive.Store(Track),
            Archive = archive,
        };

    public V1.TrackReport Report(string name)
    {
        var (used, setAside) = Track.Count();
        Track unpacked = Track with { Head = Track.Head.Unpacked() };
        Pass? newest = Track.Passes.LastOrDefault();
        Epoch?[] firstTimes = [Track.Passes.FirstOrDefault()?.Start, Track.Prior?.State?.Epoch];
        return new V1.TrackReport
        {
            Object = name,
            Version = Version,
            Cycle = Cycle,
            Status = (V1.Status)Track.Status,
            Belief = unpacked.Head.Belief?.Summary().ToWire(),
            FirstKnown = firstTimes.Min()?.ToWire(),
            LastObserved = newest?.End.ToWire(),
            Name = Track.Prior?.Name ?? "",
            Designator = Track.Prior?.Designator ?? "",
            Class = Track.Prior?.Class ?? "",
            Rejections = { Rejections },
            HasMagnitudes = Track.Passes.Any(pass => pass.HasMagnitudes),
            Photometry = Photometry,
            HasFedGate = Feed.Through is not null || Photometry?.Evidence is not null,
            Used = used,
            SetAside = setAside,
            Consistency = newest?.Consistency ?? 0,
            Events = { Track.Events.Select(TrackWire.ToWire) },
            Drag = { DensityCycle.Reportable(Track, Cycle, Archive).Select(DensityWire.ToWire) },
            Biases = Track.Ledger?.ToReport(),
            Doubt = TrackQuality.DoubtOf(unpacked),
            Damage = Damage,
            Removed = Track.IsRemoved,
            Horizon = Track.Horizon?.ToWire(),
        }
            .Set(Track.Prior?.Ballistic, (w, x) => w.BallisticM2Kg = x)
            .Set(Track.Prior?.BallisticSigma, (w, x) => w.BallisticSigmaM2Kg = x);
    }
}

/// <summary>The reply to a <see cref="V1.TrackQuery"/>. An unknown object has a track with no name.</summary>
internal sealed record TrackerAnswer(Track Track, long Duplicates, long Version, string Damage) : IWireForm
{
    public static TrackerAnswer From(object reply) =>
        reply is V1.ObjectResult w ? new(w.Track.ToTrack(), w.Duplicates, w.Version, w.Damage) : (TrackerAnswer)reply;

    public IMessage ToWire() =>
        new V1.ObjectResult
        {
            Track = Track.ToWire(),
            Duplicates = Duplicates,
            Version = Version,
            Damage = Damage,
        };
}
