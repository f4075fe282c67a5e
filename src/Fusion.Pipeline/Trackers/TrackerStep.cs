using System.Runtime.CompilerServices;
using Fusion.Characterization;
using Item = Fusion.V1.TrackerBatch.Types.Item;

namespace Fusion.Pipeline;

/// <summary>A tracker after one batch.</summary>
/// <param name="ForgottenPasses">How many of the oldest passes were dropped.</param>
/// <param name="KeptPasses">How many of the rest were not fitted again.</param>
internal sealed record TrackerChange(TrackerState State, int ForgottenPasses, int KeptPasses)
{
    /// <summary>The orbit was filtered or started, so the head is new.</summary>
    public bool Filtered { get; init; }

    /// <summary>It began from nothing, or was corrected, so an event could not hold the change.</summary>
    public bool Rebuilt { get; init; }
}

/// <summary>The pure step of a tracker: from a batch's messages to <see cref="Tracker"/>, and back.</summary>
internal static class TrackerStep
{
    /// <summary>A cycle's batches hold the same station messages, so its passes can hold the same stations.</summary>
    private static readonly ConditionalWeakTable<V1.Station, Station> SharedStations = [];

    /// <summary>Null if the batch changes nothing: it was taken before, or the tracker is damaged.</summary>
    /// <param name="history">The seconds of passes to keep; null for all.</param>
    public static TrackerChange? Take(TrackerState state, V1.TrackerBatch batch, double? history, TrackingModel model)
    {
        V1.TrackerBatch[] parts = [.. batch.Held, batch];
        List<Item> items =
        [
            .. parts.SelectMany(part =>
                part.Items.Where(item => item.Offset > state.Offsets.GetValueOrDefault(part.Sender, -1))
            ),
        ];
        int rebuild = items.FindLastIndex(item => item.Rebuild is not null);
        if (items.Count == 0 || (state.Damage.Length > 0 && rebuild < 0))
        {
            return null;
        }

        bool newCycle = batch.Cycle != state.Cycle;
        TrackerState next = state with
        {
            Track = rebuild >= 0 || state.Version == 0 ? new(batch.Object) : state.Track,
            Offsets = parts.Aggregate(state.Offsets, NoteOffset),
            Duplicates = rebuild >= 0 ? 0 : state.Duplicates,
            Version = Math.Max(state.Version, batch.LastVersion) + 1,
            Cycle = batch.Cycle,
            Rejections = newCycle ? [] : state.Rejections,
            Photometry = null,
            PhotometryThrough =
                newCycle && state.Photometry?.Sightings is not null ? state.Cycle : state.PhotometryThrough,
            Feed = newCycle && state.Photometry?.Evidence is { } sent ? new(sent.Through?.ToEpoch()) : state.Feed,
            Damage = "",
        };
        items.RemoveRange(0, rebuild + 1);
        items.RemoveAll(item => item.BodyCase == Item.BodyOneofCase.None);

        V1.Instant? brokeUp = items.FindLast(item => item.BrokeUp is not null)?.BrokeUp;
        items.RemoveAll(item => item.BrokeUp is not null);
        next = brokeUp is null ? next : next with { Track = next.Track with { BrokeUp = brokeUp.ToEpoch() } };

        // History is dropped only between cycles, so that what is too late never depends on the batches.
        TrackerChange change = FilterOrRefuse(
            next,
            batch,
            items,
            newCycle ? history + batch.ExtraHistoryS : null,
            model
        );
        return change with
        {
            State = WithEvidence(change),
            Rebuilt = change.Rebuilt || rebuild >= 0 || brokeUp is not null,
        };
    }

    /// <summary>The state with the magnitudes that its gate has yet to get.</summary>
    public static TrackerState WithPhotometry(TrackerState state, TrackingModel model)
    {
        Photometry? pending = Photometry.After(
            state.PhotometryThrough,
            state.Track,
            model with
            {
                Cycle = state.Cycle,
            },
            state.Archive
        );
        if (pending is null)
        {
            return state;
        }

        var batch = new V1.GateBatch
        {
            Object = state.Track.Object,
            Cycle = state.Cycle,
            Sightings = pending.Sightings.ToWire(),
            Anchors = { pending.Anchors.Select(InputWire.ToWire) },
        };
        return state with { Photometry = batch };
    }

    /// <summary>The state with the settled passes that its gate is to get, if any are due.</summary>
    private static TrackerState WithEvidence(TrackerChange change)
    {
        TrackerState state = change.State with
        {
            Feed = change.State.Feed.After(change.State.Track, change.KeptPasses),
        };
        if (state.Feed.Due(state.Track, state.Archive, isAwake: state.Photometry is not null) is not { } due)
        {
            return state;
        }

        V1.GateBatch batch = state.Photometry ?? new() { Object = state.Track.Object, Cycle = state.Cycle };
        batch.Evidence = due.ToWire();
        return state with { Photometry = batch };
    }

    private static ImmutableDictionary<string, long> NoteOffset(
        ImmutableDictionary<string, long> offsets,
        V1.TrackerBatch part
    ) => offsets.SetItem(part.Sender, Math.Max(part.Items[^1].Offset, offsets.GetValueOrDefault(part.Sender, -1)));

