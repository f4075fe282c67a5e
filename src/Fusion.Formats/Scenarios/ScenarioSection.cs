namespace Fusion.Formats;

/// <summary>
/// One <c>[kind name]</c> block of a scenario file, or the lines above the first. A wrong value refuses the file, with
/// its line.
/// </summary>
internal sealed class ScenarioSection(Origin origin, string kind, string name)
{
    private readonly Dictionary<string, (Origin Origin, string Value)> _entries = [];
    private readonly SortedSet<string> _asked = new(StringComparer.Ordinal);

    public Origin Origin { get; } = origin;

    /// <summary>In lower case; empty above the first heading.</summary>
    public string Kind { get; } = kind;

    public string Name => name.Length > 0 ? name : throw Refuse($"[{Kind}] needs a name, as in [{Kind} Alpha]");

    /// <summary>Lines are <c>key = value</c>, and # begins a comment.</summary>
    public static List<ScenarioSection> Split(InputFile file)
    {
        _ = file.Head();
        List<ScenarioSection> sections = [new(new(file.Name, 1), "", "")];
        foreach (var (origin, raw) in file.Lines())
        {
            string text = raw.Split('#')[0].Trim();
            if (
                text is ['[', .. var heading, ']']
                && heading.Trim().Split(' ', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } word, .. var rest]
            )
            {
                sections.Add(new(origin, word.ToLowerInvariant(), string.Concat(rest)));
            }
            else if (text.Length > 0)
            {
                var (key, value) = text.Split('=', 2, StringSplitOptions.TrimEntries)
                    is [{ Length: > 0 } left, { Length: > 0 } right]
                    ? (left.ToLowerInvariant(), right)
                    : throw new InputException(
                        origin,
                        "this is neither \"key = value\" nor a heading such as [radar Alpha]"
                    );
                var entries = sections[^1]._entries;
                if (!entries.TryAdd(key, (origin, value)))
                {
                    throw new InputException(origin, $"{key} is given already, on line {entries[key].Origin.Line}");
                }
            }
        }

        return sections;
    }

    /// <param name="key">The entry to blame; by default the heading.</param>
    public InputException Refuse(string cause, string key = "") =>
        new(_entries.TryGetValue(key, out var entry) ? entry.Origin : Origin, cause);

    public string? Text(string key)
    {
        _asked.Add(key);
        return _entries.TryGetValue(key, out var entry) ? entry.Value : null;
    }

    public string? Choice(string key, params string[] choices) =>
        Text(key)?.ToLowerInvariant() is not { } value ? null
        : choices.Contains(value) ? value
        : throw Refuse($"{key} is \"{Text(key)}\", not {string.Join(" or ", choices)}", key);

    public Epoch? Time(string key) =>
        Text(key) is { } text ? Fields.Essential(_entries[key].Origin, () => Fields.Time(text, key)) : null;

    /// <summary>Numbers with commas between, each within bounds.</summary>
    public double[]? Numbers(string key, double least, double most) =>
        Text(key)
            ?.Split(',')
            .Select(text => Fields.Essential(_entries[key].Origin, () => Fields.Number(text, key)))
            .Select(value =>
                value >= least && value <= most
                    ? value
                    : throw Refuse($"{key} is {value}, which is not between {least} and {most}", key)
            )
            .ToArray();

    public double? Number(string key, double least, double most) =>
        Numbers(key, least, most) switch
        {
            null => null,
            [var value] => value,
            _ => throw Refuse($"{key} takes one number, with a point for its decimals", key),
        };

    public double Required(string key, double least, double most) =>
        Number(key, least, most) ?? throw Refuse($"[{Kind}] needs {key}");

    public int? Whole(string key, int least, int most) =>
        Number(key, least, most) is not { } value ? null
        : double.IsInteger(value) ? (int)value
        : throw Refuse($"{key} is {value}, which is not a whole number", key);

    /// <summary>Degrees, as radians.</summary>
    public double? Angle(string key, double least, double most) => Number(key, least, most) * Constants.Degree;

    /// <param name="unit">What the numbers are multiplied by.</param>
    public (double Least, double Most)? Span(string key, double least, double most, double unit) =>
        Numbers(key, least, most) switch
        {
            null => null,
            [var low, var high] when low <= high => (low * unit, high * unit),
            _ => throw Refuse($"{key} takes two numbers, the lesser first", key),
        };

    /// <summary>Radial, along-track and cross-track.</summary>
    /// <param name="orOne">One number may stand for all three.</param>
    public Vector3d? Vector(string key, double least, double most, bool orOne = true) =>
        Numbers(key, least, most) switch
        {
            null => null,
            [var all] when orOne => new(all, all, all),
            [var radial, var along, var cross] => new(radial, along, cross),
            _ => throw Refuse($"{key} takes three numbers: radial, along-track and cross-track", key),
        };

    /// <summary>Refuses a key that no reader asked for, which is most likely misspelt.</summary>
    public void Close()
    {
        IEnumerable<string> unknown = _entries.Keys.Where(key => !_asked.Contains(key));
        if (unknown.MinBy(key => _entries[key].Origin.Line) is { } first)
        {
            string where = Kind.Length > 0 ? $"[{Kind}]" : "the top of a scenario";
            throw Refuse($"{where} has no key \"{first}\". It takes: {string.Join(", ", _asked)}", first);
        }
    }
}
