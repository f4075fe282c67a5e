namespace Fusion.Clouds;

/// <summary>One member's orbit, as of its newest return.</summary>
/// <param name="Number">Of its tracker; zero if it has none yet.</param>
public readonly record struct Member(int Number, Epoch Epoch, Body Body);

/// <summary>What was known of a cloud at one time.</summary>
internal sealed record CloudRecord(Epoch Time, GroupState Group, ImmutableArray<Member> Members);

/// <summary>A cloud at one time, from the group's filter and the members' own orbits together.</summary>
/// <param name="Fragments">The members that are known, or the returns that a scan holds if those are more.</param>
/// <param name="Members">Each at the shape's time.</param>
public sealed record CloudEstimate(CloudShape Shape, double Fragments, ImmutableArray<Member> Members)
{
    /// <summary>Short of this many members, the group filter stands for the rest of them.</summary>
    private const int FewestMembers = 2 * GroupFilter.FewestReturns;

    /// <summary>
    /// The group filter keeps at least this share of the extent, for members that have never been seen.
    /// </summary>
    private const double LeastGroupShare = 0.01;

    /// <summary>At least this share is taken to be unseen, so that the centroid keeps some uncertainty.</summary>
    private const double LeastUnseenShare = 0.05;

    /// <summary>
    /// The group filter's estimate, with the members' orbits as more evidence: they count for their share of the cloud.
    /// </summary>
    internal static CloudEstimate Of(CloudOrigin origin, CloudRecord record, Epoch time, ForceModel forces)
    {
        CloudShape shape = record.Group.Shape.At(time, forces);
        ImmutableArray<Member> members = [.. Propagate(record.Members, time, shape.Chart, forces)];
        double untracked = Math.Max(0, Math.Round(record.Group.Returns) - record.Members.Length);
        double fragments = members.Length + untracked;
        if (members.IsEmpty)
        {
            return new(shape, fragments, members);
        }

        double age = time - origin.Time;
        double[][] elements = [.. members.Select(member => shape.Unwrap(member.Body.At(time), age))];
        var (memberMean, memberExtent) = Algebra.Moments(elements);
        double share = Math.Min(1 - LeastGroupShare, members.Length / Math.Max(fragments, FewestMembers));
        double[] gap = Matrix.Sum(shape.Centroid.Mean, -1, memberMean);
        double[] mean = Matrix.Sum(memberMean, 1 - share, gap);
        Matrix scatter = memberExtent.Add(1 - share, Algebra.Outer(gap));
        int seed = origin.Seed ^ GroupFilter.SeedOf(record.Time);
        Matrix extent = GroupFilter.Extent(shape.Extent, scatter, share, record.Group.Particles, seed);
        double meanShare = Math.Max(1 - share, LeastUnseenShare) / Math.Max(fragments, FewestMembers);
        Matrix meanRoot = (meanShare * extent.Padded(CloudShape.Thickness)).Cholesky();
        return new(shape with { Centroid = new(mean, meanRoot), Extent = extent }, fragments, members);
    }

    /// <summary>The members that are still in orbit at a time, as they are then.</summary>
    private static IEnumerable<Member> Propagate(
        ImmutableArray<Member> members,
        Epoch time,
        Chart chart,
        ForceModel forces
    )
    {
        foreach (Member member in members)
        {
            if (Flight.Propagate(forces, member.Epoch, member.Body, time) is { } state && chart.Elements(state).IsBound)
            {
                Body body = member.Body with { Position = state.Position, Velocity = state.Velocity };
                yield return new(member.Number, time, body);
            }
        }
    }
}

/// <summary>All that is kept of one cloud.</summary>
/// <param name="Time">Of its newest return, or of the event.</param>
public sealed record Cloud(CloudOrigin Origin, Epoch Time, GroupState Group)
{
    internal ImmutableArray<Chain> Chains { get; init; } = [];

    internal ImmutableSortedDictionary<string, Coverage> Coverages { get; init; } =
        ImmutableSortedDictionary.Create<string, Coverage>(StringComparer.Ordinal);

    /// <summary>One record for each hour of its age in which it was seen, oldest first.</summary>
    internal ImmutableList<CloudRecord> History { get; init; } = [];

    /// <summary>The trackers that it has started.</summary>
    public int HandedOver { get; init; }

    /// <summary>Returns that it took and discarded: mostly clutter.</summary>
    internal long Loose { get; init; }

    internal long Duplicates { get; init; }

    /// <summary>
    /// The event's time as the members' orbits have given it, where that is better than the origin's.
    /// </summary>
    internal BreakupDate? Redated { get; init; }

    /// <summary>The returns that it took and no tracker has.</summary>
    internal long Unassociated => Loose + Chains.Sum(track => track.Held.Count);

    internal CloudRecord Now =>
        new(Time, Group, [.. Chains.Where(track => track.IsMember).Select(track => track.Member)]);

    public static Cloud Open(CloudOrigin origin) => new(origin, origin.Time, new(CloudShape.Of(origin)));

    public string NameOf(int number) => $"{Origin.Prefix}{number:D4}";

    /// <summary>
    /// The best date of a breakup that was found in the returns. While it is vague, the members' orbits are tried.
    /// </summary>
    internal BreakupDate? Date(ForceModel forces)
    {
        BreakupDate? known = Redated ?? Origin.Date;
        if (known is not { IsSharp: false } || Time - known.To > BreakupDating.LongestAge)
        {
            return known;
        }

        IEnumerable<LightOrbit> orbits = Chains.Where(track => track.IsMember).Select(track => track.Orbit);
        var parent = new CoarsePropagator(Origin.ParentOrbit(), forces);
        BreakupDate? found = new BreakupDating(orbits, [], forces).Find(parent, known.To)?.Date;
        return found?.Span < known.Span ? found : known;
    }

    /// <summary>From the first record at or after the time, or else forecast from the newest.</summary>
    public CloudEstimate At(Epoch time, ForceModel forces) =>
        CloudEstimate.Of(Origin, History.Find(record => record.Time >= time) ?? Now, time, forces);
}
