namespace Fusion.Pipeline;

internal static class MarkRules
{
    /// <summary>
    /// A mark that skips a number is not Fusion's, and a reader that waited at it would wait for ever.
    /// </summary>
    public static V1.Rejection OutOfTurn(this V1.Mark mark, string source) =>
        new()
        {
            Source = source,
            Reason = "a mark out of turn: only Fusion writes marks",
            Text = mark.ToString(),
        };
}
