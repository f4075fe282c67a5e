using System.Xml.Linq;

namespace Fusion.Formats.Tests;

/// <summary>Lays out a message of one segment as the XML of CCSDS 505.0 has it.</summary>
internal static class NdmSamples
{
    private static readonly string[] Axes = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"];
    private static readonly string[] Triangle =
    [
        .. Axes.SelectMany((row, i) => Axes[..(i + 1)].Select(column => $"C{row}_{column}")),
    ];

    /// <param name="kvn">As Fusion writes it.</param>
    /// <param name="kind">tdm, opm or oem.</param>
    public static string Xml(string kvn, string kind)
    {
        string[] lines =
        [
            .. kvn.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Where(line => !line.StartsWith("COMMENT", StringComparison.Ordinal)),
        ];
        int split = Array.FindIndex(lines, line =>
            line == "META_STOP" || line.StartsWith("EPOCH", StringComparison.Ordinal)
        );
        string[] data =
        [
            .. lines[split..]
                .Where(line =>
                    !line.EndsWith("_START", StringComparison.Ordinal)
                    && !line.EndsWith("_STOP", StringComparison.Ordinal)
                ),
        ];
        return new XElement(
            kind,
            new XAttribute("version", lines[0][^3..]),
            new XElement("header", lines[1..3].Select(Keyword)),
            new XElement(
                "body",
                new XElement(
                    "segment",
                    new XElement("metadata", lines[3..split].Where(line => line != "META_START").Select(Keyword)),
                    new XElement(
                        "data",
                        kind switch
                        {
                            "tdm" => data.Select(Observation),
                            "opm" => Parameters(data),
                            _ => Ephemeris(data),
                        }
                    )
                )
            )
        ).ToString();
    }

    private static XElement Keyword(string line) =>
        line.Split(" = ") is [var key, var value] && value.Split(" [") is [var number, .. var unit]
            ? new(key, number, unit.Select(name => new XAttribute("units", name[..^1])))
            : throw new ArgumentException(line);

    private static XElement Observation(string line) =>
        line.Split(' ') is [var key, _, var time, var value]
            ? new("observation", new XElement("EPOCH", time), new XElement(key, value))
            : throw new ArgumentException(line);

    private static IEnumerable<XElement> Parameters(string[] lines) =>
        lines
            .Select(Keyword)
            .GroupBy(element =>
                element.Name.LocalName switch
                {
                    ['C', ..] => "covarianceMatrix",
                    "EPOCH" or ['X' or 'Y' or 'Z', ..] => "stateVector",
                    _ => "spacecraftParameters",
                }
            )
            .Select(block => new XElement(block.Key, block));

    private static XElement[] Ephemeris(string[] lines) =>
        [
            new(
                "stateVector",
                Axes.Prepend("EPOCH").Zip(lines[0].Split(' '), (key, value) => new XElement(key, value))
            ),
            new(
                "covarianceMatrix",
                lines[1..3].Select(Keyword),
                Triangle.Zip(lines[3..].SelectMany(line => line.Split(' ')), (key, value) => new XElement(key, value))
            ),
        ];
}
