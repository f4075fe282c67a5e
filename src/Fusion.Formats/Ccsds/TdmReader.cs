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
        var carriers = new TdmCarriers();
        using var remarks = new Remarks(file);
        TdmSegment? segment = null;
        KvnLine last = default;
        foreach (KvnLine line in Kvn.Lines(file, "CCSDS_TDM_VERS"))
        {
            last = line;
            if (segment is null)
            {
                if (TdmSegment.IsMeasurement(line.Key) || TdmCarriers.Takes(line.Key))
                {
                    throw new InputException(line.Origin, $"{line.Key} stands outside DATA_START and DATA_STOP");
                }

                metadata = line.Key is "META_START" or "CCSDS_TDM_VERS" ? [] : metadata;
                Kvn.Keep(metadata, line, file);
                segment = line.Key == "DATA_START" ? new(metadata, line.Origin, earth, carriers, remarks) : null;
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
                throw new InputException(line.Origin, $"{line.Key} comes before the last segment's DATA_STOP");
            }
            else if (line.Key.Length == 0 || line.Value.Length == 0)
            {
                yield return new Rejection(line.Origin, "a data line is a keyword, =, a time and a number", line.Text);
            }
            else if (TdmCarriers.Takes(line.Key))
            {
                segment.TakeCarrier(line);
            }
            else if (!TdmSegment.IsMeasurement(line.Key))
            {
                // Any other keyword is named by the audit.
                if (Keywords.Tdm.Contains(line.Key))
                {
                    remarks.Add(line.Origin, $"{line.Key} stands among the data, so it is not used");
                }
            }
            else if (segment.Refusal(line.Key) is { } refusal)
            {
                yield return new Rejection(line.Origin, refusal, line.Text);
            }
            else
            {
                string slot = segment.Slot(line);
                if (
                    !open.TryGetValue(slot, out List<KvnLine>? lines)
                    || lines.Exists(other => TdmSegment.Clash(other, line))
                )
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
            throw new InputException(last.Origin, "the file ends before DATA_STOP; it may have been cut short");
        }

        if (last.Key != "DATA_STOP")
        {
            remarks.Add(last.Origin, "the file ends before a segment's data, so it may have been cut short");
        }

        if (carriers.FirstUnused is { } unused)
        {
            remarks.Add(unused, "TRANSMIT_FREQ is not used, since no RECEIVE_FREQ is of its signal");
        }
    }
}
