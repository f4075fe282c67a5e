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

    /// <summary>
    /// Takes in priors and observations, in any order. Late ones send the filter back to the last checkpoint before
    /// them.
    /// </summary>
    public TrackStep Step(Track track, IEnumerable<Prior> priors, IEnumerable<Sighting> sightings)
    {
        Prior? prior = priors.Aggregate(track.Prior, (known, later) => known?.Merge(later) ?? later);
        bool newPrior = !SameOrbit(prior, track.Prior) && track.Horizon is null;
        Sighting[] given = [.. sightings];
        ImmutableArray<Sighting> tooLate = [.. given.Where(s => s.Time < track.Horizon)];
        Sighting[] fresh =
        [
            .. new SortedSet<Sighting>(given.Where(s => !(s.Time < track.Horizon) && !IsDuplicate(track, s))),
        ];
        int duplicates = given.Length - tooLate.Length - fresh.Length;
        track = track with { Prior = prior };
        if (fresh.Length == 0 && !newPrior)
        {
            return new(track, track.Passes.Length, duplicates, tooLate);
        }

        int first = newPrior ? 0 : RestartFor(track, fresh[0].Time);
        track = Archive.Load(track, first);
        Checkpoint checkpoint = track.Before(first, Model);
        var run = new FilterRun(
            Model,
            prior ?? new(track.Object),
            Passes.Cut([.. track.Passes.Skip(first).SelectMany(pass => pass.Sightings).Concat(fresh).Order()])
        );
        List<Pass> passes = [.. track.Passes.Take(first)];
        foreach (FilterStep step in run.From(checkpoint))
        {
            passes.Add(step.Pass with { Before = step.Pass.Before!.Packed() });
            checkpoint = step.After;
        }

        if (passes.Count == 0 && checkpoint.Belief is not null && prior?.Status is { } handedOver)
        {
            checkpoint = checkpoint with { Status = handedOver };
        }

        return new(
            track with
            {
                Passes = ThinCheckpoints([.. passes], whole: track.Horizon is null),
                Head = checkpoint.Packed(),
            },
            first,
            duplicates,
            tooLate
        );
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
        return track with
        {
            Passes = track.Passes[count..],
            Horizon = horizon,
            Forgotten = (track with { Passes = track.Passes[..count] }).Count(),
        };
    }

    private static bool SameOrbit(Prior? a, Prior? b) =>
        a is null || b is null
            ? a == b
            : (a.State, a.Ballistic, a.BallisticSigma, a.Srp, a.SrpSigma)
                == (b.State, b.Ballistic, b.BallisticSigma, b.Srp, b.SrpSigma)
                && (a.Status, a.Precision, a.LogDensityScale) == (b.Status, b.Precision, b.LogDensityScale)
                && a.Covariance.SequenceEqual(b.Covariance);

    private bool IsDuplicate(Track track, Sighting sighting)
    {
        for (int i = track.Passes.Length - 1; i >= 0 && track.Passes[i].End >= sighting.Time; i--)
        {
            Pass pass = track.Passes[i];
            if (pass.Start <= sighting.Time && Archive.Load(pass).Sightings.BinarySearch(sighting) >= 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The pass from which to filter again for an observation at <paramref name="time"/>.</summary>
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
