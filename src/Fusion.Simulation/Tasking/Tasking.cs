namespace Fusion.Simulation;

/// <summary>How a station chooses its next pass.</summary>
public enum TaskingRule
{
    /// <summary>The next pass that the mount can reach.</summary>
    FirstCome,

    /// <summary>
    /// Of the passes soon to come, the one with the most expected information for the time that it takes, its slew
    /// included.
    /// </summary>
    Information,
}

/// <summary>How a station that can follow only one object at a time chooses among passes.</summary>
public sealed record Tasking(TaskingRule Rule)
{
    /// <summary>
    /// The least time between one pass's end and the next one's start, in seconds. The mount slews meanwhile.
    /// </summary>
    public double Gap { get; init; }

    /// <summary>
    /// The most passes in the whole span. They are paced evenly, so that the budget lasts to the end.
    /// </summary>
    public int? Budget { get; init; }
}

/// <summary>A pass that a station could take, as its planner knows it.</summary>
/// <param name="Index">As in <see cref="SimulatedPass.Index"/>.</param>
/// <param name="Middle">The predicted state, half-way through.</param>
internal sealed record Opportunity(
    string Object,
    Sensor Sensor,
    int Index,
    Epoch Start,
    Epoch End,
    Pointing First,
    Pointing Last,
    int Points,
    State<Gcrf> Middle
);
