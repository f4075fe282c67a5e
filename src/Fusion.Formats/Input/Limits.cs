namespace Fusion.Formats;

/// <summary>The sizes past which input is refused. All are well above real use.</summary>
public static class Limits
{
    /// <summary>The characters of a line, of an XML element's text, or of one JSON object.</summary>
    public const int LineLength = 1 << 18;

    public const int XmlDepth = 32;

    public const int NameLength = 200;

    /// <summary>The characters that a gzip file may unpack to.</summary>
    public const long UnpackedLength = 1L << 31;

    /// <summary>The characters of a JSON file, which alone is held whole.</summary>
    public const long JsonLength = 1L << 28;

    public const int PredictionYears = 10;

    /// <exception cref="InputException">A time at which states are wanted lies too far from all the times of the input.</exception>
    public static void CheckPrediction(IEnumerable<Epoch> wanted, IEnumerable<InputItem> input)
    {
        Epoch[] known = [.. input.Select(item => (item as ObservationItem)?.Observation.Time ?? (item as PriorItem)?.Prior.State?.Epoch).OfType<Epoch>()];
        foreach (Epoch time in wanted)
        {
            if (known.Length > 0 && known.All(other => Math.Abs(time - other) > PredictionYears * 365.25 * Constants.Day))
            {
                throw new InputException("--at", $"{time} is more than the limit of {PredictionYears} years from every time in the input");
            }
        }
    }
}
