namespace Fusion.Formats;

/// <summary>The sizes past which input is refused. All are well above real use.</summary>
internal static class Limits
{
    /// <summary>The characters of a line, of an XML element's text, or of one JSON object.</summary>
    public const int LineLength = 1 << 18;

    public const int XmlDepth = 32;

    public const int NameLength = 200;

    /// <summary>The characters that a gzip file may unpack to, and the bytes of an archive or a pipe.</summary>
    public const long UnpackedLength = 1L << 31;

    public const int PredictionYears = 10;

    /// <summary>The same, in seconds.</summary>
    public const double Prediction = PredictionYears * 365.25 * Constants.Day;

    /// <exception cref="InputException">
    /// A time at which states are wanted lies too far from all the times of the input.
    /// </exception>
    public static void CheckPrediction(IEnumerable<Epoch> wanted, IEnumerable<InputItem> input) =>
        CheckPrediction(
            wanted,
            input
                .Select(item => (item as ObservationItem)?.Observation.Time ?? (item as PriorItem)?.Prior.State?.Epoch)
                .OfType<Epoch>()
        );

    /// <inheritdoc cref="CheckPrediction(IEnumerable{Epoch}, IEnumerable{InputItem})"/>
    public static void CheckPrediction(IEnumerable<Epoch> wanted, IEnumerable<Epoch> known)
    {
        if (OutOfReach(wanted, known) is [var time, ..])
        {
            throw new InputException(
                "--at",
                $"{time} is more than the limit of {PredictionYears} years from every time in the input"
            );
        }
    }

    /// <summary>
    /// The wanted times that are past the limit from every known one; none if no time is known. It reads no more of the
    /// known times than it must.
    /// </summary>
    public static List<Epoch> OutOfReach(IEnumerable<Epoch> wanted, IEnumerable<Epoch> known)
    {
        List<Epoch> far = [.. wanted];
        bool any = false;
        foreach (Epoch other in known.TakeWhile(_ => far.Count > 0))
        {
            any = true;
            far.RemoveAll(time => Math.Abs(time - other) <= Prediction);
        }

        return any ? far : [];
    }
}
