namespace Fusion.Conjunctions;

/// <summary>Finds where Δr·Δv rises through zero, on two objects' true paths.</summary>
internal readonly record struct ClosestApproach(ScreenedObject First, ScreenedObject Second)
{
    /// <summary>In seconds: a centimetre at the highest speed.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>Bisection alone takes a slice to the tolerance in 27.</summary>
    private const int MostSteps = 60;

    /// <summary>
    /// The minimum after one time and not after another, or null. So adjoining spans never share one.
    /// </summary>
    public Approach? In(Epoch from, Epoch to)
    {
        Approach? start = At(from);
        Approach? end = At(to);
        start ??= end is null ? null : Edge(end, from);
        end ??= start is null ? null : Edge(start, to);
        return start is not null && end is not null && Opening(start) < 0 && Opening(end) >= 0
            ? Root(start, end)
            : null;
    }

    /// <summary>
    /// The minimum that is reached from a slice, or the window's edge if the distance falls all the way.
    /// </summary>
    public Approach? Downhill(Epoch slice, Epoch from, Epoch to)
    {
        Approach? here = At(slice) ?? At(Epoch.Min(to, slice + NodeSampler.Spacing));
        if (here is null || Opening(here) == 0)
        {
            return here;
        }

        bool forward = Opening(here) < 0;
        while (here.Time != (forward ? to : from))
        {
            Epoch time = forward
                ? Epoch.Min(to, here.Time + NodeSampler.Spacing)
                : Epoch.Max(from, here.Time - NodeSampler.Spacing);
            Approach next = At(time) ?? Edge(here, time);
            if (Opening(next) < 0 != forward)
            {
                return forward ? Root(here, next) : Root(next, here);
            }

            // SGP4's velocity is not quite its position's rate, which tells on a pair that hardly moves.
            if (next.Miss >= here.Miss)
            {
                break;
            }

            here = next;
        }

        return here;
    }

    /// <summary>Δr·Δv: positive while the distance grows.</summary>
    private static double Opening(Approach pair) =>
        (pair.SecondState.Position - pair.FirstState.Position).Dot(
            pair.SecondState.Velocity - pair.FirstState.Velocity
        );

    private Approach? At(Epoch time) =>
        First.At(time) is { } first && Second.At(time) is { } second ? new(First, Second, first, second) : null;

    /// <summary>The last instant, on the way to a time, at which both objects exist.</summary>
    private Approach Edge(Approach present, Epoch absent)
    {
        while (Math.Abs(absent - present.Time) > Tolerance)
        {
            Epoch middle = present.Time + (absent - present.Time) / 2;
            Approach? there = At(middle);
            absent = there is null ? middle : absent;
            present = there ?? present;
        }

        return present;
    }

    /// <summary>The secant method, kept inside the bracket by bisection.</summary>
    private Approach Root(Approach before, Approach after)
    {
        Approach older = before;
        Approach newer = after;
        for (int i = 0; i < MostSteps && after.Time - before.Time > Tolerance; i++)
        {
            double step = Opening(newer) * (newer.Time - older.Time) / (Opening(older) - Opening(newer));
            if (Math.Abs(step) < Tolerance)
            {
                break;
            }

            bool inside = step > before.Time - newer.Time && step < after.Time - newer.Time;
            if (At(inside ? newer.Time + step : before.Time + (after.Time - before.Time) / 2) is not { } next)
            {
                break;
            }

            (older, newer) = (newer, next);
            (before, after) = Opening(next) < 0 ? (next, after) : (before, next);
        }

        return newer;
    }
}