    /// <summary>One object's failure must never stop the others.</summary>
    private static TrackerChange FilterOrRefuse(
        TrackerState state,
        V1.TrackerBatch batch,
        List<Item> items,
        double? history,
        TrackingModel model
    )
    {
        try
        {
            if (items is [{ Recalibration: not null }])
            {
                return Recalibrate(state, batch, model);
            }

            if (items is not [.., { Amendment: { } amendment }])
            {
                return Filter(state, batch, items, history, model);
            }

            // The correction was decided on the history as it stands. Only priors that the shard held come before it.
            TrackerState held = Filter(state, batch, items[..^1], history: null, model).State;
            return Amend(held, amendment, batch, model);
        }
        catch (Exception error) when (Failures.IsLasting(error))
        {
            string reason =
                $"an internal error in this object's filter, which is not your input's fault: {error.Message}";
            TrackerState refusing = state with
            {
                Rejections = state.Rejections.AddRange(items.Select(item => item.Reject(reason))),
            };
            return new(refusing, ForgottenPasses: 0, KeptPasses: state.Track.Passes.Length);
        }
    }

    private static TrackerChange Filter(
        TrackerState state,
        V1.TrackerBatch batch,
        List<Item> items,
        double? history,
        TrackingModel model
    )
    {
        Track track = history is { } seconds ? History.Trim(state.Track, seconds) : state.Track;
        var (near, far) = PropagationLimit.Split(track, items);
        Item[] priorItems = [.. near.Where(item => item.Prior is not null)];
        IEnumerable<Prior> priors = priorItems.Select(item => item.Prior.ToPrior());
        TrackStep step = new Tracker(model) { Archive = state.Archive, PacksHead = false }.Step(
            track,
            priors,
            Sightings(batch, near, track.Object)
        );

        IEnumerable<V1.Rejection> tooLate = step.TooLate.Select(late =>
            late.Observation.Reject($"too late: the object's history before {track.Horizon} is no longer kept")
        );
        IEnumerable<V1.Rejection> latePriors = priorItems
            .Where(item => IsTooLate(item.Prior.ToPrior(), track))
            .Select(item =>
                item.Reject(
                    $"too late for the filter: the object's history before {track.Horizon} is no longer kept; "
                        + "to go on from this prior, restart the object"
                )
            );
        TrackerState next = state with
        {
            Track = step.Track,
            Duplicates = state.Duplicates + step.Duplicates,
            Rejections = [.. state.Rejections, .. tooLate, .. latePriors, .. far],
        };
        return new(WithPhotometry(next, model), state.Track.Passes.Length - track.Passes.Length, step.FirstChanged)
        {
            Filtered = !ReferenceEquals(step.Track.Head, track.Head),
        };
    }

    /// <summary>It brings an orbit from before the horizon, or coefficients that only a new start would take.</summary>
    private static bool IsTooLate(Prior prior, Track track) =>
        track.Horizon is { } horizon
        && (
            prior.State is { } state
                ? state.Epoch < horizon && !track.Priors.Any(known => known.State?.Epoch >= state.Epoch)
                : (prior.Ballistic ?? prior.Srp) is not null
                    && !track.Priors.Any(known => PriorSchedule.SameOrbit(known.Merge(prior), known))
        );

    private static TrackerChange Recalibrate(TrackerState state, V1.TrackerBatch batch, TrackingModel model)
    {
        Track track = state.Archive.Load(state.Track);
        Track refitted = new Recalibration(batch.Stations.Select(InputWire.ToStation)).Apply(track, new(model));
        return ReferenceEquals(refitted, track)
            ? new(WithPhotometry(state, model), ForgottenPasses: 0, KeptPasses: track.Passes.Length)
            : new(WithPhotometry(state with { Track = refitted }, model), ForgottenPasses: 0, KeptPasses: 0)
            {
                Rebuilt = true,
            };
    }

    private static TrackerChange Amend(
        TrackerState state,
        V1.Amendment amendment,
        V1.TrackerBatch batch,
        TrackingModel model
    )
    {
        Track track = state.Archive.Load(state.Track);
        var corrector = new Corrector(
            amendment.Correction.ToCorrection(),
            amendment.Number,
            batch.Stations.ToDictionary(station => station.Name, InputWire.ToStation)
        );
        TrackEdit edit = amendment.Moved is { } moved
            ? corrector.Receive(track, moved.ToInputs())
            : corrector.Edit(track);
        return new(state with { Track = new Tracker(model).Apply(track, edit) }, ForgottenPasses: 0, KeptPasses: 0)
        {
            Rebuilt = true,
        };
    }

    /// <summary>The observations with their stations. They keep one copy of each text that the batch repeats.</summary>
    private static IEnumerable<Sighting> Sightings(V1.TrackerBatch batch, List<Item> items, string name)
    {
        Dictionary<string, Station> stations = batch.Stations.ToDictionary(
            station => station.Name,
            station => SharedStations.GetValue(station, InputWire.ToStation)
        );
        var texts = new SharedTexts([name, .. stations.Keys]);
        foreach (
            Observation seen in items
                .Where(item => item.Observation is not null)
                .Select(item => item.Observation.ToObservation())
        )
        {
            Observation sharing = seen with
            {
                Object = texts.Of(seen.Object),
                Station = texts.Of(seen.Station),
                Track = texts.Of(seen.Track),
                Origin = seen.Origin with { Source = texts.Of(seen.Origin.Source) },
            };
            Station? transmitter = seen.Transmitter.Length == 0 ? null : stations[seen.Transmitter];
            yield return new(sharing, stations[seen.Station], transmitter) { Cycle = batch.Cycle };
        }
    }
}
