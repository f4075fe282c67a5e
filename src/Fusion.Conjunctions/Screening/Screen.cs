using System.Collections.Concurrent;

namespace Fusion.Conjunctions;

/// <summary>A local minimum of the distance between two objects.</summary>
public sealed record Approach(
    ScreenedObject First,
    ScreenedObject Second,
    State<Gcrf> FirstState,
    State<Gcrf> SecondState
)
{
    /// <summary>
    /// A pair slower than this, in m/s, stays together: docked, just deployed, or neighbours in a slot.
    /// </summary>
    public const double SlowSpeed = 10;

    public Epoch Time => FirstState.Epoch;

    public double Miss => (SecondState.Position - FirstState.Position).Length;

    public double Speed => (SecondState.Velocity - FirstState.Velocity).Length;

    internal Approach Swapped() => new(Second, First, SecondState, FirstState);

    /// <summary>The object that is likelier to be able to move comes first, and then the lower number.</summary>
    internal Approach InOrder()
    {
        int order = (Rank(First), First.Name.Length).CompareTo((Rank(Second), Second.Name.Length));
        return (order != 0 ? order : string.CompareOrdinal(First.Name, Second.Name)) <= 0 ? this : Swapped();

        static int Rank(ScreenedObject body) =>
            body.Entry.Class switch
            {
                "active" => 0,
                "" => 1,
                _ => 2,
            };
    }
}

/// <summary>An object that has no path for all or part of the window.</summary>
public sealed record Unscreened(string Object, string Reason);

/// <param name="Approaches">In order of time.</param>
public sealed record ScreenResult(ImmutableArray<Approach> Approaches, ImmutableArray<Unscreened> Unscreened);

/// <summary>
/// Finds every close approach among some objects. Time is cut into slices, which are searched side by side on all
/// cores. A pair that stays together is given once, at its closest.
/// </summary>
/// <param name="Within">The greatest miss distance, in metres.</param>
public sealed record Screen(Epoch From, Epoch To, double Within)
{
    /// <summary>A thread takes this many slices at a time, and pays for three more nodes.</summary>
    private const int SlicesPerTask = 60;

    /// <summary>More paths at once would not stay in the processor's cache.</summary>
    private const int MostCoveredTogether = 256;

    /// <summary>The slices from which <see cref="Estimate"/> counts.</summary>
    private const int SampledSlices = 8;

    /// <summary>In seconds. Two searches that end this near one another have found one minimum.</summary>
    private const double SameMinimum = 1;

    /// <summary>Only approaches to these are wanted, and they come first in each. Null for all against all.</summary>
    public Predicate<ScreenedObject>? IsPrimary { get; init; }

    /// <summary>Told the share that is done.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Leave out the approaches of one primary to another.</summary>
    internal bool OnlyAgainstOthers { get; init; }

    /// <summary>The paths are ready for a window that holds this one, and are to be left as they are.</summary>
    internal bool IsCovered { get; init; }

    /// <remarks>Two objects of one name are never paired. No two screens may use one object at the same time.</remarks>
    public ScreenResult Run(IReadOnlyList<ScreenedObject> objects, CancellationToken cancel = default)
    {
        NodeSampler.Catalogue catalogue = Prepare(objects, cancel);
        int slices = Slices;
        int done = 0;
        ConcurrentBag<SliceSearch> searches = [];
        Parallel.For(0, (slices + SlicesPerTask - 1) / SlicesPerTask, OnAllCores(cancel), task =>
        {
            SliceSearch search = searches.TryTake(out SliceSearch? idle) ? idle : new(this, catalogue);
            for (int slice = task * SlicesPerTask; slice < Math.Min(slices, (task + 1) * SlicesPerTask); slice++)
            {
                cancel.ThrowIfCancellationRequested();
                search.Search(slice);
                Progress?.Report((double)Interlocked.Increment(ref done) / slices);
            }

            searches.Add(search);
        });

        foreach (SliceSearch search in searches)
        {
            search.Dispose();
        }

        IEnumerable<Unscreened> unscreened = searches
            .SelectMany(search => search.Absent)
            .Distinct()
            .Select(index => new Unscreened(catalogue.Objects[index].Name, catalogue.Objects[index].WhyAbsent));
        return new(
            [
                .. Gather([.. searches], catalogue.Objects)
                    .Select(Ordered)
                    .OrderBy(approach => approach.Time)
                    .ThenBy(approach => approach.First.Name, StringComparer.Ordinal)
                    .ThenBy(approach => approach.Second.Name, StringComparer.Ordinal),
            ],
            [.. unscreened.OrderBy(entry => entry.Object, StringComparer.Ordinal)]
        );
    }

