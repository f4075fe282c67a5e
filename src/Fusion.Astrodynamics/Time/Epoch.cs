namespace Fusion.Astrodynamics;

/// <summary>One instant. A time scale is named only to read or print it.</summary>
/// <param name="TaiNanoseconds">Nanoseconds of TAI since 2000-01-01T00:00:00 TAI.</param>
public readonly record struct Epoch(long TaiNanoseconds) : IComparable<Epoch>
{
    /// <summary>
    /// The start of 1900 and of 2190: any two instants between them are a span that 64 bits of nanoseconds can hold.
    /// </summary>
    public static readonly Epoch Earliest = new(-36524 * CalendarTime.NanosecondsPerDay),
        Latest = new(69397 * CalendarTime.NanosecondsPerDay);

    /// <summary>Seconds of TT since 2000-01-01T12:00:00 TT.</summary>
    public double SecondsSinceJ2000 =>
        (TaiNanoseconds + TimeScales.TtMinusTai - CalendarTime.NanosecondsPerDay / 2) / 1e9;

    /// <summary>Julian centuries of TT since J2000.</summary>
    public double Centuries => SecondsSinceJ2000 / (36525 * Constants.Day);

    public static Epoch operator +(Epoch epoch, double seconds) =>
        new(epoch.TaiNanoseconds + (long)Math.Round(seconds * 1e9));

    public static Epoch operator -(Epoch epoch, double seconds) => epoch + -seconds;

    /// <summary>The seconds from <paramref name="earlier"/> to <paramref name="later"/>.</summary>
    public static double operator -(Epoch later, Epoch earlier) =>
        (later.TaiNanoseconds - earlier.TaiNanoseconds) / 1e9;

    public static bool operator <(Epoch a, Epoch b) => a.TaiNanoseconds < b.TaiNanoseconds;

    public static bool operator >(Epoch a, Epoch b) => a.TaiNanoseconds > b.TaiNanoseconds;

    public static bool operator <=(Epoch a, Epoch b) => a.TaiNanoseconds <= b.TaiNanoseconds;

    public static bool operator >=(Epoch a, Epoch b) => a.TaiNanoseconds >= b.TaiNanoseconds;

    public static Epoch Min(Epoch a, Epoch b) => a < b ? a : b;

    public static Epoch Max(Epoch a, Epoch b) => a > b ? a : b;

    /// <summary>Reads an ISO 8601 time, by month and day or by day of year.</summary>
    /// <exception cref="FormatException">The text is no such time.</exception>
    public static Epoch Parse(string text, TimeScale scale = TimeScale.Utc) =>
        TryParse(text, scale, out Epoch epoch)
            ? epoch
            : throw new FormatException($"\"{text}\" is not a time such as 2019-07-26T06:00:00Z");

    public static bool TryParse(ReadOnlySpan<char> text, TimeScale scale, out Epoch epoch)
    {
        epoch = default;
        return CalendarTime.TryParse(text, out CalendarTime time) && scale.TryRead(time, out epoch);
    }

    /// <summary>The instant at which a UTC day begins.</summary>
    public static Epoch StartOfUtcDay(int modifiedJulianDay) =>
        TimeScale.Utc.Read(new CalendarTime(modifiedJulianDay, 0));

    /// <summary>What a clock that keeps <paramref name="scale"/> shows at this instant.</summary>
    public CalendarTime In(TimeScale scale) => scale.Show(this);

    /// <summary>The number of whole intervals since 2000, counted downward before it.</summary>
    internal long Floor(long intervalNanoseconds) =>
        TaiNanoseconds / intervalNanoseconds - (TaiNanoseconds % intervalNanoseconds < 0 ? 1 : 0);

    /// <summary>The whole second of TAI at or before this instant.</summary>
    internal Epoch WholeSecond() => new(Floor(1_000_000_000) * 1_000_000_000);

    public int CompareTo(Epoch other) => TaiNanoseconds.CompareTo(other.TaiNanoseconds);

    /// <summary>ISO 8601 in UTC, with every digit that the instant has.</summary>
    public override string ToString() => $"{In(TimeScale.Utc)}Z";
}
