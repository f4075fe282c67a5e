using System.Xml;

namespace Fusion.Formats;

/// <summary>
/// Streams the XML of CCSDS 505.0 as the lines of keyword = value notation, so that each message has one reader. It
/// loads no DTD and no entity.
/// </summary>
internal static class NdmXml
{
    public static IEnumerable<KvnLine> Lines(InputFile file)
    {
        using TextReader text = file.OpenText('<');
        while (text.Peek() is ' ' or '\t' or '\n')
        {
            text.Read();
        }

        using XmlReader xml = Parsing(file, () => XmlReader.Create(
                text,
                new()
                {
                    DtdProcessing = DtdProcessing.Prohibit,
                    XmlResolver = null,
                    IgnoreComments = true,
                }
            ));
        string message = "";
        string key = "";
        string value = "";
        string unit = "";
        Dictionary<string, string>? row = null;
        Origin start = default;
        Func<bool> next = () => xml.Read() && xml.Value is not null;
        while (Parsing(file, next))
        {
            var origin = new Origin(file.Name, ((IXmlLineInfo)xml).LineNumber);
            string name = xml.LocalName;
            if (xml.Depth > Limits.XmlDepth)
            {
                throw new InputException(origin, $"the XML is nested deeper than the limit of {Limits.XmlDepth}");
            }

            if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
            {
                value = value.Length < Limits.LineLength ? value + xml.Value : value;
            }
            else if (xml.NodeType == XmlNodeType.Element && !xml.IsEmptyElement)
            {
                message = name is "tdm" or "opm" or "oem" or "omm" ? name : message;
                key = name == "USER_DEFINED" ? $"{name}_{xml.GetAttribute("parameter")}" : name;
                value = "";
                unit = xml.GetAttribute("units") is { } units ? $" [{units}]" : "";
                (row, start) = IsRow(name, message) ? ([], origin) : (row, start);
                string? marker =
                    name == message ? $"CCSDS_{name.ToUpperInvariant()}_VERS" : Marker(name, message, "START");
                if (marker is not null)
                {
                    yield return new(origin, marker, "", marker);
                }
            }
            else if (xml.NodeType == XmlNodeType.EndElement)
            {
                if (row is not null && IsRow(name, message))
                {
                    foreach (KvnLine line in RowLines(start, name, row))
                    {
                        yield return line;
                    }

                    row = null;
                }
                else if (Marker(name, message, "STOP") is { } marker)
                {
                    yield return new(origin, marker, "", marker);
                }
                else if (key is not ("" or "COMMENT") && row is not null)
                {
                    row[row.ContainsKey(key) ? $"{key} (again)" : key] =
                        value.Trim() + (message == "oem" ? unit.TrimStart() : "");
                }
                else if (key is not ("" or "COMMENT") && (value.Trim().Length > 0 || char.IsUpper(key[0])))
                {
                    yield return Line(origin, key, value.Trim() + unit);
                }

                key = "";
            }
        }
    }

    private static bool IsRow(string name, string message) =>
        (message, name) is ("tdm", "observation") or ("oem", "stateVector" or "covarianceMatrix");

    private static string? Marker(string name, string message, string edge) =>
        name == "metadata" ? $"META_{edge}"
        : (message, name) is ("tdm", "data") ? $"DATA_{edge}"
        : null;

    private static IEnumerable<KvnLine> RowLines(Origin origin, string name, Dictionary<string, string> row)
    {
        string epoch = row.GetValueOrDefault("EPOCH", "none");
        return name switch
        {
            "observation" => row.Where(entry => entry.Key != "EPOCH")
                .Select(entry => Line(origin, entry.Key, $"{epoch} {entry.Value}")),
            "stateVector" => [Line(origin, "", $"{epoch} {Numbers(Kvn.Axes)}")],
            _ =>
            [
                Line(origin, "COVARIANCE_START", ""),
                Line(origin, "EPOCH", epoch),
                Line(origin, "COV_REF_FRAME", row.GetValueOrDefault("COV_REF_FRAME", "")),
                Line(origin, "", Numbers(Kvn.Covariance.Select(entry => entry.Key))),
                Line(origin, "COVARIANCE_STOP", ""),
            ],
        };

        string Numbers(IEnumerable<string> keys) =>
            string.Join(' ', keys.Select(key => row.GetValueOrDefault(key, "missing")));
    }

    private static KvnLine Line(Origin origin, string key, string value) =>
        new(origin, key, value, key.Length > 0 ? $"{key} = {value}" : value);

    private static T Parsing<T>(InputFile file, Func<T> read)
    {
        try
        {
            return read();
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
    }
}
