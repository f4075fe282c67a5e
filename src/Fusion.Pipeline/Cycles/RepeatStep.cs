using System.Text;
using Google.Protobuf;
using Block = Fusion.V1.UntaggedMemory.Types.Block;

namespace Fusion.Pipeline;

/// <param name="Blocks">The untagged observations of the newest cycles, oldest first.</param>
internal sealed record UntaggedMemory(ImmutableList<Block> Blocks, long Duplicates);

/// <summary>
/// Drops the untagged observations that were sent before, exactly or with fewer digits. No tracker could do that: a
/// second sending might be given to another object, or start a new one.
/// </summary>
internal sealed class RepeatStep : IStep<UntaggedMemory>
{
    /// <summary>About 20 MB. The oldest cycles go first.</summary>
    private const int MostRemembered = 500_000;

    public string Name => "repeats";

    public UntaggedMemory Initial { get; } = new([], 0);

    /// <param name="untagged">In time order.</param>
    public static (UntaggedMemory Memory, List<Sighting> Fresh) Sift(
        UntaggedMemory memory,
        IReadOnlyList<Sighting> untagged
    )
    {
        var newest = new Block();
        List<Sighting> fresh = [];
        Block[] overlapping =
        [
            .. memory.Blocks.Where(block => untagged.Count > 0 && Overlaps(block, untagged[0], untagged[^1])),
        ];
        Dictionary<(Station, Station?), uint> stations = [];
        foreach (Sighting seen in untagged)
        {
            Row row = Row.Of(seen, stations);
            if (!overlapping.Any(block => Holds(block, row, sameCycle: false)) && !Holds(newest, row, sameCycle: true))
            {
                row.AddTo(newest);
                fresh.Add(seen);
            }
        }

        ImmutableList<Block> blocks = fresh.Count == 0 ? memory.Blocks : memory.Blocks.Add(newest);
        for (int rows = blocks.Sum(block => block.TaiNs.Count); rows > MostRemembered && blocks.Count > 1; )
        {
            rows -= blocks[0].TaiNs.Count;
            blocks = blocks.RemoveAt(0);
        }

        return (new(blocks, memory.Duplicates + untagged.Count - fresh.Count), fresh);
    }

    public Task<(UntaggedMemory State, V1.StageOutput Output)> AdvanceAsync(
        UntaggedMemory state,
        V1.StageInput input,
        NodeContext node,
        CancellationToken cancel
    )
    {
        var (next, fresh) = Sift(state, input.Untagged.ToSightings());
        bool hasRepeats = next.Duplicates > state.Duplicates;
        return Task.FromResult((next, new V1.StageOutput { Untagged = hasRepeats ? fresh.ToWire() : input.Untagged }));
    }

    /// <summary>How many of some observations would be repeats; or how many there have been.</summary>
    public IMessage Answer(UntaggedMemory state, object query) =>
        new V1.RowCount
        {
            Rows = query is V1.Sightings asked
                ? Sift(state with { Duplicates = 0 }, asked.ToSightings()).Memory.Duplicates
                : state.Duplicates,
        };

    public ByteString Save(UntaggedMemory state) => SaveChange(Initial, state);

    public UntaggedMemory Load(ByteString saved) => LoadChange(Initial, saved);

    public ByteString SaveChange(UntaggedMemory before, UntaggedMemory after)
    {
        int kept = after.Blocks.KeptFrom(before.Blocks);
        return new V1.UntaggedMemory
        {
            KeptBlocks = kept,
            Blocks = { after.Blocks.Skip(kept) },
            Duplicates = after.Duplicates,
        }.ToByteString();
    }

    public UntaggedMemory LoadChange(UntaggedMemory before, ByteString change)
    {
        V1.UntaggedMemory w = V1.UntaggedMemory.Parser.ParseFrom(change);
        return new(before.Blocks.Newest(w.KeptBlocks).AddRange(w.Blocks), w.Duplicates);
    }

    private static bool Overlaps(Block block, Sighting first, Sighting last) =>
        new Epoch(block.TaiNs[0]) - last.Observation.Time < Rounding.CoarsestTime
        && first.Observation.Time - new Epoch(block.TaiNs[^1]) < Rounding.CoarsestTime;

    /// <param name="sameCycle">Then one file's rows are no repeats of one another here, however near they are.</param>
    private static bool Holds(Block block, Row row, bool sameCycle)
    {
        long earliest = (row.Time - Rounding.CoarsestTime).TaiNanoseconds;
        long latest = (row.Time + Rounding.CoarsestTime).TaiNanoseconds;
        for (int i = FirstAfter(block, earliest); i < block.TaiNs.Count && block.TaiNs[i] < latest; i++)
        {
            if (
                block.Stations[i] == row.Stations
                && !(sameCycle && block.Sources[i] == row.Source)
                && row.Agrees(block, i)
            )
            {
                return true;
            }
        }

        return false;
    }

    private static int FirstAfter(Block block, long time)
    {
        int low = 0;
        for (int high = block.TaiNs.Count; low < high; )
        {
            int middle = (low + high) / 2;
            if (block.TaiNs[middle] > time)
            {
                high = middle;
            }
            else
            {
                low = middle + 1;
            }
        }

        return low;
    }

    /// <summary>
    /// What is remembered of an observation. Two quantities tell it from any other return of its instant.
    /// </summary>
    private readonly record struct Row(
        Epoch Time,
        uint Stations,
        uint Source,
        Quantity First,
        double FirstValue,
        Quantity Second,
        double SecondValue
    )
    {
        /// <param name="checksums">Of the stations' definitions, so far.</param>
        public static Row Of(Sighting sighting, Dictionary<(Station, Station?), uint> checksums)
        {
            if (!checksums.TryGetValue((sighting.Receiver, sighting.Transmitter), out uint stations))
            {
                byte[] definitions =
                [
                    .. sighting.Receiver.ToWire().ToByteArray(),
                    .. sighting.Transmitter?.ToWire().ToByteArray() ?? [],
                ];
                stations = LogFormat.Checksum(definitions);
                checksums[(sighting.Receiver, sighting.Transmitter)] = stations;
            }

            Observation seen = sighting.Observation;
            Quantity[] measured = [.. Observation.Quantities.Where(quantity => seen[quantity] is not null).Take(2)];
            uint source = LogFormat.Checksum(Encoding.UTF8.GetBytes(seen.Origin.Source));
            return new(
                seen.Time,
                stations,
                source,
                measured[0],
                seen[measured[0]]!.Value,
                measured[^1],
                seen[measured[^1]]!.Value
            );
        }

        public bool Agrees(Block block, int i) =>
            (Quantity)block.FirstQuantities[i] == First
            && (Quantity)block.SecondQuantities[i] == Second
            && Rounding.Agree(new Epoch(block.TaiNs[i]), Time)
            && Rounding.Agree(block.FirstValues[i], FirstValue, First)
            && Rounding.Agree(block.SecondValues[i], SecondValue, Second);

        public void AddTo(Block block)
        {
            block.TaiNs.Add(Time.TaiNanoseconds);
            block.Stations.Add(Stations);
            block.Sources.Add(Source);
            block.FirstQuantities.Add((V1.Quantity)First);
            block.FirstValues.Add(FirstValue);
            block.SecondQuantities.Add((V1.Quantity)Second);
            block.SecondValues.Add(SecondValue);
        }
    }
}
