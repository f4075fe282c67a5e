namespace Fusion.Pipeline;

/// <summary>Sorts one sender's inputs into a batch for each object, with the stations that they name.</summary>
internal sealed class Batcher(string sender, long cycle)
{
    private readonly Dictionary<string, V1.TrackerBatch> _batches = [];

    public IReadOnlyCollection<V1.TrackerBatch> Batches => _batches.Values;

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

    private long NextOffset(string name) => (cycle << 28) + For(name).Items.Count;

    private V1.TrackerBatch For(string name) =>
        _batches.TryGetValue(name, out V1.TrackerBatch? batch)
            ? batch
            : _batches[name] = new()
            {
                Object = name,
                Sender = sender,
                Cycle = cycle,
            };
}
