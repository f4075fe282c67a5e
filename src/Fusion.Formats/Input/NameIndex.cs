namespace Fusion.Formats;

/// <summary>
/// Finds an object or a station by any of its spellings. A spelling that two of them share finds neither.
/// </summary>
internal sealed class NameIndex
{
    private readonly Dictionary<string, string> _meanings;

    /// <param name="names">Each spelling with the name that it stands for.</param>
    public NameIndex(IEnumerable<(string Spelling, string Name)> names) =>
        _meanings = names
            .Where(pair => pair.Spelling.Length > 0)
            .GroupBy(pair => Key(pair.Spelling), pair => pair.Name)
            .Where(group => group.Distinct().Count() == 1)
            .ToDictionary(group => group.Key, group => group.First());

    public static NameIndex Of(IEnumerable<string> names) => new(names.Select(name => (name, name)));

    /// <summary>
    /// A designator finds the object that a catalogue gives it to, and failing that the one that has no other name.
    /// </summary>
    public static NameIndex OfDesignators(IEnumerable<(string Object, string Designator)> objects) =>
        new(
            objects
                .Select(known =>
                    Names.Designator(known.Object) is { } own
                        ? (Spelling: own, Name: known.Object, Given: false)
                        : (Spelling: Names.Designator(known.Designator) ?? "", Name: known.Object, Given: true)
                )
                .GroupBy(entry => entry.Spelling)
                .SelectMany(group =>
                    group.Any(entry => entry.Given) ? group.Where(entry => entry.Given) : group.Take(1)
                )
                .Select(entry => (entry.Spelling, entry.Name))
        );

    public string? Find(string spelling) => _meanings.GetValueOrDefault(Key(spelling));

    /// <summary>
    /// A spreadsheet drops a number's leading zeros or marks its thousands, and CCSDS takes an underscore for a blank.
    /// </summary>
    private static string Key(string name) =>
        Names.Designator(name)
        ?? CatalogNumber.Plain(name is [_, .., '.' or ',', _, _, _] ? name.Remove(name.Length - 4, 1) : name)
        ?? string.Concat(name.Where(c => !char.IsWhiteSpace(c) && c != '_')).ToUpperInvariant();
}
