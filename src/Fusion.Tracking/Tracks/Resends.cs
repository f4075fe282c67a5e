namespace Fusion.Tracking;

/// <summary>
/// Sorts one object's incoming observations against those that it has had. One with the stations, time and quantity of
/// one in an earlier sending is a duplicate if it agrees to the rounding, and otherwise replaces it. Rows of one file
/// never replace each other.
/// </summary>
internal sealed class Resends(Track track, IPassArchive? archive)
{
    private readonly Dictionary<int, ImmutableArray<Sighting>> _loaded = [];
    private SortedSet<Sighting>? _withdrawn;

    /// <summary>What the track is to gain.</summary>
    public SortedSet<Sighting> Fresh { get; } = [];

    /// <summary>What it is to lose.</summary>
    public SortedSet<Sighting> Replaced { get; } = [];

    public int Repeats { get; private set; }

    /// <summary>The observations that took an earlier one's place.</summary>
    public int Replacements { get; private set; }

    /// <summary>
    /// The earlier ones of which nothing is left. They count as duplicates, so that the counts add up.
    /// </summary>
    public int Superseded { get; private set; }

    /// <summary>Observations are taken in the order in which they came.</summary>
    public void Take(Sighting sent)
    {
        List<Sighting> near = Near(sent);
        if (WasWithdrawn(sent))
        {
            Repeats++;
        }
        else if (near.Count == 0)
        {
            Fresh.Add(sent);
        }
        else
        {
            TakeAmong(near, sent);
        }
    }

    private void TakeAmong(List<Sighting> near, Sighting sent)
    {
        if (near.Exists(known => IsRepeat(known, sent)))
        {
            Repeats++;
            return;
        }

        Sighting? replaced = near.Where(known => MayReplace(known, sent))
            .OrderByDescending(known => known.Observation.Origin == sent.Observation.Origin)
            .ThenBy(known => Distance(known.Observation, sent.Observation))
            .FirstOrDefault();
        if (replaced is not null)
        {
            Replace(replaced, sent.Observation);
        }

        Fresh.Add(sent);
    }

    /// <summary>
    /// A file is known by its name and the cycle in which it came. A line of it that comes again is resent.
    /// </summary>
    private static bool IsEarlierSending(Sighting known, Sighting sent)
    {
        Origin origin = sent.Observation.Origin;
        return known.Observation.Origin.Source != origin.Source
            || known.Cycle != sent.Cycle
            || (known.Observation.Origin.Line == origin.Line && origin.Line > 0);
    }

    /// <summary>The same numbers from a station whose definition has been put right are no repeat.</summary>
    private static bool IsRepeat(Sighting known, Sighting sent)
    {
        if (!IsEarlierSending(known, sent))
        {
            return known.CompareTo(sent) == 0;
        }

        return known.Receiver.AsDeclared == sent.Receiver.AsDeclared
            && known.Transmitter?.AsDeclared == sent.Transmitter?.AsDeclared
            && Rounding.Agree(known.Observation.Time, sent.Observation.Time)
            && Rounding.Covers(known.Observation, sent.Observation);
    }

    private static bool MayReplace(Sighting known, Sighting sent)
    {
        Observation earlier = known.Observation;
        Observation later = sent.Observation;
        bool sharesQuantity =
            Observation.Quantities.Any(quantity => earlier[quantity] is not null && later[quantity] is not null)
            || (earlier.Orbit is not null && later.Orbit is not null);
        return earlier.Time == later.Time && sharesQuantity && IsEarlierSending(known, sent);
    }

    /// <summary>It only picks between two rows of one instant, so its mixed units do not matter.</summary>
    private static double Distance(Observation a, Observation b) =>
        Observation.Quantities.Sum(quantity => Math.Abs(a[quantity] - b[quantity] ?? 0));

    private static Sighting At(Sighting like, double seconds) =>
        new(new(like.Observation.Time + seconds, "", ""), like.Receiver);

    /// <summary>What the earlier row measured beside the new one's quantities stays.</summary>
    private void Replace(Sighting known, Observation sent)
    {
        if (!Fresh.Remove(known))
        {
            Replaced.Add(known);
        }

        Observation rest = Observation
            .Quantities.Where(quantity => sent[quantity] is not null)
            .Aggregate(known.Observation with { Orbit = null }, (left, quantity) => left.With(quantity, null));
        Replacements++;
        if (Observation.Quantities.Any(quantity => rest[quantity] is not null))
        {
            Fresh.Add(known with { Observation = rest });
        }
        else
        {
            Superseded++;
        }
    }

    /// <summary>A file that is sent again does not bring back what a correction took out of it.</summary>
    private bool WasWithdrawn(Sighting sent)
    {
        if (track.Edits.IsEmpty)
        {
            return false;
        }

        _withdrawn ??= TrackEdit.Withdrawn(track.Edits);
        return Around(_withdrawn, sent).Any(known => SameStations(known, sent) && IsRepeat(known, sent));
    }

    private static bool SameStations(Sighting a, Sighting b) =>
        a.Observation.Station == b.Observation.Station && a.Observation.Transmitter == b.Observation.Transmitter;

    private static SortedSet<Sighting> Around(SortedSet<Sighting> sightings, Sighting sent) =>
        sightings.GetViewBetween(At(sent, -Rounding.CoarsestTime), At(sent, Rounding.CoarsestTime));

    /// <summary>What stands of the same stations, at a time that could be a rounding of this one's.</summary>
    private List<Sighting> Near(Sighting sent)
    {
        List<Sighting> near = [];
        if (sent.Time - Fresh.Max?.Time < Rounding.CoarsestTime)
        {
            near.AddRange(Around(Fresh, sent));
        }

        // The stored times are corrected by a clock offset that may have been changed since.
        const double Reach = Rounding.CoarsestTime + 2 * Station.LargestClockOffset;
        for (int i = track.Passes.Length - 1; i >= 0 && sent.Time - track.Passes[i].End < Reach; i--)
        {
            if (track.Passes[i].Start - sent.Time < Reach)
            {
                near.AddRange(SightingsOf(i).Where(known => IsClose(known) && !Replaced.Contains(known)));
            }
        }

        near.RemoveAll(known => !SameStations(known, sent));
        return near;

        bool IsClose(Sighting known) =>
            Math.Abs(known.Observation.Time - sent.Observation.Time) < Rounding.CoarsestTime;
    }

    private ImmutableArray<Sighting> SightingsOf(int pass)
    {
        if (!_loaded.TryGetValue(pass, out ImmutableArray<Sighting> sightings))
        {
            sightings = archive.Load(track.Passes[pass]).Sightings;
            _loaded[pass] = sightings;
        }

        return sightings;
    }
}
