using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>Rounds elements to the digits that a TLE holds, so that what is judged is what is written.</summary>
internal static class TleRounding
{
    /// <summary>The last digit of the epoch: 1e-8 of a day.</summary>
    public const long EpochTickNanoseconds = 864_000;

    /// <summary>An eccentricity of exactly zero crashes some tracking programs.</summary>
    private const double LeastEccentricity = 1e-7;

    private const double LargestEccentricity = 0.9999999;

    /// <summary>The least number that five decimals and a one-digit power of ten give in full.</summary>
    private const double LeastExponential = 1e-10;

    /// <summary>A leap second goes to the midnight after it.</summary>
    public static Epoch Round(Epoch epoch)
    {
        CalendarTime utc = epoch.In(TimeScale.Utc);
        long nanosecond =
            (utc.NanosecondOfDay + EpochTickNanoseconds / 2) / EpochTickNanoseconds * EpochTickNanoseconds;
        return nanosecond >= CalendarTime.NanosecondsPerDay
            ? Epoch.StartOfUtcDay(utc.ModifiedJulianDay + 1)
            : TimeScale.Utc.Read(utc with { NanosecondOfDay = nanosecond });
    }

    public static ElementSet Round(ElementSet elements)
    {
        Epoch epoch = Round(elements.Epoch);
        double perigee = RoundAngle(elements.Perigee);

        // The mean anomaly takes up what the epoch and the perigee lose, which keeps the place along the orbit.
        double lost = Angles.Signed(elements.Perigee - perigee) + elements.MeanMotion * (epoch - elements.Epoch);
        var (mantissa, exponent) = Exponential(elements.BStar);
        return new(
            epoch,
            Math.Round(elements.MeanMotion * Day / Math.Tau, 8) * Math.Tau / Day,
            Math.Clamp(Math.Round(elements.Eccentricity, 7), LeastEccentricity, LargestEccentricity),
            Math.Min(Math.PI, RoundAngle(elements.Inclination)),
            RoundAngle(elements.Node),
            perigee,
            RoundAngle(elements.MeanAnomaly + lost),
            mantissa * Math.Pow(10, exponent - 5)
        );
    }

    /// <summary>A number as ±0.ddddd × 10^exponent, with the five digits as an integer.</summary>
    public static (int Mantissa, int Exponent) Exponential(double value)
    {
        if (Math.Abs(value) < LeastExponential)
        {
            return (0, 0);
        }

        int exponent = (int)Math.Floor(Math.Log10(Math.Abs(value))) + 1;
        int mantissa = (int)Math.Round(value * Math.Pow(10, 5 - exponent));
        return Math.Abs(mantissa) == 100_000 ? (mantissa / 10, exponent + 1) : (mantissa, exponent);
    }

    /// <summary>To 0.0001°, and never up to 360°.</summary>
    private static double RoundAngle(double angle) => Math.Round(Angles.Positive(angle) / Degree, 4) % 360 * Degree;
}
