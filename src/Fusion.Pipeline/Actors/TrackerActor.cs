using System.Text;
using Akka.Actor;
using Akka.Cluster.Sharding;

namespace Fusion.Pipeline;

/// <summary>
/// One object's tracker: it orders, persists and replies, and leaves the rest to <see cref="TrackerState"/>.
/// </summary>
internal sealed class TrackerActor : SnapshottingActor
{
    public const int Shards = 32;
    private const int BatchesPerSnapshot = 16;

    private readonly NodeSettings _settings;
    private readonly AnalysisStore _analyses;
    private readonly TrackingModel _model;

    /// <summary>
    /// Batches from the journal, which are taken again at the first command, once the density analyses that they need
    /// are at hand.
    /// </summary>
    private readonly List<V1.TrackerBatch> _recovered = [];
    private TrackerState _state = TrackerState.Empty("");

    public TrackerActor(string entityId, NodeSettings settings)
        : base($"tracker-{entityId}")
    {
        _settings = settings;
        _analyses = AnalysisStore.Of(Context.System, settings);
        _model = settings.Tracking with { Corrections = _analyses.Before };
        Recover<V1.TrackerBatch>(_recovered.Add);
        Command<V1.TrackerBatch>(
            batch => !_analyses.Covers(NewestCycle(batch)),
            batch => AfterRefresh(batch, NewestCycle(batch))
        );
        Command<V1.TrackerBatch>(batch => Recovered().HasTaken(batch), _ => Sender.Tell(_state.Report()));
        Command<V1.TrackerBatch>(batch => Persist(batch, _ =>
            {
                Take(batch);
                Sender.Tell(_state.Report());
                SnapshotEvery(BatchesPerSnapshot, () => _state);
            }));
        Command<V1.TrackQuery>(query => AfterRefresh(new ReadyQuery([.. query.Times.Select(InputWire.ToEpoch)])));
        Command<ReadyQuery>(query =>
        {
            Track track = Recovered().Archive.Load(_state.Track);
            Sender.Tell(
                new TrackerAnswer(
                    new(
                        track,
                        Ephemeris.Of(track, _model with { Cycle = long.MaxValue }, query.Times),
                        _state.Duplicates
                    )
                )
            );
        });
    }

    public static IMessageExtractor Extractor { get; } =
        HashCodeMessageExtractor.Create(Shards, message => message switch
            {
                V1.TrackerBatch batch => EntityId(batch.Object),
                V1.TrackQuery query => EntityId(query.Object),
                _ => null,
            });

    /// <summary>
    /// An id that is safe in an actor path and short enough for a database key, for an object of any name.
    /// </summary>
    public static string EntityId(string name) =>
        name.Length <= 64 && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '-')
            ? name
            : "_"
                + Convert.ToHexStringLower(System.Security.Cryptography.SHA256.HashData(Encoding.UTF8.GetBytes(name)));

    protected override void Restore(object snapshot) =>
        _state = snapshot as TrackerState ?? TrackerState.From((V1.TrackerSnapshot)snapshot);

    private void AfterRefresh(object message, long cycle = 0) =>
        _analyses.RefreshAsync(cycle).PipeTo(Self, Sender, () => message);

    private long NewestCycle(V1.TrackerBatch batch) =>
        Math.Max(batch.Cycle, _recovered.LastOrDefault()?.Cycle ?? _state.Cycle);

    private TrackerState Recovered()
    {
        _recovered.ForEach(Take);
        _recovered.Clear();
        return _state;
    }

    private void Take(V1.TrackerBatch batch)
    {
        _state = (_state.Version == 0 ? TrackerState.Empty(batch.Object) : _state).Take(batch, _settings, _model);
        _state = _settings.History is null ? _state : _state.ArchivedIn(_settings.Archive);
    }

    private sealed record ReadyQuery(ImmutableArray<Epoch> Times);
}
