namespace Fusion.Pipeline;

/// <summary>
/// The coordinator of format version 1, as of its last closed cycle. A cycle that it had gathered but not closed is
/// left out: the readers bring it again from the log, and the steps that had finished it give their stored outputs.
/// </summary>
internal sealed class Version1Ledger
{
    private readonly Dictionary<string, V1.TrackReport> _objects;

    public Version1Ledger(Version1Actor coordinator)
    {
        var stored = (V1.Ledger?)coordinator.Snapshot ?? new() { Mark = new() };
        _objects = stored.Objects.ToDictionary(report => report.Object);
        Routing = new()
        {
            Routing = new()
            {
                Stations = { stored.Stations },
                Designators = { stored.Designators },
                Waiting = stored.Waiting.Count,
            },
            Waiting = { stored.Waiting },
        };
        Book = new()
        {
            Mark = stored.Mark,
            Offsets = { stored.Offsets },
            Routing = Routing.Routing,
        };
        Findings = new([.. stored.Rejections], [.. stored.Events], stored.RejectedObservations);
        Hypotheses = stored.Hypotheses ?? new();
        foreach (
            var (gathered, closed) in coordinator
                .Inputs.OfType<V1.CycleGathered>()
                .Zip(coordinator.Inputs.OfType<V1.CycleClosed>())
        )
        {
            Close(gathered, closed);
        }
    }

    public V1.CycleBook Book { get; private set; }

    public V1.RoutingState Routing { get; private set; }

    public Findings Findings { get; private set; }

    public V1.Hypotheses Hypotheses { get; private set; }

    /// <summary>An object's report as of the last closed cycle.</summary>
    public V1.TrackReport? ReportOf(string name) => _objects.GetValueOrDefault(name);

    public string? NameOf(string trackerId) =>
        _objects.Keys.FirstOrDefault(name => EntityIds.Stored(EntityIds.Tracker, name) == trackerId);

    private void Close(V1.CycleGathered gathered, V1.CycleClosed closed)
    {
        List<V1.Rejection> refused = [.. gathered.Partitions.SelectMany(part => part.Rejections), .. closed.Rejections];
        Note(gathered.Partitions.SelectMany(part => part.Reports), refused);

        string[] used = Designators.InUse(Routing.Routing, gathered);
        var holders = _objects
            .Values.Where(_ => used.Length > 0)
            .OrderBy(report => report.Object, StringComparer.Ordinal)
            .Select(report => (report.Object, report.Designator));
        (Routing, V1.StageOutput routed) = RoutingStep.Route(
            Routing,
            gathered,
            Designators.Resolve(used, holders),
            corrections: []
        );
        Note(closed.Reports, refused);

        Findings = Findings.With(refused.Concat(routed.Rejections), closed.Events).Trimmed();
        Hypotheses = gathered.Partitions.LastOrDefault(part => part.Hypotheses is not null)?.Hypotheses ?? Hypotheses;
        Book = new()
        {
            Mark = gathered.Partitions[0].Mark,
            Offsets = { gathered.Partitions.ToDictionary(part => part.Partition, part => part.NextOffset) },
            Routing = Routing.Routing,
        };
    }

    private void Note(IEnumerable<V1.TrackReport> reports, List<V1.Rejection> refused)
    {
        foreach (V1.TrackReport report in reports.OrderBy(report => report.Version))
        {
            // A tracker repeats a cycle's refusals in every report of that cycle.
            V1.TrackReport? last = ReportOf(report.Object);
            refused.AddRange(report.Rejections.Skip(last?.Cycle == report.Cycle ? last.Rejections.Count : 0));
            _objects[report.Object] = report;
        }
    }
}
