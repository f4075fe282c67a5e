namespace Fusion.Tracking;

/// <summary>A track after some input, and what was not taken into it.</summary>
/// <param name="FirstChanged">The first pass that is new or was fitted again.</param>
/// <param name="TooLate">Observations from before the track's horizon.</param>
public sealed record TrackStep(Track Track, int FirstChanged, int Duplicates, ImmutableArray<Sighting> TooLate);

/// <summary>The pure step of one object's tracking: a track and some input give the next track.</summary>
public sealed class Tracker(TrackingModel model)
{
    public TrackingModel Model { get; } = model;

    /// <summary>Holds the passes that a track has only a summary of. It is read for late observations alone.</summary>
    internal IPassArchive? Archive { get; init; }

    /// <summary>False for a caller that reads the new head at once, and then packs it itself.</summary>
    internal bool PacksHead { get; init; } = true;

    /// <summary>
    /// Takes in priors and observations, in any order. Late ones send the filter back to the last checkpoint before
    /// them. A prior enters at its own epoch, and an observation that is sent again with other values replaces the old.
    /// </summary>
    public TrackStep Step(Track track, IEnumerable<Prior> priors, IEnumerable<Sighting> sightings)
    {
        var resends = new Resends(track, Archive);
        ImmutableArray<Sighting>.Builder tooLate = ImmutableArray.CreateBuilder<Sighting>();
        foreach (Sighting sighting in sightings)
        {
            if (sighting.Time < track.Horizon)
            {
                tooLate.Add(sighting);
            }
            else
            {
                resends.Take(sighting);
            }
        }

        // A caller may have made the track with a prior of its own.
        track = track is { Prior: { } given, Priors: [] } ? track with { Priors = [given] } : track;
        Track wanted = track with { Priors = priors.Aggregate(track.Priors, PriorSchedule.Add) };
        var (next, first) = Refilter(track, wanted, resends.Replaced, resends.Fresh);
        return new(next, first, resends.Repeats + resends.Superseded, tooLate.DrainToImmutable());
    }

    /// <summary>The track that the edited inputs would have given.</summary>
    internal Track Apply(Track track, TrackEdit edit)
    {
        var (_, removed, added) = edit;
        track = Archive.Load(track);
        ImmutableArray<Prior> keptPriors = track.Priors.RemoveAll(prior =>
            removed.Priors.Any(gone => PriorSchedule.SameOrbit(gone, prior))
        );
        Track wanted = track with
        {
            Priors = added.Priors.Aggregate(keptPriors, PriorSchedule.Add),
            Burns = [.. track.Burns.Except(removed.Burns).Concat(added.Burns).OrderBy(burn => burn.Time)],
            Edits = track.Edits.Add(edit),
        };
        SortedSet<Sighting> dropped = [.. removed.Sightings];
        if (removed.Past is null && added.Past is null)
        {
            return Refilter(track, wanted, dropped, [.. added.Sightings]).Track;
        }

        // The filter has another start, so nothing that it made stands.
        IEnumerable<Sighting> staying = track
            .Passes.SelectMany(pass => pass.Sightings)
            .Where(seen => !dropped.Contains(seen));
        Track bare = new(track.Object)
        {
            Horizon = added.Past?.Horizon,
            Head = added.Past?.Checkpoint ?? new(null, TrackStatus.Prior),
            Forgotten = (added.Past?.Used ?? 0, added.Past?.SetAside ?? 0),
        };
        wanted = bare with { Priors = wanted.Priors, Burns = wanted.Burns, Edits = wanted.Edits };
        return Refilter(bare, wanted, [], [.. staying, .. added.Sightings]).Track;
    }

    /// <summary>
    /// Lets go of the passes that ended more than <paramref name="seconds"/> before the newest, back to the nearest
    /// checkpoint.
    /// </summary>
    public static Track Forget(Track track, double seconds)
    {
        int count = track.Passes.IsEmpty ? 0 : RestartFor(track, track.Passes[^1].End - seconds);
        if (count == 0 || count == track.Passes.Length)
        {
            return track;
        }

        // Nothing may be added so near the last pass let go that it would have joined it.
        Epoch horizon = Epoch.Min(track.Passes[count].Start, track.Passes[count - 1].End + (Passes.LongestGap + 1e-9));

        // What entered before the last pass that was used is in the checkpoint.
        Epoch? entered = track.Passes.Take(count).LastOrDefault(pass => pass.Consistency > 0)?.End;
        return track with
        {
            Passes = track.Passes[count..],
            Horizon = horizon,
            Forgotten = (track with { Passes = track.Passes[..count] }).Count(),
            Priors = entered is { } time ? PriorSchedule.MergeUpTo(track.Priors, time) : track.Priors,
            Burns = track.Burns.RemoveAll(burn => burn.Time <= entered),
            Edits = TrackEdit.Since(track.Edits, horizon),
        };
    }

