using System.Text;
using Akka.Actor;
using Akka.Cluster.Sharding;

namespace Fusion.Pipeline;

/// <summary>One object's tracker: it orders, persists and replies, and leaves the rest to <see cref="TrackerState"/>.</summary>
internal sealed class TrackerActor : SnapshottingActor
{
    public const int Shards = 32;
    private const int BatchesPerSnapshot = 16;

    private TrackerState _state;

    public TrackerActor(string entityId, NodeSettings settings)
        : base($"tracker-{entityId}")
    {
        _state = TrackerState.Empty("");
        Recover<V1.TrackerBatch>(Take);
        Command<V1.TrackerBatch>(batch => _state.HasTaken(batch), _ => Sender.Tell(_state.Report()));
        Command<V1.TrackerBatch>(batch => Persist(batch, _ =>
        {
            Take(batch);
            Sender.Tell(_state.Report());
            SnapshotEvery(BatchesPerSnapshot, () => _state);
        }));
        Command<V1.TrackQuery>(query =>
            Sender.Tell(new TrackerAnswer(new(_state.Track, Ephemeris.Of(_state.Track, settings.Tracking, [.. query.Times.Select(InputWire.ToEpoch)]), _state.Duplicates))));

        void Take(V1.TrackerBatch batch) => _state = (_state.Version == 0 ? TrackerState.Empty(batch.Object) : _state).Take(batch, settings);
    }

    public static IMessageExtractor Extractor { get; } = HashCodeMessageExtractor.Create(Shards, message => message switch
    {
        V1.TrackerBatch batch => EntityId(batch.Object),
        V1.TrackQuery query => EntityId(query.Object),
        _ => null,
    });

    /// <summary>An id that is safe in an actor path and short enough for a database key, for an object of any name.</summary>
    public static string EntityId(string name) => name.Length <= 64 && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '-') ? name
        : "_" + Convert.ToHexStringLower(System.Security.Cryptography.SHA256.HashData(Encoding.UTF8.GetBytes(name)));

    protected override void Restore(object snapshot) => _state = snapshot as TrackerState ?? TrackerState.From((V1.TrackerSnapshot)snapshot);
}
