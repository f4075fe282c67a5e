using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>How a station stands, from the best to the worst.</summary>
internal enum StationHealth
{
    /// <summary>Each of its quantities was tested, and none is off.</summary>
    Healthy,

    /// <summary>None is seen to be off, but some could not be tested, or the test is not yet conclusive.</summary>
    PartlyTested,
    Untested,

    /// <summary>It has a fault, and the trackers allow for it.</summary>
    Corrected,

    /// <summary>Something seems wrong, and is not corrected.</summary>
    Suspect,

    /// <summary>It surely has a fault, and that is not corrected.</summary>
    Faulty,
}

/// <summary>A station's health, with the reason in plain sentences.</summary>
internal sealed record StationVerdict(StationHealth Health, string Text)
{
    /// <summary>
    /// A bias that is so far out, in χ², makes a suspect even while it is not confirmed: five sigmas.
    /// </summary>
    private const double SuspectChiSquare = 25;

    /// <summary>One that is three sigmas out accuses nobody, but leaves the test open.</summary>
    private const double HintChiSquare = 9;

    /// <summary>So many passes that fit badly make a suspect, if they are many of all.</summary>
    private const int LeastMisfits = 3;

    public bool NeedsAttention => Health >= StationHealth.Corrected;

    public string HealthName => Health == StationHealth.PartlyTested ? "partly-tested" : $"{Health}".ToLowerInvariant();

    /// <summary>The data clearly reject what the trackers take this bias to be.</summary>
    public static bool IsUnexplained(BiasEstimate estimate) => estimate.Unexplained >= SuspectChiSquare;

    public static StationVerdict Of(StationRecord record)
    {
        ImmutableArray<BiasDoubt> doubts = record.Calibration.Doubts;
        string[] found = [.. StationFindings.Of(record, default).Where(f => !f.IsPast).Select(f => f.Event.Detail)];
        string[] unexplained = doubts.IsEmpty ? [.. Unexplained(record)] : [];
        if (found.Length + unexplained.Length == 0)
        {
            return WithNoFault(record);
        }

        StationHealth health =
            doubts.Any(doubt => doubt.Reason == DoubtReason.Declared) ? StationHealth.Faulty
            : doubts.Length + unexplained.Length > 0 ? StationHealth.Suspect
            : StationHealth.Corrected;
        return new(health, $"{string.Join(". ", [.. found, .. unexplained])}.");
    }

    private static IEnumerable<string> Unexplained(StationRecord record)
    {
        if (record.FitsBadly && record.Misfits >= Math.Min(LeastMisfits, record.Passes))
        {
            yield return Invariant($"{record.Misfits} of {record.Name}'s last {record.Passes} passes fit badly, ")
                + "and no fault of the station has been found that explains it";
        }

        if (record.Estimates.MaxBy(estimate => estimate.Unexplained) is { } worst && IsUnexplained(worst))
        {
            yield return $"{MayBe(record, worst)}, which is not yet confirmed";
        }
    }

    private static string? Hint(StationRecord record)
    {
        if (record.Estimates.MaxBy(estimate => estimate.Unexplained) is { Unexplained: >= HintChiSquare } worst)
        {
            return MayBe(record, worst);
        }

        return record.UnsettledSince() is { } since ? $"{record.Name} may be off since {BiasWords.Time(since)}" : null;
    }

    private static string MayBe(StationRecord record, BiasEstimate estimate) =>
        $"{record.Name}'s {BiasWords.Plural(estimate.Kind)} may be "
        + BiasWords.Error(estimate.Kind, estimate.Bias.Bias, estimate.Bias.Sigma);

    private static StationVerdict WithNoFault(StationRecord record)
    {
        string name = record.Name;
        string[] untested = [.. record.Estimates.Where(e => !e.IsTested).Select(e => BiasWords.Plural(e.Kind))];
        string evidence = Invariant($"{record.Objects:N0} object{(record.Objects == 1 ? "" : "s")}");
        if (record is { Estimates.IsEmpty: true, Passes: 0, Objects: > 0 })
        {
            return new(StationHealth.Untested, $"{name} only transmits, so its errors show as those of its receivers.");
        }

        if (record.Estimates.IsEmpty)
        {
            return new(
                StationHealth.Untested,
                $"{name} could not be tested: it has received no pass that an orbit was fitted to."
            );
        }

        if (untested.Length == record.Estimates.Length)
        {
            return new(
                StationHealth.Untested,
                $"{name} could not be tested: on {evidence}, its biases cannot be told from the orbits."
            );
        }

        if (Hint(record) is { } hint)
        {
            return new(StationHealth.PartlyTested, $"{hint}: it takes more passes to tell.");
        }

        // It says nothing of what has happened since.
        string until = record.Hours is [.., var last]
            ? $", up to {BiasWords.Time(last.Start + StationHour.Seconds)}"
            : "";
        string list =
            untested.Length > 1 ? $"{string.Join(", ", untested[..^1])} and {untested[^1]}" : string.Concat(untested);
        return untested.Length == 0
            ? new(StationHealth.Healthy, $"{name} shows no bias on {evidence}{until}.")
            : new(
                StationHealth.PartlyTested,
                $"{name}'s {list} could not be tested: on {evidence}, a bias there cannot be told from the orbits."
            );
    }
}
