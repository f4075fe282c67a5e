using System.Runtime.InteropServices;

namespace Fusion.Tracking;

/// <summary>One station's passes that began in one hour.</summary>
/// <param name="Misfits">As in <see cref="StationPass.Misfit"/>.</param>
internal sealed record StationHour(
    StationSetup Setup,
    Epoch Start,
    int Passes,
    int Misfits,
    ImmutableArray<BiasTally> Tallies
)
{
    public const double Seconds = 3600;

    private const long Nanoseconds = 3_600_000_000_000;

    public static StationHour Of(StationPass pass) =>
        new(pass.Setup, new(pass.Start.Floor(Nanoseconds) * Nanoseconds), 1, pass.Misfit ? 1 : 0, pass.Tallies);

    /// <summary>Those of one station and hour added up, in order of station and time.</summary>
    public static IEnumerable<StationHour> Merge(IEnumerable<StationHour> hours) =>
        hours.GroupBy(hour => (hour.Setup, hour.Start)).OrderBy(same => same.Key).Select(same => Total([.. same]));

    /// <summary>Some hours as one, which starts with the first.</summary>
    public static StationHour Total(IReadOnlyList<StationHour> hours)
    {
        var byKind = new BiasTally?[BiasKinds.All.Length];
        foreach (StationHour hour in hours)
        {
            foreach (BiasTally tally in hour.Tallies)
            {
                byKind[(int)tally.Kind] = byKind[(int)tally.Kind] + tally ?? tally;
            }
        }

        return hours[0] with
        {
            Passes = hours.Sum(hour => hour.Passes),
            Misfits = hours.Sum(hour => hour.Misfits),
            Tallies = [.. byKind.OfType<BiasTally>()],
        };
    }
}

/// <summary>The sums of one share of the catalogue. Its size does not grow with the number of objects.</summary>
/// <param name="Objects">For each station, how many of the share's objects it has seen.</param>
/// <param name="Observations">All that the share's objects have had. It tells whether there is news.</param>
internal sealed record BiasSurvey(
    BiasSums Sums,
    ImmutableArray<StationHour> Hours,
    ImmutableSortedDictionary<string, int> Objects,
    long Observations
)
{
    /// <summary>
    /// The sums are of the objects that were seen last, up to so many for each station. Over 32 shares, that gives a
    /// bias to a few hundredths of the noise.
    /// </summary>
    private const int ObjectsPerStation = 16;

    /// <summary>The ledgers that are to be summed, and how many objects each station has seen.</summary>
    /// <param name="newestFirst">The objects' ledgers, in any form.</param>
    public static (List<TLedger> Chosen, Dictionary<string, int> Objects) Choose<TLedger>(
        IEnumerable<TLedger> newestFirst,
        Func<TLedger, IEnumerable<string>> stationsOf
    )
    {
        Dictionary<string, int> objects = [];
        List<TLedger> chosen = [];
        foreach (TLedger ledger in newestFirst)
        {
            bool isWanted = false;
            foreach (string station in stationsOf(ledger))
            {
                ref int seen = ref CollectionsMarshal.GetValueRefOrAddDefault(objects, station, out _);
                isWanted |= ++seen <= ObjectsPerStation;
            }

            if (isWanted)
            {
                chosen.Add(ledger);
            }
        }

        return (chosen, objects);
    }

    public static BiasSurvey Of(
        IReadOnlyList<BiasLedger> ledgers,
        Dictionary<string, int> objects,
        long observations,
        Epoch now
    ) =>
        new(
            BiasSums.Total([.. ledgers.Select(ledger => (BiasSums.Fading(now - ledger.Epoch), ledger.Sums))]),
            [.. StationHour.Merge(ledgers.SelectMany(ledger => ledger.Passes).Select(StationHour.Of))],
            objects.ToImmutableSortedDictionary(StringComparer.Ordinal),
            observations
        );
}
