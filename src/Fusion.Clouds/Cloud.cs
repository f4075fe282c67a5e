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
    /// <summary>Members' orbits stand for their share of the cloud, and the group's filter for the rest.</summary>
    internal static CloudEstimate Of(CloudOrigin origin, CloudRecord record, Epoch time, ForceModel forces)
    {
        CloudShape shape = record.Group.Shape.At(time, forces);
        ImmutableArray<Member> members =
        [
            .. record
                .Members.Select(m => (m, State: Flight.Propagate(forces, m.Epoch, m.Body, time)))
                .Where(pair => pair.State is { } state && shape.Chart.Elements(state).IsBound)
                .Select(pair => new Member(
                    pair.m.Number,
                    time,
                    pair.m.Body with
                    {
                        Position = pair.State!.Value.Position,
                        Velocity = pair.State.Value.Velocity,
                    }
                )),
        ];
        double fragments = members.Length + Math.Max(0, Math.Round(record.Group.Returns) - record.Members.Length);
        if (members.Length < 2 * GroupFilter.FewestReturns)
        {
            return new(shape, fragments, members);
        }

        var (mean, extent) = Algebra.Moments([
            .. members.Select(member => shape.Unwrap(member.Body.At(time), time - origin.Time)),
        ]);
        double share = members.Length / fragments;
        double[] gap = Matrix.Sum(shape.Centroid.Mean, -1, mean);
        extent = (share * extent).Add(1 - share, shape.Extent).Add(share * (1 - share), Algebra.Outer(gap));
        Gaussian centroid = new(
            Matrix.Sum(mean, 1 - share, gap),
            (Math.Max(1 - share, 0.05) / fragments * extent.Padded(CloudShape.Thickness)).Cholesky()
        );
        return new(shape with { Centroid = centroid, Extent = extent }, fragments, members);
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

    /// <summary>Returns that it took and made nothing of: mostly clutter.</summary>
    internal long Loose { get; init; }

    internal long Duplicates { get; init; }

    /// <summary>The returns that it took and no tracker has.</summary>
    internal long Unassociated => Loose + Chains.Sum(chain => chain.Held.Count);

    internal CloudRecord Now =>
        new(Time, Group, [.. Chains.Where(chain => chain.IsMember).Select(chain => chain.Member)]);

    public static Cloud Open(CloudOrigin origin) => new(origin, origin.Time, new(CloudShape.Of(origin)));

    public string NameOf(int number) => $"{Origin.Prefix}{number:D4}";

    /// <summary>From the first record at or after the time, or else forecast from the newest.</summary>
    public CloudEstimate At(Epoch time, ForceModel forces) =>
        CloudEstimate.Of(Origin, History.Find(record => record.Time >= time) ?? Now, time, forces);
}