    /// <param name="wanted">The track with the priors and burns that it is to have.</param>
    /// <returns>Also the first pass that is new or was fitted again.</returns>
    private (Track Track, int FirstChanged) Refilter(
        Track track,
        Track wanted,
        SortedSet<Sighting> dropped,
        SortedSet<Sighting> fresh
    )
    {
        bool isWhole = track.Horizon is null;
        Epoch?[] firstTimes = [FirstStaying(track, dropped), fresh.Min?.Time];
        PriorSchedule schedule = PriorSchedule.Of(wanted.Priors, firstTimes.Min(), isWhole);
        wanted = wanted with { Prior = schedule.First };

        // A prior from before the horizon is too late to enter.
        Epoch? priorChange = schedule.FirstDifference(track.Schedule()) is { } epoch
            ? Epoch.Max(epoch, track.Horizon ?? epoch)
            : null;
        Epoch? burnChange = wanted
            .Burns.Except(track.Burns)
            .Concat(track.Burns.Except(wanted.Burns))
            .Min(burn => (Epoch?)burn.Time);
        Epoch?[] changes = [dropped.Min?.Time, fresh.Min?.Time, priorChange, burnChange];
        bool hasNewStart = isWhole && !PriorSchedule.SameOrbit(schedule.First, track.Prior);
        if (!hasNewStart && changes.Min() is null)
        {
            return (wanted, track.Passes.Length);
        }

        int first = hasNewStart ? 0 : RestartFor(track, changes.Min()!.Value);
        wanted = Archive.Load(wanted, first);
        IEnumerable<Sighting> staying = wanted
            .Passes.Skip(first)
            .SelectMany(pass => pass.Sightings)
            .Where(seen => !dropped.Contains(seen));
        var interventions = new Interventions(schedule.Later, wanted.Burns);
        var run = new FilterRun(
            Model,
            schedule.First ?? new(track.Object),
            Passes.Cut([.. staying.Concat(fresh).Order()]),
            interventions
        );

        Checkpoint checkpoint = wanted.Before(first, Model);
        List<Pass> passes = [.. wanted.Passes.Take(first)];
        foreach (FilterStep step in run.From(checkpoint))
        {
            passes.Add(step.Pass with { Before = step.Pass.Before!.Packed() });
            checkpoint = step.After;
        }

        wanted = wanted with { Passes = ThinCheckpoints([.. passes], isWhole) };
        return (WithHead(wanted, checkpoint, interventions), first);
    }

    private Epoch? FirstStaying(Track track, SortedSet<Sighting> dropped) =>
        dropped.Count == 0
            ? track.Passes.FirstOrDefault()?.Start
            : track
                .Passes.SelectMany(pass => Archive.Load(pass).Sightings)
                .FirstOrDefault(seen => !dropped.Contains(seen))
                ?.Time;

    /// <summary>
    /// Priors that are later than the last pass may give the head. The filter goes on from before them.
    /// </summary>
    private Track WithHead(Track track, Checkpoint afterPasses, Interventions interventions)
    {
        TrackingModel model = track.Passes.IsEmpty ? Model : Model with { Cycle = track.Passes[^1].NewestCycle };
        if (
            track is { Passes: [], Horizon: null }
            && afterPasses.Belief is not null
            && track.Prior?.Status is { } handedOver
        )
        {
            return track with
            {
                Head = AsHead(afterPasses with { Status = handedOver }),
                AfterPasses = null,
                LaterEvents = [],
            };
        }

        var (head, events, tookPrior) = interventions.PriorsUpTo(Epoch.Latest, afterPasses, model);
        return track with
        {
            Head = AsHead(tookPrior ? head with { Status = TrackStatus.Tracking } : head),
            AfterPasses = tookPrior ? afterPasses.Packed() : null,
            LaterEvents = events,
        };
    }

    private Checkpoint AsHead(Checkpoint checkpoint) => PacksHead ? checkpoint.Packed() : checkpoint;

    /// <summary>The pass from which to filter again for a change at <paramref name="time"/>.</summary>
    private static int RestartFor(Track track, Epoch time)
    {
        int changed = track.Passes.Length;
        while (changed > 0 && time - track.Passes[changed - 1].End <= Passes.LongestGap)
        {
            changed--;
        }

        int first = FirstRestingOn(track.Passes, changed);
        while (first > 0 && first < track.Passes.Length && !track.Passes[first].HasCheckpoint)
        {
            first--;
        }

        return first;
    }

    /// <summary>The first pass whose verdict may change if the pass at <paramref name="changed"/> does.</summary>
    private static int FirstRestingOn(ImmutableArray<Pass> passes, int changed)
    {
        int first = 0;
        while (first < changed && first + passes[first].Lookahead < changed)
        {
            first++;
        }

        return first;
    }

    /// <summary>
    /// Keeps the checkpoints that the next observation is likely to need, and about one a day for late ones.
    /// </summary>
    /// <param name="whole">No pass has been let go, so the prior stands for the first one's checkpoint.</param>
    private static ImmutableArray<Pass> ThinCheckpoints(ImmutableArray<Pass> passes, bool whole)
    {
        int firstOpen = FirstRestingOn(passes, passes.Length - 1);
        Epoch? lastKept = whole ? passes.FirstOrDefault()?.Start : null;
        ImmutableArray<Pass>.Builder thinned = passes.ToBuilder();
        foreach (int i in Enumerable.Range(0, passes.Length).Where(i => passes[i].HasCheckpoint))
        {
            bool needless = i < firstOpen ? passes[i].Start - lastKept < Constants.Day : i == 0 && whole;
            if (needless)
            {
                thinned[i] = passes[i].WithoutCheckpoint();
            }
            else
            {
                lastKept = passes[i].Start;
            }
        }

        return thinned.DrainToImmutable();
    }
}
