using System.Buffers;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// A log in one file: its settings, then its messages cycle by cycle with one copy of each mark.
/// <see cref="LogFormat"/> gives the bytes.
/// </summary>
internal static class Recording
{
    public const string MediaType = "application/vnd.fusion.recording";

    /// <summary>The first format version whose recordings close with an end record.</summary>
    private const int EndsFromVersion = 2;

    /// <summary>What closes a whole recording.</summary>
    public static ReadOnlyMemory<byte> End { get; } = Records([new() { End = new() }]);

    /// <summary>A whole recording.</summary>
    public static ReadOnlyMemory<byte> Bytes(IEnumerable<V1.LogMessage> messages) =>
        (byte[])[.. Beginning(messages).Span, .. End.Span];

    /// <summary>The header and the first records.</summary>
    public static ReadOnlyMemory<byte> Beginning(IEnumerable<V1.LogMessage> messages) =>
        (byte[])[.. LogFormat.Header(), .. Records(messages).Span];

    public static ReadOnlyMemory<byte> Records(IEnumerable<V1.LogMessage> messages)
    {
        var buffer = new ArrayBufferWriter<byte>();
        foreach (V1.LogMessage message in messages)
        {
            LogFormat.Write(buffer, message);
        }

        return buffer.WrittenMemory;
    }

    /// <summary>A recording's first model, with the parts that continue it. Null if it holds none.</summary>
    public static V1.Model? ModelOf(IEnumerable<V1.LogMessage> messages)
    {
        V1.Model[] models =
        [
            .. messages.Select(message => message.Model).OfType<V1.Model>().SkipWhile(model => model.Continued),
        ];
        if (models.Length == 0)
        {
            return null;
        }

        V1.Model[] parts = [.. models.Skip(1).TakeWhile(model => model.Continued)];
        return parts.Length == 0
            ? models[0]
            : models[0].WithTables(EnvironmentTables.Merge(parts.Select(EnvironmentTables.Tables)));
    }

    /// <summary>Passes the messages on, and writes them to a recording as they go by.</summary>
    public static IEnumerable<V1.LogMessage> Tee(IEnumerable<V1.LogMessage> messages, V1.Model model, Stream into)
    {
        into.Write(Beginning([new() { Model = model }]).Span);
        foreach (V1.LogMessage[] chunk in messages.Chunk(1000))
        {
            into.Write(Records(chunk).Span);
            foreach (V1.LogMessage message in chunk)
            {
                yield return message;
            }
        }

        into.Write(End.Span);
        into.Flush();
    }

    /// <param name="cutShort">
    /// Told where the whole records end, if the file is cut inside a record or between two.
    /// </param>
    /// <exception cref="InputException">The file is no recording, is damaged, or is from a newer Fusion.</exception>
    public static IEnumerable<V1.LogMessage> Read(InputFile file, Action<long> cutShort)
    {
        using Stream stream = file.OpenBytes();
        bool whole = LogFormat.CheckHeader(stream, file.Name) < EndsFromVersion;
        for (long end = stream.Length, at = stream.Position; at < end; at = stream.Position)
        {
            if (LogFormat.Read(stream, file.Name) is not { } bytes)
            {
                cutShort(at);
                yield break;
            }

            V1.LogMessage message = Parse(bytes, at);
            whole |= message.End is not null;
            if (message.End is null)
            {
                yield return message;
            }
        }

        if (!whole)
        {
            cutShort(stream.Length);
        }

        V1.LogMessage Parse(byte[] bytes, long at)
        {
            try
            {
                return V1.LogMessage.Parser.ParseFrom(bytes);
            }
            catch (InvalidProtocolBufferException)
            {
                throw new InputException(file.Name, $"the record at byte {at} is not a fusion.v1.LogMessage");
            }
        }
    }

    /// <summary>As <see cref="Read"/>, but a message that is wrong in itself becomes a rejection.</summary>
    public static IEnumerable<V1.LogMessage> Checked(InputFile file, Action<long> cutShort) =>
        Read(file, cutShort)
            .Select((message, i) => Decoder.Decode(new(i + 1, 0, message.ToByteArray()), file.Name).Message);

    /// <summary>A recording's messages for a finite job: they end in the mark that settles whatever waits.</summary>
    /// <param name="cycleLength">Lay the marks anew at this length, in seconds. Null keeps the recorded ones.</param>
    public static IEnumerable<V1.LogMessage> ForReplay(IEnumerable<V1.LogMessage> messages, double? cycleLength = null)
    {
        messages = messages.Where(message => message.Model is null);
        V1.Mark? last = null;
        Epoch? newest = null;
        bool settled = false;
        if (cycleLength is { } length)
        {
            messages = new MarkWriter(length).Interleave(messages.Where(message => message.Mark is null));
        }

        foreach (V1.LogMessage message in messages)
        {
            if (message.Mark is { } mark && mark.Sequence != (last?.Sequence ?? 0) + 1)
            {
                throw new InputException(
                    "the recording",
                    $"mark {mark.Sequence} follows mark {last?.Sequence ?? 0}, so part of it is missing or repeated"
                );
            }

            Epoch? time = (message.Mark?.Time ?? message.Observation?.Time)?.ToEpoch();
            last = message.Mark ?? last;
            newest = time is null || time <= newest ? newest : time;
            settled = message.Mark is { Flush: true };
            yield return message;
        }

        if (!settled)
        {
            yield return new()
            {
                Mark = new()
                {
                    Sequence = (last?.Sequence ?? 0) + 1,
                    Time = newest?.ToWire(),
                    Flush = true,
                },
            };
        }
    }
}
