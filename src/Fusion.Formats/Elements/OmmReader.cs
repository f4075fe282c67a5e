using System.Text;
using System.Text.Json;

namespace Fusion.Formats;

/// <summary>Finds the orbit mean-elements messages in KVN, XML, JSON or CSV.</summary>
internal static class OmmReader
{
    /// <summary>Catalogues in JSON and CSV have no version keyword.</summary>
    public static bool Recognises(string head) => head.Contains("RA_OF_ASC_NODE", StringComparison.OrdinalIgnoreCase) && head.Contains("MEAN_MOTION", StringComparison.OrdinalIgnoreCase);

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth)
    {
        string head = file.Head().TrimStart();
        IEnumerable<OmmMessage> messages = head[0] is '[' or '{' ? FromJson(file) : head[0] != '<' && CsvTable.Columns(file).Contains("mean_motion") ? FromCsv(file)
            : Kvn.Messages(file, "CCSDS_OMM_VERS").Select(message => new OmmMessage(message.Origin, key => message.Keywords.GetValueOrDefault(key).Value ?? ""));
        return messages.Select(message => message.ToItem(earth));
    }

    private static IEnumerable<OmmMessage> FromCsv(InputFile file) =>
        CsvTable.Rows(file, "epoch", "mean_motion").Select(row => new OmmMessage(row.Origin, key => row.Text(key.ToLowerInvariant())));

    /// <summary>One flat object or an array of them. Numbers may be quoted.</summary>
    private static List<OmmMessage> FromJson(InputFile file)
    {
        List<OmmMessage> messages = [];
        Dictionary<string, string> values = [];
        using TextReader text = file.OpenText('{', Limits.JsonLength);
        byte[] bytes = Encoding.UTF8.GetBytes(text.ReadToEnd());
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
