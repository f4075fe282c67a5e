namespace Fusion.Pipeline;

/// <summary>
/// What the readers have said of the cycle that is still open, so that the API is live between marks. It is not stored,
/// and no result rests on it.
/// </summary>
internal sealed class OpenCycle
{
    private readonly SortedDictionary<int, V1.ReaderProgress> _readers = [];
    private ImmutableDictionary<string, V1.TrackReport> _newer = [];
    private long _records;

    public void Note(V1.ReaderProgress progress, Ledger ledger)
    {
        _readers[progress.Partition] = new()
        {
            Partition = progress.Partition,
            Node = progress.Node,
            NextOffset = progress.NextOffset,
        };
        _records += progress.Records;
        _newer = _newer.SetItems(
            progress
                .Reports.Where(report =>
                    !(
                        (
                            _newer.GetValueOrDefault(report.Object) ?? ledger.Objects.GetValueOrDefault(report.Object)
                        )?.Version >= report.Version
                    )
                )
                .Select(report => KeyValuePair.Create(report.Object, report))
        );
    }

    /// <summary>Lets go of what the ledger now holds.</summary>
    public void Forget(Ledger ledger) =>
        _newer = _newer.RemoveRange(
            _newer
                .Values.Where(report => ledger.Objects.GetValueOrDefault(report.Object)?.Version >= report.Version)
                .Select(report => report.Object)
        );

    public V1.Standing Standing(Ledger ledger) =>
        new()
        {
            Mark = ledger.Mark,
            Offsets = { ledger.Offsets },
            Readers = { _readers.Values },
            Stations = { ledger.Stations.Values },
            Objects = ledger.Objects.Count + _newer.Keys.Count(name => !ledger.Objects.ContainsKey(name)),
            Waiting = ledger.Waiting.Length,
            RejectedObservations = ledger.RejectedObservations,
            Records = _records,
        };

    /// <summary>Works on another thread, on the reports as they are now.</summary>
    public Task<V1.CataloguePage> AnswerAsync(V1.CatalogueQuery query, Ledger ledger)
    {
        ImmutableDictionary<string, V1.TrackReport> newer = _newer;
        return Task.Run(() => Catalogue.Answer(query, ledger, ledger.Objects.SetItems(newer).Values));
    }
}
