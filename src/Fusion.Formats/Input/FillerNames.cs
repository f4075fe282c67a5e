namespace Fusion.Formats;

/// <summary>
/// Keeps objects apart that share what only stands for "no identifier", such as the number 00000 or the word UNKNOWN.
/// </summary>
internal sealed class FillerNames
{
    private static readonly HashSet<string> Words = new(StringComparer.OrdinalIgnoreCase)
    {
        "UNKNOWN",
        "UNKN",
        "UNK",
        "UNID",
        "UNIDENTIFIED",
        "UNCORRELATED",
        "UCT",
        "TBA",
        "TBD",
        "NONE",
        "NULL",
        "NAN",
        "NA",
        "N/A",
        "#N/A",
    };

    /// <summary>The name that each orbit with a filler was given, by all that its file calls it.</summary>
    private readonly Dictionary<(string Filler, string Designator, string Name), string> _given = [];
    private readonly HashSet<string> _taken = [];

    public static bool IsWord(string name) => Words.Contains(name);

    /// <summary>In a table, a dash, a question mark or −1 says the same.</summary>
    public static bool IsMark(string cell) => cell is "-" or "--" or "?" or "-1" || IsWord(cell);

    /// <summary>These are real names too, as in a simulation whose objects are numbered from 0.</summary>
    public static bool IsNumber(string name) => name is "0" or "99999";

    /// <summary>
    /// An orbit with a filler goes by its designator or its name. The first keeps the filler, by which observations may
    /// know it, unless that is an element set's 00000.
    /// </summary>
    public InputItem Resolve(InputItem item, InputFile file)
    {
        if (item is not PriorItem { Prior: var prior } orbit)
        {
            return item;
        }

        bool isElementSet = item is ElementSetItem;
        if (!IsWord(prior.Object) && !(isElementSet && IsNumber(prior.Object)))
        {
            return item;
        }

        var identity = (prior.Object, prior.Designator, prior.Name);
        if (!_given.TryGetValue(identity, out string? name))
        {
            string[] choices =
            [
                prior.Object == "0" ? "" : prior.Object,
                Names.Designator(prior.Designator) ?? "",
                prior.Name,
                prior.Name.Length > 0 ? $"{prior.Name} {prior.Designator}".Trim() : "",
            ];
            name = choices.FirstOrDefault(choice => choice.Length > 0 && !_taken.Contains(choice))
                ?? (_taken.Contains(prior.Object) ? $"{prior.Object}-{_taken.Count + 1}" : prior.Object);
            _given[identity] = name;
            _taken.Add(name);
            string outcome =
                name == prior.Object
                    ? "all orbits with it that no name or designator tells apart are taken for one object"
                    : $"this object is called {name}";
            file.Notify(prior.Origin, $"{prior.Object} is a placeholder for an identifier, so {outcome}");
        }

        return orbit with
        {
            Prior = prior with { Object = name },
        };
    }
}
