using static System.FormattableString;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Formats;

/// <summary>Two-line element sets, each under a line with its name.</summary>
internal static class TleWriter
{
    /// <summary>Two digits of year stand for these.</summary>
    private const int FirstYear = 1957;

    private const int LastYear = 2056;

    /// <summary>The field has no digit before its point.</summary>
    private const double LargestMeanMotionRate = 0.99999999;

    /// <summary>Writes the sets that the format can hold.</summary>
    public static void Write(TextWriter writer, IEnumerable<PublishedSet> sets)
    {
        foreach (PublishedSet set in sets)
        {
            writer.Write(Text(set));
        }
    }

    /// <summary>The three lines; or nothing, if the set has no number or its year is beyond two digits.</summary>
    public static string Text(PublishedSet set)
    {
        ElementSet elements = set.Elements;
        CalendarTime utc = elements.Epoch.In(TimeScale.Utc);
        if (set.TleNumber is not { } number || utc.Date.Year is < FirstYear or > LastYear)
        {
            return "";
        }

        string id = CatalogNumber.Alpha5(number);
        string designator = set.Designator.Length > 0 ? set.Designator[2..].Remove(2, 1) : "";
        long dayFraction = utc.NanosecondOfDay / TleRounding.EpochTickNanoseconds;
        string epoch = Invariant($"{utc.Date.Year % 100:D2}{utc.Date.DayOfYear:D3}.{dayFraction:D8}");
        double rate = Math.Clamp(set.HalfMeanMotionRate, -LargestMeanMotionRate, LargestMeanMotionRate);
        string rateText = Invariant($"{Sign(rate)}{Math.Abs(rate):.00000000}");
        string first = $"1 {id}U {designator, -8} {epoch} {rateText}  00000+0 {Exponential(elements.BStar)} 0  999";

        string plane = $"{Angle(elements.Inclination)} {Angle(elements.Node)}";
        string shape = Invariant($"{(int)Math.Round(elements.Eccentricity * 1e7):D7} {Angle(elements.Perigee)}");
        string motion = Invariant($"{Angle(elements.MeanAnomaly)} {elements.MeanMotion * Day / Math.Tau, 11:F8}");
        string second = $"2 {id} {plane} {shape} {motion}    0";
        return $"{NameLine(set.Title)}\n{first}{Checksum(first)}\n{second}{Checksum(second)}\n";
    }

    /// <summary>A name that a reader would take for something else gets the "0 " of the three-line format.</summary>
    private static string NameLine(string title)
    {
        string name = Names.Printable(title);
        return name is ['0' or '1' or '2', ' ', ..] or ['#', ..] ? $"0 {name}" : name;
    }

    private static char Sign(double value) => value < 0 ? '-' : ' ';

    private static string Angle(double radians) => Invariant($"{radians / Degree, 8:F4}");

    private static string Exponential(double value)
    {
        var (mantissa, exponent) = TleRounding.Exponential(value);
        return Invariant($"{Sign(mantissa)}{Math.Abs(mantissa):D5}{(exponent < 0 ? '-' : '+')}{Math.Abs(exponent)}");
    }

    private static int Checksum(string line) =>
        (line.Where(char.IsAsciiDigit).Sum(digit => digit - '0') + line.Count(c => c == '-')) % 10;
}
