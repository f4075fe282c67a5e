namespace Fusion.Formats;

/// <summary>
/// Gathers what a reader has to say of a file's lines, and when it is disposed gives one notice for each kind: the
/// first such line, with a count of the rest.
/// </summary>
internal sealed class Remarks(InputFile file) : IDisposable
{
    public const string MayBeCut = "the last line has no line end, so the file may have been cut short in it";

    /// <summary>
    /// A file that is wrong in more ways than this is of another kind, and the rest are only counted.
    /// </summary>
    private const int MostKinds = 20;

    private readonly OrderedDictionary<string, (Origin Origin, string Text, long Count)> _kinds = [];

    /// <param name="kind">What remarks of different texts share to be counted as one; by default the text.</param>
    public void Add(Origin origin, string text, string? kind = null)
    {
        string key = kind ?? text;
        key = _kinds.Count < MostKinds || _kinds.ContainsKey(key) ? key : "";
        _kinds[key] = _kinds.TryGetValue(key, out var first)
            ? first with
            {
                Count = first.Count + 1,
            }
            : (origin, text, 1);
    }

    public void Unused(Origin origin, string line) =>
        Add(origin, $"the line {Fields.Excerpt(line)} is not used", kind: "unused");

    public void Dispose()
    {
        foreach (var (origin, text, count) in _kinds.Values)
        {
            file.Notify(origin, count == 1 ? text : $"{text} (and {count - 1:N0} more)");
        }

        _kinds.Clear();
    }
}
