namespace Fusion.Formats;

/// <summary>
/// The CCSDS Orbit Ephemeris Message (502.0-B-3). Covariances follow their segment's states, so a first reading gathers them and a second streams the states.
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
        Dictionary<(int, Epoch), Block> covariances = [];
        Block? block = null;
        foreach (var (segment, metadata, _, line) in Body(file, earth).Where(row => row.Part == Part.Covariances))
        {
            if (line.Key == "EPOCH")
            {
                covariances[(segment, Fields.Essential(line.Origin, () => Fields.Time(line.Value, "EPOCH", metadata.Scale)))] = block = new();
            }
            else if (block is not null && line.Key == "COV_REF_FRAME")
            {
                block.Frame = line.Value;
            }
            else
            {
                (block ?? throw new InputException(line.Origin, "the covariance has no EPOCH")).Numbers.AddRange(Words(line.Text));
            }
        }

        bool told = false;
        foreach (var (segment, metadata, _, line) in Body(file, earth).Where(row => row.Part == Part.States))
        {
            foreach (InputItem item in (InputItem[])[.. told ? [] : metadata.Notices, .. Items(line, metadata, epoch => covariances.GetValueOrDefault((segment, epoch)))])
            {
                yield return item;
            }

            told |= metadata.Notices.Any();
        }
    }

    private static InputItem[] Items(KvnLine line, OrbitMetadata metadata, Func<Epoch, Block?> covariance)
    {
        try
        {
            string[] words = Words(line.Text);
            Epoch epoch = words.Length is 7 or 10 ? Fields.Time(words[0], "the epoch", metadata.Scale) : throw new FormatException("a state is an epoch and six or nine numbers");
            Prior prior = metadata.ToPrior(epoch, [.. Kvn.Axes.Select((axis, i) => Kvn.Measure(words[i + 1], axis, i < 3 ? "km" : "km/s"))], line.Origin);
            return covariance(epoch) is not { } block ? [new PriorItem(prior)]
                : block.Numbers.Count != 21 ? throw new FormatException($"the covariance of this epoch has {block.Numbers.Count} numbers, not 21")
                : metadata.WithCovariance(prior, [.. Kvn.Covariance.Select((entry, i) => Kvn.Measure(block.Numbers[i], entry.Key, entry.Unit))], block.Frame);
        }
        catch (FormatException error)
        {
            return [new Rejection(line.Origin, error.Message, line.Text) { IsObservation = false }];
        }
    }

    /// <summary>The lines of states and covariances, each with its segment.</summary>
    private static IEnumerable<(int Segment, OrbitMetadata Metadata, Part Part, KvnLine Line)> Body(InputFile file, Earth earth)
    {
        Dictionary<string, KvnLine> keywords = [];
        OrbitMetadata? metadata = null;
        var (segment, part) = (0, Part.Header);
        foreach (KvnLine line in Kvn.Lines(file))
        {
            if (line.Key is "META_START" or "CCSDS_OEM_VERS")
            {
                (keywords, metadata, part) = ([], null, Part.Header);
            }
            else if (line.Key == "META_STOP")
            {
                (metadata, segment, part) = (new(keywords, line.Origin, earth), segment + 1, Part.States);
            }
            else if (metadata is null)
            {
                keywords[line.Key] = line.Key.Length > 0 ? line : throw new InputException(line.Origin, "a state comes before META_STOP");
            }
            else if (line.Key is "COVARIANCE_START" or "COVARIANCE_STOP")
            {
                part = line.Key == "COVARIANCE_START" ? Part.Covariances : Part.States;
            }
            else
            {
                yield return (segment, metadata, part, line);
            }
        }
    }

    private static string[] Words(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    private sealed class Block
    {
        public string Frame { get; set; } = "";

        public List<string> Numbers { get; } = [];
    }
}
