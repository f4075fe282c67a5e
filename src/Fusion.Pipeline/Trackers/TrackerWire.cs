namespace Fusion.Pipeline;

/// <summary>Between a tracker and its snapshots and events. Both ways are exact.</summary>
internal static class TrackerWire
{
    public static V1.TrackerSnapshot ToWire(this TrackerState state) =>
        new()
        {
            Track = state.Archive.Load(state.Track).ToWire(),
            Offsets = { state.Offsets },
            Duplicates = state.Duplicates,
            Version = state.Version,
            Cycle = state.Cycle,
            Rejections = { state.Rejections },
            Photometry = state.Photometry,
            PhotometryThrough = state.PhotometryThrough,
            EvidenceThrough = state.Feed.Through?.ToWire(),
            EvidenceRewound = state.Feed.Rewound,
            Damage = state.Damage,
        };

    public static TrackerState ToState(this V1.TrackerSnapshot w) =>
        new(w.Track.ToTrack())
        {
            Offsets = w.Offsets.ToImmutableDictionary(),
            Duplicates = w.Duplicates,
            Version = w.Version,
            Cycle = w.Cycle,
            Rejections = [.. w.Rejections],
            Photometry = w.Photometry,
            PhotometryThrough = w.PhotometryThrough,
            Feed = new(w.EvidenceThrough?.ToEpoch(), w.EvidenceRewound),
            Damage = w.Damage,
        };

    /// <summary>The passes that changed, and the new head.</summary>
    public static V1.TrackerOutcome ToWire(this TrackerChange change, TrackerState before)
    {
        Track track = change.State.Track;
        ImmutableArray<Pass> earlier = before.Track.Passes[change.ForgottenPasses..];
        ImmutableArray<Pass> changed = track.Passes[change.KeptPasses..];

        // The filter ran on from a checkpoint that is stored already.
        bool checkpointKept = changed is [{ HasCheckpoint: true }, ..];
        Track tail = track with
        {
            Passes = checkpointKept ? changed.SetItem(0, changed[0].WithoutCheckpoint()) : changed,
            Head = change.Filtered ? track.Head : TrackerState.Empty.Track.Head,
            // A correction is stored as a snapshot, so no event brings an edit.
            Edits = [],
        };
        V1.TrackerSnapshot wire = (change.State with { Track = tail }).ToWire();
        wire.Track.Head = change.Filtered ? wire.Track.Head : null;
        return new()
        {
            Changed = wire,
            ForgottenPasses = change.ForgottenPasses,
            KeptPasses = change.KeptPasses,
            ThinnedPasses =
            {
                Enumerable
                    .Range(0, change.KeptPasses)
                    .Where(i => earlier[i].HasCheckpoint && !track.Passes[i].HasCheckpoint),
            },
            FirstCheckpointKept = checkpointKept,
        };
    }

    /// <param name="before">With all its passes in memory, as in a recovery.</param>
    public static TrackerState After(this TrackerState before, V1.TrackerOutcome outcome)
    {
        bool filtered = outcome.Changed.Track.Head is not null;
        outcome.Changed.Track.Head ??= new();
        TrackerState tail = outcome.Changed.ToState();

        ImmutableArray<Pass> earlier = before.Track.Passes[outcome.ForgottenPasses..];
        IEnumerable<Pass> kept = earlier
            .Take(outcome.KeptPasses)
            .Select((pass, i) => outcome.ThinnedPasses.Contains(i) ? pass.WithoutCheckpoint() : pass);
        ImmutableArray<Pass> changed = tail.Track.Passes;
        if (outcome.FirstCheckpointKept)
        {
            Checkpoint? from =
                outcome.KeptPasses < earlier.Length
                    ? earlier[outcome.KeptPasses].Before
                    : before.Track.AfterPasses ?? before.Track.Head;
            changed = changed.SetItem(0, changed[0] with { Before = from });
        }

        return tail with
        {
            Track = tail.Track with
            {
                Passes = [.. kept, .. changed],
                Head = filtered ? tail.Track.Head : before.Track.Head,
                Edits =
                    outcome.ForgottenPasses > 0
                        ? TrackEdit.Since(before.Track.Edits, tail.Track.Horizon)
                        : before.Track.Edits,
            },
        };
    }

    public static V1.Rejection Reject(this V1.TrackerBatch.Types.Item item, string reason) =>
        item.Observation?.ToObservation().Reject(reason)
        ?? item.Amendment?.Correction.Reject(reason)
        ?? (item.Recalibration is null ? null : new V1.Rejection { Source = CalibrationEntity.Name, Reason = reason })
        ?? new()
        {
            Source = item.Prior.Source,
            Line = item.Prior.Line,
            Reason = reason,
            Text = item.Prior.Object,
        };
}
