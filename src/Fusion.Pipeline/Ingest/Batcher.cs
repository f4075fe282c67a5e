namespace Fusion.Pipeline;

/// <summary>Sorts one sender's inputs into a batch for each object, with the stations that they name.</summary>
/// <param name="extraHistory">As in <see cref="V1.Routing.ExtraHistoryS"/>.</param>
internal sealed class Batcher(string sender, long cycle, double extraHistory = 0)
{
    /// <summary>Begins the name of a sender that is a partition's reader. Any other is a step of the cycle.</summary>
    private const string ReaderPrefix = "partition-";

    /// <summary>A step's offset is its cycle, shifted by this many bits, plus the item's place in its batch.</summary>
    private const int CycleShift = 28;

    private readonly Dictionary<string, V1.TrackerBatch> _batches = [];

    public IReadOnlyCollection<V1.TrackerBatch> Batches => _batches.Values;

    public static string Reader(int partition) => FormattableString.Invariant($"{ReaderPrefix}{partition}");

    public static bool IsReader(string sender) => sender.StartsWith(ReaderPrefix, StringComparison.Ordinal);

    public void Add(long offset, V1.Rebuild rebuild) =>
        For(rebuild.Object).Items.Add(new V1.TrackerBatch.Types.Item { Offset = offset, Rebuild = rebuild });

    public void Add(long offset, V1.Prior prior) =>
        For(prior.Object).Items.Add(new V1.TrackerBatch.Types.Item { Offset = offset, Prior = prior });

    public void Add(long offset, V1.Observation observation, V1.Station receiver, V1.Station? transmitter)
    {
        V1.TrackerBatch batch = For(observation.Object);
        batch.Items.Add(new V1.TrackerBatch.Types.Item { Offset = offset, Observation = observation });
        foreach (V1.Station? station in (ReadOnlySpan<V1.Station?>)[receiver, transmitter])
        {
            if (station is not null && !batch.Stations.Any(known => known.Name == station.Name))
            {
                batch.Stations.Add(station);
            }
        }
    }

    /// <summary>Adds what a step of the cycle hands to a tracker. Its offsets count up inside the cycle.</summary>
    public void Add(string name, IEnumerable<Sighting> sightings)
    {
        foreach (Sighting sighting in sightings)
        {
            Add(
                NextOffset(name),
                (sighting.Observation with { Object = name }).ToWire(),
                sighting.Receiver.ToWire(),
                sighting.Transmitter?.ToWire()
            );
        }
    }

    public void Add(Prior prior) => Add(NextOffset(prior.Object), prior.ToWire());

    public void AddBreakup(string parent, Epoch time) =>
        For(parent).Items.Add(new V1.TrackerBatch.Types.Item { Offset = NextOffset(parent), BrokeUp = time.ToWire() });

    /// <summary>Empties an object whose passes a step has given to another. No correction has its number.</summary>
    public void Merge(string name, string into)
    {
        var merge = new V1.Correction
        {
            Action = V1.Correction.Types.Action.Merge,
            Object = name,
            Target = into,
        };
        For(name)
            .Items.Add(
                new V1.TrackerBatch.Types.Item
                {
                    Offset = NextOffset(name),
                    Amendment = new() { Correction = merge },
                }
            );
    }

    private long NextOffset(string name) => (cycle << CycleShift) + For(name).Items.Count;

    private V1.TrackerBatch For(string name) =>
        _batches.TryGetValue(name, out V1.TrackerBatch? batch)
            ? batch
            : _batches[name] = new()
            {
                Object = name,
                Sender = sender,
                Cycle = cycle,
                ExtraHistoryS = extraHistory,
            };
}
