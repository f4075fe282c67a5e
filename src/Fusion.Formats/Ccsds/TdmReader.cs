namespace Fusion.Formats;

/// <summary>
/// The CCSDS Tracking Data Message (503.0-B-2). The data lines of one segment and one time tag make one observation, in
/// whatever order they come.
/// </summary>
internal static class TdmReader
{
    /// <summary>The observations that wait for more lines of their time.</summary>
    private const int MostWaiting = 20_000;

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth)
    {
        Dictionary<string, KvnLine> metadata = [];
        Dictionary<string, List<KvnLine>> open = [];
        Queue<List<KvnLine>> waiting = [];
        HashSet<string> told = [];
        TdmSegment? segment = null;
        Origin last = default;
        foreach (KvnLine line in Kvn.Lines(file, "CCSDS_TDM_VERS"))
        {
            last = line.Origin;
            if (segment is null)
            {
                metadata = line.Key == "META_START" ? [] : metadata;
                metadata[line.Key] = TdmSegment.IsMeasurement(line.Key)
                    ? throw new InputException(last, $"{line.Key} stands outside DATA_START and DATA_STOP")
                    : line;
                segment = line.Key == "DATA_START" ? new(metadata, last, earth) : null;
                foreach (string remark in segment?.Remarks().Where(told.Add) ?? [])
                {
                    yield return new Notice(last, remark);
                }
            }
            else if (line.Key == "DATA_STOP")
            {
                while (waiting.TryDequeue(out List<KvnLine>? lines))
                {
                    yield return segment.Read(lines);
                }

                segment = null;
                open = [];
            }
            else if (line.Key is "META_START" or "DATA_START")
            {
                throw new InputException(last, $"{line.Key} comes before the last segment's DATA_STOP");
            }
            else if (line.Key.Length == 0 || line.Value.Length == 0)
            {
                yield return new Rejection(last, "a data line is a keyword, =, a time and a number", line.Text);
            }
            else if (!TdmSegment.IsMeasurement(line.Key))
            {
                if (told.Add(line.Key))
                {
                    yield return new Notice(
                        last,
                        $"{line.Key} is not a measurement that Fusion uses, so its lines are passed over"
                    );
                }
            }
            else if (segment.Refusal(line.Key) is { } refusal)
            {
                yield return new Rejection(last, refusal, line.Text);
            }
            else
            {
                string slot = segment.Slot(line);
                if (!open.TryGetValue(slot, out List<KvnLine>? lines) || lines.Exists(other => other.Key == line.Key))
                {
                    lines = [];
                    open[slot] = lines;
                    waiting.Enqueue(lines);
                }

                lines.Add(line);
                if (waiting.Count > MostWaiting)
                {
                    List<KvnLine> oldest = waiting.Dequeue();
                    open.Remove(segment.Slot(oldest[0]));
                    yield return segment.Read(oldest);
                }
            }
        }

        if (segment is not null)
        {
            throw new InputException(last, "the file ends before DATA_STOP; it may have been cut short");
        }
    }
}
