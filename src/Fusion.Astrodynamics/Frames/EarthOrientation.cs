namespace Fusion.Astrodynamics;

/// <summary>The IERS's measurements for 0 h UTC of one day: the pole in radians, and UT1 − UTC in seconds.</summary>
public readonly record struct EarthOrientationDay(
    int ModifiedJulianDay,
    double PoleX,
    double PoleY,
    double Ut1MinusUtc
);

/// <summary>
/// Polar motion and UT1, interpolated between days. Beyond either end of the table its last values hold.
/// </summary>
public sealed class EarthOrientation
{
    private readonly int[] _days;

    public EarthOrientation(IEnumerable<EarthOrientationDay> days)
    {
        Days = [.. days.DistinctBy(day => day.ModifiedJulianDay).OrderBy(day => day.ModifiedJulianDay)];
        _days = [.. Days.Select(day => day.ModifiedJulianDay)];
    }

    /// <summary>UT1 = UTC, and no polar motion.</summary>
    public static EarthOrientation None { get; } = new([]);

    public ImmutableArray<EarthOrientationDay> Days { get; }

    public bool Covers(Epoch epoch)
    {
        int day = epoch.In(TimeScale.Utc).ModifiedJulianDay;
        return _days.Length > 0 && day >= _days[0] && day <= _days[^1];
    }

    /// <summary>Whether the table has this very day, and does not just reach across it.</summary>
    internal bool HasDay(int modifiedJulianDay) => Array.BinarySearch(_days, modifiedJulianDay) >= 0;

    /// <summary>The pole and UT1 − TAI, which unlike UT1 − UTC has no step at a leap second.</summary>
    public (double PoleX, double PoleY, double Ut1MinusTai) At(Epoch epoch)
    {
        CalendarTime utc = epoch.In(TimeScale.Utc);
        int found = Array.BinarySearch(_days, utc.ModifiedJulianDay);
        int index = found >= 0 ? found : ~found - 1;
        if (index < 0 || index == _days.Length - 1)
        {
            EarthOrientationDay held = _days.Length == 0 ? default : Days[Math.Max(index, 0)];
            return (held.PoleX, held.PoleY, held.Ut1MinusUtc - TimeScales.TaiMinusUtc(utc.ModifiedJulianDay));
        }

        EarthOrientationDay a = Days[index];
        EarthOrientationDay b = Days[index + 1];
        double share =
            (utc.ModifiedJulianDay - a.ModifiedJulianDay + utc.SecondOfDay / Constants.Day)
            / (b.ModifiedJulianDay - a.ModifiedJulianDay);
        return (
            double.Lerp(a.PoleX, b.PoleX, share),
            double.Lerp(a.PoleY, b.PoleY, share),
            double.Lerp(Ut1MinusTai(a), Ut1MinusTai(b), share)
        );
    }

    /// <summary>The Earth rotation angle (IERS Conventions 2010, eq. 5.15).</summary>
    public double RotationAngle(Epoch epoch) => RotationAngle(epoch, At(epoch).Ut1MinusTai);

    internal static double RotationAngle(Epoch epoch, double ut1MinusTai)
    {
        var (days, rest) = Math.DivRem(epoch.TaiNanoseconds, CalendarTime.NanosecondsPerDay);
        double fraction = (rest / 1e9 + ut1MinusTai) / Constants.Day - 0.5;
        double turns = 0.7790572732640 + fraction + 0.00273781191135448 * (days + fraction);
        return Math.Tau * (turns - Math.Floor(turns));
    }

    private static double Ut1MinusTai(EarthOrientationDay day) =>
        day.Ut1MinusUtc - TimeScales.TaiMinusUtc(day.ModifiedJulianDay);
}
