using Dismissed = Fusion.V1.Findings.Types.Dismissed;

namespace Fusion.Pipeline;

/// <summary>
/// What was refused, and what the steps announced, oldest first. A tracker's own events are in its report.
/// </summary>
/// <param name="RejectedObservations">Since the first cycle.</param>
internal sealed record Findings(
    ImmutableList<V1.Rejection> Rejections,
    ImmutableList<V1.ObjectEvent> Events,
    long RejectedObservations
)
{
    /// <summary>A service keeps this many of the newest of each. The count stays whole.</summary>
    private const int MostKept = 10_000;

    /// <summary>The rejections that corrections have taken off the list, in case those are undone.</summary>
    public ImmutableList<Dismissed> Dismissed { get; init; } = [];

    /// <summary>
    /// Rises when a rejection leaves the middle of the list, which no event can say. It is not stored.
    /// </summary>
    public int Revision { get; init; }

    /// <summary>The events without those that a later one has withdrawn.</summary>
    public IEnumerable<V1.ObjectEvent> Standing()
    {
        HashSet<(string, V1.TrackEvent)> withdrawn =
        [
            .. Events.Where(e => e.Withdrawn).Select(e => (e.Object, e.Event)),
        ];
        return withdrawn.Count == 0 ? Events : Events.Where(e => !withdrawn.Contains((e.Object, e.Event)));
    }

    /// <summary>How many rejections a correction picks.</summary>
    public long Count(Correction correction) =>
        correction.Action == CorrectionAction.Withdraw
            ? Rejections.Count(row => correction.PicksUnread(new(row.Source, row.Line)))
            : 0;

    /// <summary>Without the rejections of some held rows that have now been taken or withdrawn.</summary>
    public Findings Without(IReadOnlyCollection<V1.Rejection> mended)
    {
        Dictionary<(string, long, bool), int> left = mended.CountBy(Identity).ToDictionary();
        List<V1.Rejection> staying = [];
        foreach (V1.Rejection rejection in Rejections)
        {
            if (left.GetValueOrDefault(Identity(rejection)) > 0)
            {
                left[Identity(rejection)]--;
            }
            else
            {
                staying.Add(rejection);
            }
        }

        return this with
        {
            Rejections = [.. staying],
            RejectedObservations = RejectedObservations - mended.Count,
            Revision = Revision + 1,
        };

        static (string, long, bool) Identity(V1.Rejection row) => (row.Source, row.Line, row.IsObservation);
    }

    /// <summary>A withdrawal takes the rejections that it picks off the list, and its undoing puts them back.</summary>
    public Findings After(V1.CorrectionRecord record)
    {
        Correction correction = record.Correction.ToCorrection();
        V1.Rejection[] back = [.. Dismissed.Where(IsUndone).Select(dismissed => dismissed.Rejection)];
        V1.Rejection[] gone = [.. Rejections.Where(IsPicked)];
        return this with
        {
            Rejections = Rejections.RemoveAll(IsPicked).AddRange(back),
            RejectedObservations =
                RejectedObservations + back.Count(row => row.IsObservation) - gone.Count(row => row.IsObservation),
            Dismissed = Dismissed
                .RemoveAll(IsUndone)
                .AddRange(gone.Select(row => new Dismissed { Correction = record.Number, Rejection = row })),
            Revision = Revision + 1,
        };

        bool IsUndone(Dismissed dismissed) =>
            correction.Action == CorrectionAction.Undo && dismissed.Correction == correction.Undone;

        bool IsPicked(V1.Rejection row) =>
            correction.Action == CorrectionAction.Withdraw && correction.PicksUnread(new(row.Source, row.Line));
    }

    public Findings With(IEnumerable<V1.Rejection> refused, IEnumerable<V1.ObjectEvent> events)
    {
        V1.Rejection[] sorted =
        [
            .. refused
                .OrderBy(r => r.Source, StringComparer.Ordinal)
                .ThenBy(r => r.Line)
                .ThenBy(r => r.Reason, StringComparer.Ordinal),
        ];
        return this with
        {
            Rejections = Rejections.AddRange(sorted),
            Events = Events.AddRange(events),
            RejectedObservations = RejectedObservations + sorted.Count(rejection => rejection.IsObservation),
        };
    }

    public Findings Trimmed() =>
        this with
        {
            Rejections = Rejections.Newest(MostKept),
            Events = Events.Newest(MostKept),
            Dismissed = Dismissed.Newest(MostKept),
        };
}
