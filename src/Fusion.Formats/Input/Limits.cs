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
}
