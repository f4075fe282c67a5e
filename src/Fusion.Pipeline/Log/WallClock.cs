namespace Fusion.Pipeline;

/// <summary>The machine's time as an <see cref="Epoch"/>.</summary>
internal static class WallClock
{
    public static Epoch Now => At(DateTime.UtcNow)!.Value;

    /// <summary>Null outside the years in which anything can have been written.</summary>
    public static Epoch? At(DateTime utc) =>
        utc.Year is >= 2000 and < 2189
            ? Epoch.StartOfUtcDay(CalendarTime.DayOf(DateOnly.FromDateTime(utc))) + utc.TimeOfDay.TotalSeconds
            : null;
}
