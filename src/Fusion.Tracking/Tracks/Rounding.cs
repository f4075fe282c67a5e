namespace Fusion.Tracking;

/// <summary>Tells whether two numbers are one measurement, written with more and with fewer digits.</summary>
internal static class Rounding
{
    /// <summary>A spreadsheet may cut a time down to whole seconds, but no further.</summary>
    public const double CoarsestTime = 1;

    /// <summary>
    /// Two values that differ by less than this share of their size differ only by a change of units.
    /// </summary>
    private const double ConversionError = 1e-12;

    /// <summary>The finest decimal place that is looked for, as a power of ten.</summary>
    private const int FinestPlace = -9;

    /// <summary>Whether every quantity that the second observation has agrees with the first's.</summary>
    public static bool Covers(Observation known, Observation sent)
    {
        foreach (Quantity quantity in Observation.Quantities)
        {
            if (sent[quantity] is { } value && !(known[quantity] is { } earlier && Agree(earlier, value, quantity)))
            {
                return false;
            }
        }

        return known.Orbit?.Position == sent.Orbit?.Position
            && (known.OneWay, known.IntegrationInterval, known.Wavelength)
                == (sent.OneWay, sent.IntegrationInterval, sent.Wavelength);
    }

    public static bool Agree(double a, double b, Quantity quantity)
    {
        bool isAngle = quantity is >= Quantity.Azimuth and <= Quantity.Declination;
        double unit = isAngle ? Constants.Degree : 1;
        double apart = Math.Abs(isAngle ? Angles.Signed(a - b) : a - b) / unit;

        // A range may be cut to whole kilometres. Nothing else is cut beyond its units.
        int coarsest = quantity == Quantity.Range ? 3 : 0;
        double place = Math.Max(LastPlace(a / unit, coarsest), LastPlace(b / unit, coarsest));
        return apart <= place / 2 + ConversionError * Math.Abs(a / unit);
    }

    /// <summary>A time may have been rounded or cut, to seconds, tenths, hundredths or thousandths.</summary>
    public static bool Agree(Epoch a, Epoch b)
    {
        long apart = Math.Abs(a.TaiNanoseconds - b.TaiNanoseconds);
        for (long place = (long)(CoarsestTime * 1e9); place > apart && place >= 1_000_000; place /= 10)
        {
            if (a.TaiNanoseconds % place == 0 || b.TaiNanoseconds % place == 0)
            {
                return true;
            }
        }

        return apart == 0;
    }

    /// <summary>
    /// The value of the last decimal place that is not zero. Zero if there are more places than are looked for.
    /// </summary>
    private static double LastPlace(double value, int coarsest)
    {
        for (int power = coarsest; power >= FinestPlace; power--)
        {
            double place = Math.Pow(10, power);
            if (Math.Abs(Math.IEEERemainder(value, place)) <= ConversionError * Math.Abs(value) / 100)
            {
                return place;
            }
        }

        return 0;
    }
}
