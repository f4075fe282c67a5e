using System.Globalization;

namespace Fusion.Astrodynamics;

/// <summary>The coefficient tables built into this assembly. Each opens with its citation and a header.</summary>
internal static class PublishedTable
{
    public static IEnumerable<string[]> Rows(string name)
    {
        using var reader = new StreamReader(typeof(PublishedTable).Assembly.GetManifestResourceStream(name)!);
        return reader
            .ReadToEnd()
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Skip(2)
            .Select(line => line.Split(','));
    }

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
