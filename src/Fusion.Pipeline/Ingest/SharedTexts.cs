namespace Fusion.Pipeline;

/// <summary>Keeps one copy of each text that many observations repeat.</summary>
internal sealed class SharedTexts(IEnumerable<string> known)
{
    private readonly HashSet<string> _texts = [.. known];

    public string Of(string text)
    {
        if (_texts.TryGetValue(text, out string? shared))
        {
            return shared;
        }

        _texts.Add(text);
        return text;
    }
}
