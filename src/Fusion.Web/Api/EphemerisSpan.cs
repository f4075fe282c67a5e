using Microsoft.AspNetCore.Mvc;

namespace Fusion.Web;

/// <summary>Evenly spaced times. By default they cover one revolution from the last observation.</summary>
internal readonly record struct EphemerisSpan(
    [FromQuery(Name = "from")] string? From,
    [FromQuery(Name = "to")] string? To,
    [FromQuery(Name = "step_s")] double Step = 60
)
{
    /// <summary>Bounds one request's work.</summary>
    private const int MaxStates = 5000;

    /// <summary>About three years: longer than any span that can be asked for.</summary>
    private const double MaxStepSeconds = 1e8;

    /// <summary>The default span of an orbit whose period is longer than this.</summary>
    private const double LongestDefaultSpan = 2 * Constants.Day;

    public Epoch[] Times(OrbitEstimate newest)
    {
        Epoch from = Parameters.TimeNear(newest, From, "from") ?? newest.State.Epoch;
        Epoch to = Parameters.TimeNear(newest, To, "to") ?? from + DefaultSpan(newest);
        double step = Step;
        double steps = Math.Floor((to - from) / step);
        bool isValid = step is > 0 and < MaxStepSeconds && steps is >= 0 and < MaxStates;
        if (!isValid)
        {
            throw new InputException("from, to and step_s", $"they must give between 1 and {MaxStates:N0} times");
        }

        return [.. Enumerable.Range(0, (int)steps + 1).Select(i => from + i * step)];
    }

    private static double DefaultSpan(OrbitEstimate orbit) =>
        Math.Min(LongestDefaultSpan, ElementsView.Of(orbit.State).PeriodS);
}
