namespace Fusion.Pipeline;

/// <summary>What needs attention, the most pressing first.</summary>
/// <param name="SinceUtc">What was found before this, and is over, is left out. Null leaves nothing out.</param>
/// <param name="NowUtc">The time of the newest observation. Null before the first.</param>
/// <param name="Untested">What was not looked for, a sentence each. There is no all-clear while it has any.</param>
internal sealed record AttentionList(
    Epoch? SinceUtc,
    Epoch? NowUtc,
    IReadOnlyList<AttentionItem> Items,
    IReadOnlyList<string> Untested
);

/// <summary>One cause, with all that it led to.</summary>
/// <param name="Kind">Such as "close-approach" or "storm".</param>
/// <param name="Level">"urgent", "watch" or "note".</param>
/// <param name="Text">Plain sentences, with the figure.</param>
/// <param name="Subjects">The objects or stations that it is about.</param>
internal sealed record AttentionItem(
    string Kind,
    string Level,
    string Text,
    IReadOnlyList<string> Subjects,
    AttentionLink Evidence,
    AttentionLink Cure
)
{
    public const string Urgent = "urgent",
        Watch = "watch",
        Note = "note";

    /// <summary>When the newest part of it was found. Null if that is not known.</summary>
    public Epoch? FoundUtc { get; init; }

    /// <summary>It still holds, so it is listed however long ago it was found.</summary>
    public bool Ongoing { get; init; }
}

/// <param name="Address">Of a page of the console.</param>
internal sealed record AttentionLink(string Text, string Address);
