namespace Fusion.Formats;

/// <summary>The user's input cannot be used at all. The message names the file, the line and the cause.</summary>
internal sealed class InputException : Exception
{
    public InputException(Origin origin, string cause)
        : base(Names.Printable($"{origin}: {cause}"))
    {
        Origin = origin;
        Cause = cause;
    }

    public InputException(string file, string cause)
        : this(new Origin(file, 0), cause) { }

    /// <summary>
    /// A line of Fusion's own to follow the message, which is itself always one line whatever the input holds.
    /// </summary>
    public string? Advice { get; init; }

    /// <summary>
    /// The file is of no kind that is wanted, and not a damaged one of such a kind. In a folder or an archive it is
    /// named and passed over.
    /// </summary>
    public bool IsForeign { get; init; }

    public Origin Origin { get; }

    public string Cause { get; }

    public override string Message => Advice is null ? base.Message : $"{base.Message}\n{Advice}";
}
