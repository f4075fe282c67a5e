namespace Fusion.Formats;

/// <summary>The CCSDS Tracking Data Message (503.0-B-2). Data lines of one segment and one time, next to each other, make one observation.</summary>
internal static class TdmReader
{
    public static IEnumerable<InputItem> Read(InputFile file)
    {
        Dictionary<string, KvnLine> metadata = [];
        TdmSegment? segment = null;
        List<KvnLine> group = [];
        Origin last = default;
        foreach (KvnLine line in Kvn.Lines(file))
        {
            last = line.Origin;
            if (group.Count > 0 && (TdmSegment.TimeTag(line) != TdmSegment.TimeTag(group[0]) || group.Any(other => other.Key == line.Key)))
            {
                yield return segment!.Read(group);
                group.Clear();
            }

            switch (line.Key)
            {
                case "META_START":
                    metadata.Clear();
                    break;
                case "DATA_START":
                    segment = new TdmSegment(metadata, line.Origin);
                    break;
                case "DATA_STOP":
                    segment = null;
                    break;
                case var _ when segment is not null:
                    group.Add(line);
                    break;
                default:
                    metadata[line.Key] = line;
                    break;
            }
        }

        if (segment is not null)
        {
            throw new InputException(last, "the file ends before DATA_STOP; it may have been cut short");
        }
    }
}
