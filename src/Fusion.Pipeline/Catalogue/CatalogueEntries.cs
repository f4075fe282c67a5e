using Fusion.Population;

namespace Fusion.Pipeline;

/// <summary>Makes and reads the entries of a shard. An entry is never changed once it is made.</summary>
internal static class CatalogueEntries
{
    public const string DamagedEvent = "damaged";

    /// <summary>An object's entry once its tracker has reported.</summary>
    /// <param name="fromStep">The batch came from a step at the mark, and not from a reader.</param>
    public static V1.CatalogueEntry After(V1.CatalogueEntry? before, V1.TrackReport report, bool fromStep) =>
        new()
        {
            Report = report,
            Tracked = true,
            Since = before is null ? null : before.SinceBefore(report.Cycle),
            FromStep = fromStep,
            CensusBin = CensusBin(report),
        };

    /// <summary>
    /// The entry of an object whose stored track is damaged. Its last good report stands, with the reason.
    /// </summary>
    public static V1.CatalogueEntry Damaged(V1.CatalogueEntry? before, V1.TrackReport report, Epoch? time)
    {
        V1.CatalogueEntry entry = before?.Clone() ?? new() { Report = new() { Object = report.Object } };
        entry.Tracked = true;
        entry.Held.Clear();
        if (entry.Report.Damage.Length == 0)
        {
            entry.Report.Damage = report.Damage;
            entry.Report.Events.Add(DamageEvent(report.Damage, time ?? entry.Report.NewestTime()).ToWire());
        }

        return entry;
    }

    public static TrackEvent DamageEvent(string damage, Epoch time) =>
        new(
            time,
            DamagedEvent,
            Detail: $"its stored track is set aside, since {damage}; fusion rebuild makes it again from the log"
        );

    public static Epoch NewestTime(this V1.TrackReport report) =>
        (report.LastObserved ?? report.Belief?.Epoch)?.ToEpoch() ?? default;

    /// <summary>The orbit at the report's last pass, or null while there is none.</summary>
    public static OrbitEstimate? Orbit(this V1.TrackReport report) =>
        report.Belief?.ToBelief() is { } belief
            ? OrbitEstimate.From(belief.Chart, belief.Merged(), belief.Epoch, (TrackStatus)report.Status)
            : null;

    public static bool IsInOrbit(this V1.TrackReport report) =>
        report.Belief is not null && report.Status != V1.Status.Decayed;

    /// <summary>
    /// The epoch of its first orbit, if it had one when a cycle began. Only a cycle's last report counts, so batches do
    /// not.
    /// </summary>
    public static V1.Instant? SinceBefore(this V1.CatalogueEntry entry, long cycle)
    {
        if (entry.Report.Cycle >= cycle)
        {
            return entry.Since;
        }

        return entry.Report.IsInOrbit() ? entry.Since ?? entry.Report.Belief.Epoch : null;
    }

    /// <summary>
    /// The same without the drag, magnitudes and rejections, which only the steps of its own cycle read.
    /// </summary>
    public static V1.CatalogueEntry WithoutCycleParts(this V1.CatalogueEntry entry)
    {
        if (entry.Report is { Drag.Count: 0, Rejections.Count: 0, Photometry: null })
        {
            return entry;
        }

        V1.CatalogueEntry lean = entry.Clone();
        lean.Report.Drag.Clear();
        lean.Report.Rejections.Clear();
        lean.Report.Photometry = null;
        return lean;
    }

    public static int YearOf(V1.Belief belief) => belief.Epoch.ToEpoch().In(TimeScale.Utc).Date.Year;

    /// <summary>A lost object is still up there, so it stays where it was last seen.</summary>
    public static int CensusBin(V1.TrackReport report)
    {
        if (!report.IsInOrbit())
        {
            return CensusBins.None;
        }

        V1.Belief belief = report.Belief;
        State<Gcrf> state = new Chart(belief.Retrograde).ToState(
            [.. belief.Hypotheses[0].State.Mean],
            belief.Epoch.ToEpoch()
        );
        return CensusBins.Of(state, Classifier.Classify(report.Class, report.Name, report.Designator, YearOf(belief)));
    }
}
