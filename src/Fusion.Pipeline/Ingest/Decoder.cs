using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>A record of the log, decoded and checked.</summary>
internal readonly record struct Entry(long Offset, long Next, V1.LogMessage Message);

/// <summary>
/// Turns a record into a message that the actors can trust, or into a rejection that says where it stood and why.
/// </summary>
internal static class Decoder
{
    public const int MostBytes = 256 * 1024,
        LongestName = Limits.NameLength;
    private const int LongestText = 2000;

    /// <param name="source">What to call the partition.</param>
    /// <param name="ahead">
    /// The seconds by which an observation's time may lead the arrival of its record; null for any.
    /// </param>
    public static Entry Decode(LogRecord record, string source, double? ahead = null)
    {
        V1.LogMessage? message = null;
        string? fault;
        try
        {
            message = WithPlainNumber(V1.LogMessage.Parser.ParseFrom(record.Bytes));
            fault = message.BodyCase switch
            {
                V1.LogMessage.BodyOneofCase.None =>
                    "the message is empty, or of a kind that this version does not know",
                not V1.LogMessage.BodyOneofCase.Model when record.Bytes.Length > MostBytes =>
                    $"the message is {record.Bytes.Length:N0} bytes, and the limit is {MostBytes:N0}",
                V1.LogMessage.BodyOneofCase.Mark => message.Mark.Time?.ToEpoch() is var _ && message.Mark.Sequence > 0
                    ? null
                    : "a mark has no sequence",
                V1.LogMessage.BodyOneofCase.Observation => message.Observation.ToObservation().Fault()
                    ?? Absurdity(message.Observation, record.Arrived + ahead),
                V1.LogMessage.BodyOneofCase.Station => message.Station.ToStation().Fault(),
                V1.LogMessage.BodyOneofCase.Prior => message.Prior.ToPrior().Fault(),
                V1.LogMessage.BodyOneofCase.CloudNotice => message.CloudNotice.ToNotice().Fault(),
                V1.LogMessage.BodyOneofCase.Hypotheses => message.Hypotheses.Fault(),
                _ => null,
            };
        }
        catch (Exception error) when (error is InvalidProtocolBufferException or FormatException)
        {
            fault = error is FormatException ? error.Message : "the bytes are not a fusion.v1.LogMessage";
        }

        if (message?.Observation is { Source.Length: 0 } unsourced)
        {
            (unsourced.Source, unsourced.Line) = (source, record.Offset);
        }

        string? text = fault is null || record.Bytes.Length > MostBytes ? null : message?.ToString();
        return new(
            record.Offset,
            record.Next,
            fault is null
                ? message!
                : new()
                {
                    Rejection = new()
                    {
                        Source = message?.Observation?.Source is { Length: <= LongestText } named ? named : source,
                        Line = message?.Observation?.Line ?? record.Offset,
                        Reason = fault,
                        Text = (text?.Length > LongestText ? text[..LongestText] : text)
                            ?? Convert.ToBase64String(record.Bytes.AsSpan(0, Math.Min(record.Bytes.Length, 300))),
                        IsObservation =
                            message?.BodyCase
                                is not (
                                    V1.LogMessage.BodyOneofCase.Station
                                    or V1.LogMessage.BodyOneofCase.Hypotheses
                                    or V1.LogMessage.BodyOneofCase.Prior
                                    or V1.LogMessage.BodyOneofCase.CloudNotice
                                ),
                    },
                }
        );
    }

    /// <summary>Why a well-formed observation still cannot be taken, or null.</summary>
    /// <param name="latest">The latest time that it may have.</param>
    public static string? Absurdity(V1.Observation seen, Epoch? latest) =>
        seen.Time.ToEpoch() > latest ? $"its time, {seen.Time.ToEpoch()}, is too far in the future"
        : Math.Max(
            Math.Max(seen.Object.Length, seen.Track.Length),
            Math.Max(seen.Station.Length, seen.Transmitter.Length)
        ) > LongestName
            ? $"a name is longer than {LongestName} characters"
        : null;

    /// <summary>Another producer may write a catalogue number with leading zeros, or in Alpha-5.</summary>
    private static V1.LogMessage WithPlainNumber(V1.LogMessage message)
    {
        message.Observation?.Object = Names.Object(message.Observation.Object);
        message.Prior?.Object = Names.Object(message.Prior.Object);
        message.CloudNotice?.Parent = Names.Object(message.CloudNotice.Parent);
        return message;
    }
}
