namespace Fusion.Tracking;

/// <summary>
/// The parts that an object's priors play. Each enters at its own epoch, so a later one never changes what came of
/// earlier observations. The order in which they came does not matter, but for the coefficients.
/// </summary>
/// <param name="First">
/// The filter starts from this: the newest that is no later than the first observation, or else the oldest, carried
/// back. It has the names of them all.
/// </param>
/// <param name="Later">The rest that the filter will meet, in time order.</param>
internal sealed record PriorSchedule(Prior? First, ImmutableArray<Prior> Later)
{
    /// <summary>Beyond this many, which is two months of daily updates, the oldest are merged.</summary>
    private const int MostKept = 64;

    /// <summary>Some priors with one more. It takes the place of one of its own epoch.</summary>
    /// <param name="known">In the order in which they came.</param>
    public static ImmutableArray<Prior> Add(ImmutableArray<Prior> known, Prior prior)
    {
        Prior? same = known.FirstOrDefault(other => other.State?.Epoch == prior.State?.Epoch);
        ImmutableArray<Prior> all = same is null ? known.Add(prior) : known.Remove(same).Add(same.Merge(prior));
        return all.Length <= MostKept ? all : MergeUpTo(all, Epochs(all).Order().ElementAt(1));
    }

    /// <summary>The same priors, with those that have no epoch after a time merged into one.</summary>
    public static ImmutableArray<Prior> MergeUpTo(ImmutableArray<Prior> priors, Epoch time)
    {
        ILookup<bool, Prior> isLater = priors.ToLookup(prior => prior.State?.Epoch > time);
        return isLater[false].Count() < 2 ? priors : [Merge(isLater[false])!, .. isLater[true]];
    }

    /// <param name="firstObserved">Null if the object has never been observed.</param>
    /// <param name="isWhole">The first passes are still kept. If not, the filter's start is behind it for good.</param>
    public static PriorSchedule Of(ImmutableArray<Prior> priors, Epoch? firstObserved, bool isWhole)
    {
        if (priors.Length <= 1 && isWhole)
        {
            return new(priors.FirstOrDefault(), []);
        }

        Epoch[] epochs = [.. Epochs(priors).Order()];
        Epoch start = epochs.LastOrDefault(epoch => !(epoch > firstObserved), epochs.FirstOrDefault());
        Prior? named = Merge(priors);
        Prior? first = Merge(priors.Where(prior => !(prior.State?.Epoch > start)));
        IEnumerable<Prior> later = epochs
            .Where(epoch => epoch > start || !isWhole)
            .Select(epoch => Merge(priors.Where(prior => !(prior.State?.Epoch > epoch)))!);
        return new(
            first is null
                ? null
                : first with
                {
                    Name = named!.Name,
                    Designator = named.Designator,
                    Class = named.Class,
                },
            [.. later]
        );
    }

    /// <summary>Whether two priors give the filter the same start.</summary>
    public static bool SameOrbit(Prior? a, Prior? b) =>
        a is null || b is null
            ? a == b
            : (a.State, a.Ballistic, a.BallisticSigma, a.Srp, a.SrpSigma)
                == (b.State, b.Ballistic, b.BallisticSigma, b.Srp, b.SrpSigma)
                && (a.Status, a.Precision, a.LogDensityScale) == (b.Status, b.Precision, b.LogDensityScale)
                && a.Covariance.SequenceEqual(b.Covariance);

    /// <summary>The epoch of the first later prior that only one of two schedules has, if any.</summary>
    public Epoch? FirstDifference(PriorSchedule other) =>
        Missing(Later, other.Later).Concat(Missing(other.Later, Later)).Min(prior => prior.State?.Epoch);

    private static IEnumerable<Prior> Missing(ImmutableArray<Prior> these, ImmutableArray<Prior> those) =>
        these.Where(prior => !those.Any(other => SameOrbit(prior, other)));

    private static IEnumerable<Epoch> Epochs(ImmutableArray<Prior> priors) =>
        priors.Select(prior => prior.State?.Epoch).OfType<Epoch>();

    private static Prior? Merge(IEnumerable<Prior> priors) =>
        priors.Aggregate((Prior?)null, (known, later) => known?.Merge(later) ?? later);
}
