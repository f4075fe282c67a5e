using System.Text;
using System.Text.Json;

namespace Fusion.Formats;

/// <summary>
/// Streams the objects of a JSON file, wherever they stand in it, each with its own strings and numbers as text. Keys
/// are found in any letter case.
/// </summary>
internal sealed class FlatJson(string name)
{
    private readonly Stack<(Origin Origin, Dictionary<string, string> Values)> _open = [];
    private JsonReaderState _state = new(
        new()
        {
            AllowTrailingCommas = true,
            AllowMultipleValues = true,
            CommentHandling = JsonCommentHandling.Skip,
        }
    );
    private byte[] _unread = [];
    private long _line = 1;
    private string? _key;

    public static IEnumerable<(Origin Origin, Dictionary<string, string> Values)> Objects(InputFile file)
    {
        using TextReader text = file.OpenText('{');
        var json = new FlatJson(file.Name);
        Encoder encoder = Encoding.UTF8.GetEncoder();
        char[] block = new char[1 << 13];
        byte[] bytes = new byte[Encoding.UTF8.GetMaxByteCount(block.Length)];
        for (int count = -1; count != 0; )
        {
            count = text.Read(block);
            int length = encoder.GetBytes(block.AsSpan(0, count), bytes, flush: count == 0);
            foreach (var found in json.Take(bytes.AsSpan(0, length), last: count == 0))
            {
                yield return found;
            }
        }
    }

    /// <summary>
    /// The objects that end in the next piece of the text. A token that the piece cuts waits for the one after.
    /// </summary>
    private List<(Origin, Dictionary<string, string>)> Take(ReadOnlySpan<byte> piece, bool last)
    {
        List<(Origin, Dictionary<string, string>)> ended = [];
        byte[] bytes = [.. _unread, .. piece];
        var json = new Utf8JsonReader(bytes, last, _state);
        int counted = 0;
        try
        {
            while (json.Read())
            {
                if (json.TokenType == JsonTokenType.StartObject)
                {
                    CountLines((int)json.TokenStartIndex);
                    _open.Push((new(name, _line), new(StringComparer.OrdinalIgnoreCase)));
                }
                else if (json.TokenType == JsonTokenType.EndObject)
                {
                    ended.Add(_open.Pop());
                }
                else if (json.TokenType is JsonTokenType.String or JsonTokenType.Number && _key is not null)
                {
                    _open.Peek().Values[_key] =
                        json.TokenType == JsonTokenType.String
                            ? json.GetString()!.Trim()
                            : Encoding.UTF8.GetString(json.ValueSpan);
                }

                _key = json.TokenType == JsonTokenType.PropertyName ? json.GetString() : null;
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new InputException(
                new Origin(name, (error as JsonException)?.LineNumber + 1 ?? _line),
                $"this is not well-formed JSON: {error.Message.Split(" LineNumber")[0]}"
            );
        }

        CountLines((int)json.BytesConsumed);
        _state = json.CurrentState;
        _unread = bytes[counted..];
        if (_unread.Length <= 4 * Limits.LineLength)
        {
            return ended;
        }

        throw new InputException(
            new Origin(name, _line),
            $"a value is longer than the limit of {Limits.LineLength:N0} characters"
        );

        void CountLines(int end) => (_line, counted) = (_line + bytes.AsSpan(counted..end).Count((byte)'\n'), end);
    }
}
