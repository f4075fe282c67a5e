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

    public static ReadOnlyMemory<byte> Bytes(IEnumerable<V1.LogMessage> messages, bool header = true)
    {
        var buffer = new ArrayBufferWriter<byte>();
        buffer.Write(header ? LogFormat.Header() : []);
        foreach (V1.LogMessage message in messages)
        {
            LogFormat.Write(buffer, message);
        }

        return buffer.WrittenMemory;
    }

    /// <summary>Passes the messages on, and writes them to a recording as they go by.</summary>
    public static IEnumerable<V1.LogMessage> Tee(IEnumerable<V1.LogMessage> messages, V1.Model model, Stream into)
    {
        into.Write(Bytes([new() { Model = model }]).Span);
        foreach (V1.LogMessage[] chunk in messages.Chunk(1000))
        {
            into.Write(Bytes(chunk, header: false).Span);
            foreach (V1.LogMessage message in chunk)
            {
                yield return message;
            }
        }

        into.Flush();
    }

    /// <param name="cutShort">Told where the last record begins, if the file ends inside it.</param>
    /// <exception cref="InputException">The file is no recording, is damaged, or is from a newer Fusion.</exception>
    public static IEnumerable<V1.LogMessage> Read(InputFile file, Action<long> cutShort)
    {
        using Stream stream = file.OpenBytes();
        LogFormat.CheckHeader(stream, file.Name);
        for (long end = stream.Length, at = stream.Position; at < end; at = stream.Position)
        {
            if (LogFormat.Read(stream, file.Name) is not { } bytes)
            {
                cutShort(at);
                yield break;
            }

            yield return Parse(bytes, at);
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
