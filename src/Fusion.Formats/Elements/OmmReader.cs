using System.Text;
using System.Text.Json;
using System.Xml;

namespace Fusion.Formats;

/// <summary>Finds the orbit mean-elements messages in KVN, XML, JSON or CSV.</summary>
internal static class OmmReader
{
    public static bool Recognises(string head) => head.Contains("RA_OF_ASC_NODE", StringComparison.Ordinal) && head.Contains("MEAN_MOTION", StringComparison.Ordinal)
        || head.Contains("CCSDS_OMM_VERS", StringComparison.Ordinal);

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth)
    {
        string head = file.Head().TrimStart();
        IEnumerable<OmmMessage> messages = head[0] == '<' ? FromXml(file) : head[0] is '[' or '{' ? FromJson(file)
            : head.Split('\n')[0].Contains("EPOCH", StringComparison.Ordinal) ? FromCsv(file) : FromKvn(file);
        return messages.Select(message => message.ToItem(earth));
    }

    private static IEnumerable<OmmMessage> FromCsv(InputFile file) =>
        CsvTable.Rows(file, "epoch", "mean_motion").Select(row => new OmmMessage(row.Origin, key => row.Text(key.ToLowerInvariant())));

    private static List<OmmMessage> FromKvn(InputFile file)
    {
        List<OmmMessage> messages = [];
        Dictionary<string, string> values = [];
        foreach (KvnLine line in Kvn.Lines(file))
        {
            values = messages.Count == 0 || line.Key == "CCSDS_OMM_VERS" || (line.Key == "OBJECT_NAME" && values.ContainsKey(line.Key)) ? Begin(messages, line.Origin) : values;
            values[line.Key] = line.Value;
        }

        return messages;
    }

    private static List<OmmMessage> FromXml(InputFile file)
    {
        List<OmmMessage> messages = [];
        Dictionary<string, string> values = [];
        using TextReader text = file.OpenText();
        using var xml = XmlReader.Create(text, new() { DtdProcessing = DtdProcessing.Prohibit });
        try
        {
            for (string key = ""; file.Unpacking(xml.Read);)
            {
                if (xml.NodeType == XmlNodeType.Element)
                {
                    key = xml.LocalName;
                    values = key == "omm" ? Begin(messages, new(file.Name, ((IXmlLineInfo)xml).LineNumber)) : values;
                }
                else if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
                {
                    values[key] = xml.Value.Trim();
                }
            }
        }
        catch (XmlException error)
        {
            throw new InputException(new Origin(file.Name, error.LineNumber), $"this is not well-formed XML: {error.Message}");
        }

        return messages;
    }

    /// <summary>One flat object or an array of them. Numbers may be quoted.</summary>
    private static List<OmmMessage> FromJson(InputFile file)
    {
        List<OmmMessage> messages = [];
        Dictionary<string, string> values = [];
        using TextReader text = file.OpenText();
        byte[] bytes = Encoding.UTF8.GetBytes(file.Unpacking(text.ReadToEnd));
        var json = new Utf8JsonReader(bytes, new JsonReaderOptions { AllowTrailingCommas = true, AllowMultipleValues = true });
        var (line, counted, key) = (1, 0, "");
        try
        {
            while (json.Read())
            {
                if (json.TokenType == JsonTokenType.StartObject)
                {
                    (line, counted) = (line + bytes.AsSpan(counted..(int)json.TokenStartIndex).Count((byte)'\n'), (int)json.TokenStartIndex);
                    values = Begin(messages, new(file.Name, line));
                }
                else if (json.TokenType == JsonTokenType.PropertyName)
                {
                    key = json.GetString()!;
                }
                else if (json.TokenType is JsonTokenType.String or JsonTokenType.Number)
                {
                    values[key] = json.TokenType == JsonTokenType.String ? json.GetString()!.Trim() : Encoding.UTF8.GetString(json.ValueSpan);
                }
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new InputException(new Origin(file.Name, (error as JsonException)?.LineNumber + 1 ?? line), $"this is not well-formed JSON: {error.Message.Split(" LineNumber")[0]}");
        }

        return messages;
    }

    /// <summary>Adds a message, and returns its keywords to be filled in.</summary>
    private static Dictionary<string, string> Begin(List<OmmMessage> messages, Origin origin)
    {
        Dictionary<string, string> values = [];
        messages.Add(new(origin, key => values.GetValueOrDefault(key, "")));
        return values;
    }
}
