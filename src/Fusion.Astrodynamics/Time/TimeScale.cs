namespace Fusion.Astrodynamics;

/// <summary>The time scales that need no measured table. UT1 is in <see cref="EarthOrientation"/>.</summary>
public enum TimeScale
{
    Utc,
    Tai,
    Tt,
    Gps,
    Tdb,
}

/// <summary>Between instants and the readings of each scale's clock.</summary>
public static class TimeScales
{
    internal const long TtMinusTai = 32_184_000_000;
    internal const int MjdOf2000 = 51544;
    private const long Second = 1_000_000_000;

    /// <summary>
    /// The days on which TAI − UTC grew by a second, from 10 s in 1972 (IERS Bulletin C). Earlier UTC is taken as TAI −
    /// 10 s.
    /// </summary>
    // csharpier-ignore
    private static readonly int[] LeapDays =
    [
        41499, 41683, 42048, 42413, 42778, 43144, 43509, 43874, 44239,
        44786, 45151, 45516, 46247, 47161, 47892, 48257, 48804, 49169,
        49534, 50083, 50630, 51179, 53736, 54832, 56109, 57204, 57754,
    ];

    /// <summary>TAI − UTC in seconds, throughout one UTC day.</summary>
    public static int TaiMinusUtc(int modifiedJulianDay)
    {
        int count = LeapDays.Length;
        while (count > 0 && LeapDays[count - 1] > modifiedJulianDay)
        {
            count--;
        }

        return 10 + count;
    }

    /// <exception cref="ArgumentOutOfRangeException">
    /// The clock never shows that reading, or it lies outside 1900 to 2189.
    /// </exception>
    public static Epoch Read(this TimeScale scale, CalendarTime time) =>
        scale.TryRead(time, out Epoch epoch)
            ? epoch
            : throw new ArgumentOutOfRangeException(nameof(time), $"no such time in {scale}");

    /// <summary>False for a 61st second that never was, and outside 1900 to 2189.</summary>
    public static bool TryRead(this TimeScale scale, CalendarTime time, out Epoch epoch)
    {
        epoch = default;
        int day = time.ModifiedJulianDay;
        long leap = scale == TimeScale.Utc ? (TaiMinusUtc(day + 1) - TaiMinusUtc(day)) * Second : 0;
        if (
            day is < MjdOf2000 - 36524 or >= MjdOf2000 + 69397
            || time.NanosecondOfDay < 0
            || time.NanosecondOfDay >= CalendarTime.NanosecondsPerDay + leap
        )
        {
            return false;
        }

        long reading = (day - MjdOf2000) * CalendarTime.NanosecondsPerDay + time.NanosecondOfDay;
        long ahead =
            scale == TimeScale.Utc ? -TaiMinusUtc(day) * Second : AheadOfTai(scale, new Epoch(reading - TtMinusTai));
        epoch = new(reading - ahead);
        return true;
    }

    internal static CalendarTime Show(this TimeScale scale, Epoch epoch)
    {
        if (scale != TimeScale.Utc)
        {
            var reading = new Epoch(epoch.TaiNanoseconds + AheadOfTai(scale, epoch));
            long days = reading.Floor(CalendarTime.NanosecondsPerDay);
            return new((int)days + MjdOf2000, reading.TaiNanoseconds - days * CalendarTime.NanosecondsPerDay);
        }

        // A UTC day begins less than a minute after the TAI day of the same date.
        CalendarTime tai = TimeScale.Tai.Show(epoch);
        long sinceMidnight = tai.NanosecondOfDay - TaiMinusUtc(tai.ModifiedJulianDay) * Second;
        return sinceMidnight >= 0
            ? new(tai.ModifiedJulianDay, sinceMidnight)
            : new(
                tai.ModifiedJulianDay - 1,
                tai.NanosecondOfDay + CalendarTime.NanosecondsPerDay - TaiMinusUtc(tai.ModifiedJulianDay - 1) * Second
            );
    }

    private static long AheadOfTai(TimeScale scale, Epoch near) =>
        scale switch
        {
            TimeScale.Tt => TtMinusTai,
            TimeScale.Gps => -19 * Second,

            // The annual term of TDB − TT; the others add up to under 50 µs (USNO Circular 179, eq. 2.6).
            TimeScale.Tdb => TtMinusTai + (long)Math.Round(1.657e6 * Math.Sin(628.3076 * near.Centuries + 6.2401)),
            _ => 0,
        };
}
