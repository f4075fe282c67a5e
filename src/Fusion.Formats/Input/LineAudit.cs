namespace Fusion.Formats;

/// <summary>
/// Hands a reader the lines of a file, and holds it to the rule that every line is used or is named in a message. A
/// line that the reader does not claim with <see cref="Use"/> gets a notice, and so does a last line that may be cut.
/// </summary>
internal sealed class LineAudit(InputFile file) : IDisposable
{
    private bool _used;
    private bool _whole;

    public Remarks Remarks { get; } = new(file);

    /// <summary>A line that begins with # is a comment, which the reader never sees.</summary>
    public bool HashComments { get; init; } = true;

    /// <summary>The line in hand is the last, and has no line end.</summary>
    public bool Unfinished { get; private set; }

    /// <summary>Those that are not blank, with plain blanks for non-breaking ones and none at their ends.</summary>
    public IEnumerable<(Origin Origin, string Text)> Lines()
    {
        using GuardedText reader = file.OpenText();
        for (long number = 1; reader.ReadLine() is { } raw; number++)
        {
            string text = Fields.PlainBlanks(raw).TrimEnd();
            if (text.Length == 0 || (HashComments && text.AsSpan().TrimStart()[0] == '#'))
            {
                continue;
            }

            var origin = new Origin(file.Name, number);
            Unfinished = reader.LastLineUnfinished;
            _used = false;
            _whole = false;
            yield return (origin, text);
            if (!_used)
            {
                Remarks.Unused(origin, text);
            }

            if (Unfinished && !_whole)
            {
                Remarks.Add(origin, Remarks.MayBeCut);
            }
        }
    }

    /// <summary>Claims the line in hand: it is read, or is set aside with its reason.</summary>
    /// <param name="whole">The line itself shows that nothing is missing at its end.</param>
    public void Use(bool whole = false)
    {
        _used = true;
        _whole = whole;
    }

    /// <summary>
    /// An item for each line of a format in which every line stands alone; where <paramref name="read"/> throws a
    /// <see cref="FormatException"/>, a rejection.
    /// </summary>
    /// <param name="read">Gives null for a line that it has taken in, and that makes no item.</param>
    public static IEnumerable<InputItem> Items(
        InputFile file,
        bool observations,
        Func<Origin, string, LineAudit, InputItem?> read
    )
    {
        using var audit = new LineAudit(file);
        foreach (var (origin, text) in audit.Lines())
        {
            InputItem? item;
            try
            {
                audit.Use();
                item = read(origin, text, audit);
            }
            catch (FormatException error)
            {
                item = new Rejection(origin, error.Message, text) { IsObservation = observations };
            }

            if (item is not null)
            {
                yield return item;
            }
        }
    }

    public void Dispose() => Remarks.Dispose();
}
