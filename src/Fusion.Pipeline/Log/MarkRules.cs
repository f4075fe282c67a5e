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

    /// <summary>False for marks, settings and a recording's end, which each log writes for itself.</summary>
    public static bool IsInput(this V1.LogMessage message) => message is { Mark: null, Model: null, End: null };

    /// <summary>
    /// Whether it is the first mark of a partition that was added to a topic. The partition's records up to there are
    /// its part of that mark's cycle.
    /// </summary>
    public static bool Admits(this V1.Mark mark, int partition, long closedCycle) =>
        mark.Partitions > partition && mark.Sequence > closedCycle;
}
