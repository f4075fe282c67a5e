using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>A record of the log, decoded and checked.</summary>
internal readonly record struct Entry(long Offset, long Next, V1.LogMessage Message);

/// <summary>Turns a record into a message that the actors can trust, or into a rejection that says where it stood and why.</summary>
internal static class Decoder
{
    /// <param name="source">What to call the partition.</param>
    public static Entry Decode(LogRecord record, string source)
    {
        V1.LogMessage? message = null;
        string? fault;
        try
        {
            message = V1.LogMessage.Parser.ParseFrom(record.Bytes);
            fault = message.BodyCase switch
            {
                V1.LogMessage.BodyOneofCase.None => "the message is empty, or of a kind that this version does not know",
                V1.LogMessage.BodyOneofCase.Observation => message.Observation.ToObservation().Fault(),
                V1.LogMessage.BodyOneofCase.Station => message.Station.ToStation().Fault(),
                V1.LogMessage.BodyOneofCase.Prior => message.Prior.ToPrior().Fault(),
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

        return new(record.Offset, record.Next, fault is null ? message! : new()
        {
            Rejection = new()
            {
                Source = message?.Observation?.Source ?? source,
                Line = message?.Observation?.Line ?? record.Offset,
                Reason = fault,
                Text = message?.ToString() ?? Convert.ToBase64String(record.Bytes.AsSpan(0, Math.Min(record.Bytes.Length, 300))),
                IsObservation = message?.BodyCase is not (V1.LogMessage.BodyOneofCase.Station or V1.LogMessage.BodyOneofCase.Prior),
            },
        });
    }
}