    /// <summary>
    /// About how many approaches a run would find, from the window's first minutes. It stops counting soon after it
    /// has passed <paramref name="enough"/>.
    /// </summary>
    public double Estimate(IReadOnlyList<ScreenedObject> objects, double enough, CancellationToken cancel = default)
    {
        Screen sample = this with { To = Epoch.Min(To, From + SampledSlices * NodeSampler.Spacing) };
        double scale = (To - From) / (sample.To - From);
        using var search = new SliceSearch(sample, sample.Prepare(objects, cancel)) { MostFound = enough / scale };
        for (int slice = 0; slice < sample.Slices; slice++)
        {
            search.Search(slice);
        }

        return scale * search.Found.Count + search.SlowPairs.Count;
    }

    /// <summary>Makes the objects' paths ready for the window.</summary>
    internal Screen Covering(IReadOnlyList<ScreenedObject> objects, CancellationToken cancel)
    {
        const double margin = 2 * NodeSampler.Spacing;
        if (!IsCovered)
        {
            // Orbits of like epochs need the same legs. There are enough batches to keep every core busy.
            PropagatedObject[] integrated = [.. objects.OfType<PropagatedObject>().OrderBy(body => body.Epoch)];
            int size = Math.Clamp(integrated.Length / (4 * Environment.ProcessorCount), 1, MostCoveredTogether);
            Parallel.ForEach(integrated.Chunk(size).ToArray(), OnAllCores(cancel), batch =>
                PropagatedObject.CoverTogether(batch, From - margin, To + margin)
            );
            Parallel.ForEach(objects.Where(body => body is not PropagatedObject), OnAllCores(cancel), body =>
                body.Cover(From - margin, To + margin)
            );
        }

        return this with
        {
            IsCovered = true,
        };
    }

    internal static ParallelOptions OnAllCores(CancellationToken cancel) =>
        new() { MaxDegreeOfParallelism = Environment.ProcessorCount, CancellationToken = cancel };

    private int Slices => (int)Math.Ceiling((To - From) / NodeSampler.Spacing);

    /// <summary>Makes the paths, and leaves out the objects that are never at a primary's height.</summary>
    private NodeSampler.Catalogue Prepare(IReadOnlyList<ScreenedObject> objects, CancellationToken cancel)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(To, From);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Within);
        Covering(objects, cancel);
        if (IsPrimary is null)
        {
            return new(objects, From);
        }

        (double Low, double High)[] bands = [.. objects.Where(body => IsPrimary(body)).Select(body => body.Radii)];
        return new([.. objects.Where(body => IsPrimary(body) || MayMeet(body.Radii))], From);

        // One with no path at all stays, to be named.
        bool MayMeet((double Low, double High) radii) =>
            radii.Low > radii.High
            || bands.Any(band => radii.Low - Within <= band.High && radii.High + Within >= band.Low);
    }

    /// <summary>The fast approaches, and the closest of each slow pair.</summary>
    private IEnumerable<Approach> Gather(SliceSearch[] searches, ScreenedObject[] objects)
    {
        Approach[] fast = [.. searches.SelectMany(search => search.Found)];
        var fastTimes = fast.ToLookup(approach => (approach.First, approach.Second), approach => approach.Time);
        IEnumerable<Approach> slow =
            from pair in searches.SelectMany(search => search.SlowPairs).GroupBy(pair => pair.Key, pair => pair.Value)
            let search = new ClosestApproach(objects[pair.Key.First], objects[pair.Key.Second])
            let closest = search.Downhill(From + pair.Min().Slice * NodeSampler.Spacing, From, To)
            where closest?.Miss <= Within
            where !fastTimes[(closest.First, closest.Second)].Any(time => Math.Abs(time - closest.Time) < SameMinimum)
            select closest;
        return fast.Concat(slow);
    }

    private Approach Ordered(Approach found)
    {
        Approach approach = found.InOrder();
        return IsPrimary?.Invoke(approach.First) == false ? approach.Swapped() : approach;
    }
}
