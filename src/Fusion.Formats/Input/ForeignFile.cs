using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>Says what a file is that holds no data, so that the user can tell what to do.</summary>
internal static partial class ForeignFile
{
    public const int SignatureBytes = 8;

    /// <summary>Null for text that may be data.</summary>
    public static string? Describe(byte[] first, string head) =>
        first switch
        {
            [0xfd, 0x37, 0x7a, 0x58, 0x5a, ..] => Packed("xz"),
            [0x37, 0x7a, 0xbc, 0xaf, ..] => Packed("7-Zip"),
            [0x52, 0x61, 0x72, 0x21, 0x1a, ..] => Packed("RAR"),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Packed("Zstandard"),
            [0x25, 0x50, 0x44, 0x46, 0x2d, ..] => "this is a PDF document; give the data as text or as a workbook",
            [0x89, 0x50, 0x4e, 0x47, ..] or [0xff, 0xd8, 0xff, ..] => "this is a picture, not a text file",
            _ => DescribeText(head.TrimStart()),
        };

    private static string Packed(string packer) =>
        $"this is packed with {packer}; unpack it, or use gzip, bzip2, zip or tar";

    private static string? DescribeText(string head) =>
        head switch
        {
            "" => "the file is empty",
            ['{', '\\', 'r', 't', 'f', ..] => "this is a rich text document; save it as plain text",
            _ when head.Contains('\0') => "this is not a text file",
            _ when head.StartsWith("version https://git-lfs", StringComparison.Ordinal) =>
                "this is a Git LFS pointer, not the file itself; run git lfs pull",
            _ when WebPage().IsMatch(head) => $"this is a web page (HTML){Title(head)}; the download may have failed",
            _ => null,
        };

    private static string Title(string page) =>
        TitleElement().Match(page) is { Success: true } title ? $" titled {Fields.Excerpt(title.Groups[1].Value)}" : "";

    [GeneratedRegex(@"\A(<[?!][^>]*>\s*){0,5}<(!doctype\s+html|html|head|body)[\s>]", RegexOptions.IgnoreCase)]
    private static partial Regex WebPage();

    [GeneratedRegex("<title>([^<]{1,200})", RegexOptions.IgnoreCase)]
    private static partial Regex TitleElement();
}
