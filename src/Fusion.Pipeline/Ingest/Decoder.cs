using Google.Protobuf;
using Body = Fusion.V1.LogMessage.BodyOneofCase;

namespace Fusion.Pipeline;

/// <summary>A record of the log, decoded and checked.</summary>
internal readonly record struct Entry(long Offset, long Next, V1.LogMessage Message);

/// <summary>
/// Turns a record into a message that the actors can trust, or into a rejection that says where it stood and why.
/// </summary>
internal static class Decoder
{
    public const int MostBytes = 256 * 1024;
    public const int LongestName = Limits.NameLength;
    private const int LongestText = 2000;

    /// <summary>Of a record that is no message at all: enough to recognise it by.</summary>
    private const int LongestBytesShown = 300;

    /// <param name="source">What to call the partition.</param>
    /// <param name="ahead">
    /// The seconds by which an observation's time may lead the arrival of its record; null for any.
    /// </param>
    public static Entry Decode(LogRecord record, string source, double? ahead = null)
    {
        if (record.IsFiller)
        {
            // Every reader passes over an End.
            return new(record.Offset, record.Next, new() { End = new() });
        }

        V1.LogMessage? message = null;
        string? fault;
        try
        {
            message = WithPlainNumber(V1.LogMessage.Parser.ParseFrom(record.Bytes));
            fault = Fault(message, record.Bytes.Length, record.Arrived + ahead);
        }
        catch (Exception error) when (error is InvalidProtocolBufferException or FormatException)
        {
            fault = error is FormatException ? error.Message : "the bytes are not a fusion.v1.LogMessage";
        }

        if (message?.Observation is { Source.Length: 0 } unsourced)
        {
            unsourced.Source = source;
            unsourced.Line = record.Offset;
        }

        if (message?.Correction is { Source.Length: 0 } unsigned)
        {
            unsigned.Source = source;
            unsigned.Line = record.Offset;
        }

        V1.LogMessage trusted = fault is null ? message! : new() { Rejection = Reject(record, message, source, fault) };
        return new(record.Offset, record.Next, trusted);
    }

    /// <summary>The same for one read. Its observations wait their turn in memory, so they share their names.</summary>
    public static Entry[] DecodeAll(IReadOnlyList<LogRecord> records, string source, double? ahead)
    {
        var entries = new Entry[records.Count];
        var texts = new SharedTexts([]);
        for (int i = 0; i < entries.Length; i++)
        {
            entries[i] = Decode(records[i], source, ahead);
            if (entries[i].Message.Observation is { } seen)
            {
                seen.Object = texts.Of(seen.Object);
                seen.Station = texts.Of(seen.Station);
                seen.Track = texts.Of(seen.Track);
                seen.Source = texts.Of(seen.Source);
            }
        }

        return entries;
    }

    /// <summary>Why a well-formed observation still cannot be taken, or null.</summary>
    /// <param name="latest">The latest time that it may have.</param>
    public static string? Absurdity(V1.Observation seen, Epoch? latest)
    {
        if (seen.Time.ToEpoch() > latest)
        {
            return $"its time, {seen.Time.ToEpoch()}, is too far in the future";
        }

        int longest = Math.Max(
            Math.Max(seen.Object.Length, seen.Track.Length),
            Math.Max(seen.Station.Length, seen.Transmitter.Length)
        );
        return longest > LongestName ? $"a name is longer than {LongestName} characters" : null;
    }

    /// <exception cref="FormatException">A time or a kind in the message is missing or impossible.</exception>
    private static string? Fault(V1.LogMessage message, int bytes, Epoch? latest) =>
        message.BodyCase switch
        {
            Body.None => "the message is empty, or of a kind that this version does not know",
            not Body.Model when bytes > MostBytes =>
                $"the message is {bytes:N0} bytes, and the limit is {MostBytes:N0}",
            Body.Mark => Fault(message.Mark),
            Body.Observation => message.Observation.ToObservation().Fault() ?? Absurdity(message.Observation, latest),
            Body.Station when message.Station.ToStation().History.Any(station => station.Declared is not null) =>
                "only Fusion sets a station's field \"declared\"",
            Body.Station => message.Station.ToStation().Fault(),
            Body.Prior => message.Prior.ToPrior().Fault(),
            Body.CloudNotice => message.CloudNotice.ToNotice().Fault(),
            Body.Hypotheses => message.Hypotheses.Fault(),
            Body.CensusHistory => message.CensusHistory.Fault(),
            Body.Environment => message.Environment.Fault(),
            Body.Correction => message.Correction.ToCorrection().Fault() ?? Absurdity(message.Correction),
            Body.Rebuild when message.Rebuild.Object.Length is 0 or > LongestName => "it names no object",
            _ => null,
        };

    private static string? Absurdity(V1.Correction correction) =>
        Math.Max(correction.Object.Length, correction.Target.Length) > LongestName
            ? $"a name is longer than {LongestName} characters"
        : correction.Note.Length > LongestText ? $"the note is longer than {LongestText:N0} characters"
        : null;

    private static string? Fault(V1.Mark mark)
    {
        // A mark may have no time, but not an impossible one.
        _ = mark.Time?.ToEpoch();
        return mark.Sequence > 0 ? null : "a mark has no sequence";
    }

    /// <param name="message">Null if the bytes could not be parsed.</param>
    private static V1.Rejection Reject(LogRecord record, V1.LogMessage? message, string source, string reason)
    {
        string text =
            message is null || record.Bytes.Length > MostBytes
                ? Convert.ToBase64String(record.Bytes.AsSpan(0, Math.Min(record.Bytes.Length, LongestBytesShown)))
                : message.ToString();
        return new()
        {
            Source = message?.Observation?.Source is { Length: <= LongestText } named ? named : source,
            Line = message?.Observation?.Line ?? record.Offset,
            Reason = reason,
            Text = text.Length > LongestText ? text[..LongestText] : text,
            IsObservation =
                message?.BodyCase
                    is not (
                        Body.Station
                        or Body.Hypotheses
                        or Body.CensusHistory
                        or Body.Prior
                        or Body.CloudNotice
                        or Body.Environment
                        or Body.Rebuild
                        or Body.Correction
                    ),
        };
    }

    /// <summary>Another producer may write a catalogue number with leading zeros, or in Alpha-5.</summary>
    private static V1.LogMessage WithPlainNumber(V1.LogMessage message)
    {
        message.Observation?.Object = Names.Object(message.Observation.Object);
        message.Prior?.Object = Names.Object(message.Prior.Object);
        message.CloudNotice?.Parent = Names.Object(message.CloudNotice.Parent);
        return message;
    }
}
