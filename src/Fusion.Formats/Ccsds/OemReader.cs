namespace Fusion.Formats;

/// <summary>
/// The CCSDS Orbit Ephemeris Message (502.0-B-3). Covariances follow their segment's states, so the file is read twice,
/// side by side.
/// </summary>
internal static class OemReader
{
    private enum Part
    {
        Header,
        States,
        Covariances,
    }

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth)
    {
        using var covariances = new Covariances(Blocks(file.Quiet(), earth).GetEnumerator());
        foreach (var (segment, metadata, _, line) in Body(file, earth).Where(row => row.Part == Part.States))
        {
            yield return Item(line, metadata, epoch => covariances.Find(segment, epoch));
        }

        long unused = covariances.Unused();
        if (unused > 0)
        {
            yield return new Notice(
                new(file.Name, 0),
                $"covariances that have no state of their own epoch are not used ({unused:N0})"
            );
        }
    }

    private static IEnumerable<Block> Blocks(InputFile file, Earth earth)
    {
        Block? block = null;
        foreach (var (segment, metadata, _, line) in Body(file, earth).Where(row => row.Part == Part.Covariances))
        {
            if (line.Key == "EPOCH")
            {
                if (block is not null)
                {
                    yield return block;
                }

                block = new(segment, Fields.Essential(line.Origin, () => metadata.Clock.Read(line.Value, "EPOCH")));
            }
            else if (block is null || block.Segment != segment || block.Numbers.Count > 36)
            {
                throw new InputException(line.Origin, "the covariance has no EPOCH");
            }
            else if (line.Key == "COV_REF_FRAME")
            {
                block.Frame = line.Value;
            }
            else
            {
                block.Numbers.AddRange(Fields.Words(line.Text));
            }
        }

        if (block is not null)
        {
            yield return block;
        }
    }

    private static InputItem Item(KvnLine line, OrbitMetadata metadata, Func<Epoch, Block?> covariance)
    {
        try
        {
            string[] words = Fields.Words(line.Text);
            Epoch epoch = words.Length is 7 or 10
                ? metadata.Clock.Read(words[0], "the epoch")
                : throw new FormatException("a state is an epoch and six or nine numbers");
            if (line.Unfinished && epoch < metadata.Stop)
            {
                throw new FormatException("the file is cut short: it ends in this line, before its STOP_TIME");
            }

            Prior prior = metadata.ToPrior(
                epoch,
                [.. Kvn.Axes.Select((axis, i) => Kvn.Measure(words[i + 1], axis, i < 3 ? "km" : "km/s"))],
                line.Origin
            );
            if (covariance(epoch) is not { } block)
            {
                return new PriorItem(prior);
            }

            if (block.Numbers.Count != 21)
            {
                throw new FormatException($"the covariance of this epoch has {block.Numbers.Count} numbers, not 21");
            }

            return new PriorItem(
                metadata.WithCovariance(
                    prior,
                    [.. Kvn.Covariance.Select((entry, i) => Kvn.Measure(block.Numbers[i], entry.Key, entry.Unit))],
                    block.Frame
                )
            );
        }
        catch (FormatException error)
        {
            return new Rejection(line.Origin, error.Message, line.Text) { IsObservation = false };
        }
    }

    /// <summary>The lines of states and covariances, each with its segment.</summary>
    private static IEnumerable<(int Segment, OrbitMetadata Metadata, Part Part, KvnLine Line)> Body(
        InputFile file,
        Earth earth
    )
    {
        Dictionary<string, KvnLine> keywords = [];
        OrbitMetadata? metadata = null;
        int segment = 0;
        Part part = Part.Header;
        KvnLine? lastState = null;
        foreach (KvnLine line in Kvn.Lines(file, "CCSDS_OEM_VERS"))
        {
            if (line.Key is "META_START" or "CCSDS_OEM_VERS")
            {
                NoteEarlyEnd(file, metadata, lastState);
                lastState = null;
                keywords = [];
                metadata = null;
                part = Part.Header;
            }
            else if (line.Key == "META_STOP")
            {
                metadata = new(keywords, line.Origin, earth, file);
                segment = segment + 1;
                part = Part.States;
            }
            else if (metadata is null)
            {
                Kvn.Keep(
                    keywords,
                    line.Key.Length > 0
                        ? line
                        : throw new InputException(line.Origin, "a state comes before META_STOP"),
                    file
                );
            }
            else if (line.Key is "COVARIANCE_START" or "COVARIANCE_STOP")
            {
                part = line.Key == "COVARIANCE_START" ? Part.Covariances : Part.States;
            }
            else
            {
                lastState = part == Part.States ? line : lastState;
                yield return (segment, metadata, part, line);
            }
        }

        NoteEarlyEnd(file, metadata, lastState);
        if (part != Part.States || lastState is null)
        {
            string lacking = part == Part.Covariances ? "COVARIANCE_STOP" : "a segment's states";
            file.Notify($"the file ends before {lacking}, so it may have been cut short");
        }
    }

    private static void NoteEarlyEnd(InputFile file, OrbitMetadata? metadata, KvnLine? lastState)
    {
        // Producers round the times in the metadata, to the second at worst.
        const double rounding = 1;
        if (
            metadata?.Stop is { } stop
            && lastState is { } line
            && metadata.Clock.TryRead(Fields.Words(line.Text)[0]) is { } epoch
            && stop - epoch > rounding
        )
        {
            file.Notify(
                line.Origin,
                $"the states end {stop - epoch:N0} s before STOP_TIME, so the file may have been cut short"
            );
        }
    }

    private sealed record Block(int Segment, Epoch Epoch)
    {
        public string Frame { get; set; } = "";

        public List<string> Numbers { get; } = [];

        public bool Used { get; set; }
    }

    /// <summary>
    /// A window that slides over the covariances. The standard has them in time order, and within the window any order
    /// will do.
    /// </summary>
    private sealed class Covariances(IEnumerator<Block> blocks) : IDisposable
    {
        private const int Width = 1000;

        private readonly Queue<Block> _window = [];
        private readonly Dictionary<(int, Epoch), Block> _index = [];
        private Block? _next;
        private long _unused;

        private Block? Next => _next ??= blocks.MoveNext() ? blocks.Current : null;

        public Block? Find(int segment, Epoch epoch)
        {
            while (Next is { } block && Reaches(block, segment, epoch))
            {
                if (_window.Count == Width)
                {
                    Block oldest = _window.Dequeue();
                    _index.Remove((oldest.Segment, oldest.Epoch));
                }

                _index[(block.Segment, block.Epoch)] = block;
                _window.Enqueue(block);
                _next = null;
                _unused = _unused + 1;
            }

            if (_index.TryGetValue((segment, epoch), out Block? found) && !found.Used)
            {
                found.Used = true;
                _unused = _unused - 1;
            }

            return found;
        }

        /// <summary>Reads on to the end.</summary>
        public long Unused()
        {
            for (; Next is not null; _next = null)
            {
                _unused++;
            }

            return _unused;
        }

        public void Dispose() => blocks.Dispose();

        /// <summary>Whether the window should slide on to a block, for a state of this segment and epoch.</summary>
        private bool Reaches(Block block, int segment, Epoch epoch)
        {
            bool hasRoom = _window.Count < Width || _window.Peek().Segment < segment;
            return block.Segment < segment || (block.Segment == segment && (block.Epoch <= epoch || hasRoom));
        }
    }
}
