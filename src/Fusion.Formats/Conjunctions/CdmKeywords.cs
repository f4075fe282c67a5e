using System.Xml;

namespace Fusion.Formats;

/// <summary>
/// The keywords of one conjunction data message (CCSDS 508.0), whatever its notation: those of the encounter, and those
/// of each object. A comment of the form <c>NAME = value</c> counts as a keyword, since radii are given so.
/// </summary>
internal sealed class CdmKeywords(Origin origin)
{
    private const string Version = "CCSDS_CDM_VERS";

    private readonly Dictionary<string, KvnLine>[] _parts =
    [
        [],
        [],
        [],
    ];

    public Origin Origin => origin;

    /// <summary>Part 0 is the encounter, and parts 1 and 2 are the objects.</summary>
    public IReadOnlyDictionary<string, KvnLine> this[int part] => _parts[part];

    /// <summary>The messages of a file in KVN, XML, or Space-Track's JSON or CSV.</summary>
    /// <exception cref="InputException">The file is damaged, or is none of those.</exception>
    public static IEnumerable<CdmKeywords> Read(InputFile file)
    {
        string head = file.Head().TrimStart();
        if (head is ['<', ..])
        {
            return FromLines(XmlLines(file));
        }

        if (head is ['[' or '{', ..])
        {
            return FlatJson.Objects(file).Where(found => found.Values.ContainsKey("TCA")).Select(FromColumns);
        }

        if (CsvTable.HasColumns(file, "tca"))
        {
            IReadOnlyCollection<string> columns = CsvTable.Columns(file);
            return CsvTable.Rows(file).Select(row => FromColumns((row.Origin, columns.ToDictionary(c => c, row.Text))));
        }

        bool isKvn =
            head.Contains(Version, StringComparison.OrdinalIgnoreCase)
            || head.Contains("OBJECT1", StringComparison.Ordinal);
        return isKvn
            ? FromLines(file.Lines().Select(line => Split(line.Origin, line.Text)))
            : throw new InputException(new Origin(file.Name, 1), "this is not a CDM in KVN, XML, JSON or CSV");
    }

    private static KvnLine Split(Origin origin, string line)
    {
        string text = line.Trim();
        bool isComment = text.StartsWith("COMMENT", StringComparison.OrdinalIgnoreCase);
        string[] parts = (isComment ? text["COMMENT".Length..].TrimStart(' ', '\t', '=') : text).Split('=', 2);
        string key = parts[0].Trim().ToUpperInvariant();
        return new(origin, isComment ? $"COMMENT {key}" : key, parts.Length > 1 ? parts[1].Trim() : "", text);
    }

    private static IEnumerable<CdmKeywords> FromLines(IEnumerable<KvnLine> lines)
    {
        CdmKeywords? message = null;
        int part = 0;
        foreach (KvnLine line in lines)
        {
            if (line.Key == Version && message is not null)
            {
                yield return message;
                message = null;
                part = 0;
            }

            if (message is null && line.Key.StartsWith("COMMENT", StringComparison.Ordinal))
            {
                continue;
            }

            message ??= new(line.Origin);
            part =
                line.Key != "OBJECT" ? part
                : line.Value.EndsWith('2') ? 2
                : 1;
            message.Add(part, line);
        }

        if (message is not null)
        {
            yield return message;
        }
    }

    /// <summary>
    /// Space-Track puts SAT1_ or SAT2_ before an object's keywords, and each unit in a column of its own. A
    /// time's milliseconds have one too, as a whole number.
    /// </summary>
    private static CdmKeywords FromColumns((Origin Origin, Dictionary<string, string> Values) row)
    {
        var message = new CdmKeywords(row.Origin);
        var values = row.Values.ToDictionary(pair => pair.Key.ToUpperInvariant(), pair => pair.Value);
        foreach (var (column, value) in values)
        {
            int part = column is ['S', 'A', 'T', '1' or '2', '_', ..] ? column[3] - '0' : 0;
            string key = part > 0 ? column["SAT1_".Length..] : column;
            string unit = values.GetValueOrDefault($"{column}_UNIT") is { Length: > 0 } given ? $" [{given}]" : "";
            string line = key.StartsWith("COMMENT", StringComparison.Ordinal)
                ? $"COMMENT {value}"
                : $"{key} = {WithFraction(value, values.GetValueOrDefault($"{column}_FRACTION"))}{unit}";
            if (value.Length > 0)
            {
                message.Add(part, Split(row.Origin, line));
            }
        }

        return message;
    }

    private static string WithFraction(string time, string? milliseconds) =>
        string.IsNullOrEmpty(milliseconds) || time.Contains('.', StringComparison.Ordinal)
            ? time
            : $"{time}.{milliseconds.PadLeft(3, '0')}";

    /// <summary>Each element with text as the line that it would be in KVN. It loads no DTD and no entity.</summary>
    private static List<KvnLine> XmlLines(InputFile file)
    {
        using TextReader text = file.OpenText('<');
        while (text.Peek() is ' ' or '\t' or '\n')
        {
            text.Read();
        }

        List<KvnLine> lines = [];
        try
        {
            using var xml = XmlReader.Create(
                text,
                new() { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null }
            );
            string key = "";
            string unit = "";
            while (xml.Read())
            {
                var origin = new Origin(file.Name, ((IXmlLineInfo)xml).LineNumber);
                if (xml.Depth > Limits.XmlDepth)
                {
                    throw new InputException(origin, $"the XML is nested deeper than the limit of {Limits.XmlDepth}");
                }

                if (xml.NodeType == XmlNodeType.Element)
                {
                    key = xml.LocalName;
                    unit = xml.GetAttribute("units") is { } units ? $" [{units}]" : "";
                    lines.AddRange(key == "cdm" ? [Split(origin, Version)] : []);
                }
                else if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && lines.Count > 0)
                {
                    lines.Add(Split(origin, $"{key} = {xml.Value.Trim()}{unit}"));
                }
            }
        }
        catch (XmlException error)
        {
            throw new InputException(
                new Origin(file.Name, error.LineNumber),
                error.Message.Contains("DTD", StringComparison.Ordinal)
                    ? "XML with a DTD or entities is not read"
                    : $"this is not well-formed XML: {error.Message}"
            );
        }

        return lines;
    }

    private void Add(int part, KvnLine line) => _parts[part][line.Key] = line;
}
