using Fusion.Astrodynamics;
using static System.FormattableString;

namespace Fusion.Formats.Tests;

/// <summary>Made-up ephemerides and observers' files, of several lines each.</summary>
internal static class MoreSamples
{
    public const string Tle =
        "First\n1 00511U 98067AB  20061.25000000  .00000100  00000-0  12345-3 0  9992\n"
        + "2 00511  97.5000 120.2500 0012000  45.0000 315.0000 14.80000000 12344\n";

    public const string Uk = "1901402123419050121323584  01   12123050  -10255  01  5             +45        S\n";

    public const string Rde = "1234 1905 0.211 1205\n01\n1901402 213235.84 123030-102530 4.5 4.5 0 S\n999\n";

    public const string Sites =
        "# No ID   Latitude Longitude   Elev   Observer\n0012 AB   52.5000   -6.2500     10    North\n"
        + "1234 CD  -33.1250  250.1000   1646.   South\n";

    public const string Strf = "58690.250000 437150000.000000 5.20 12\n58690.250100 437149000.000000 6.10 12\n";

    public const string ItcName = "MEME_70001_MADEUP-1_0010000_Operational_1_UNCLASSIFIED.txt";

    public static readonly Epoch Start = Epoch.Parse("2020-01-01");

    /// <summary>A circular orbit, inclined by 60 degrees.</summary>
    public static State<Gcrf> Circular(double seconds, double radius = 7.2e6)
    {
        double rate = Math.Sqrt(Constants.EarthMu / Math.Pow(radius, 3));
        Vector3d node = new(1, 0, 0);
        Vector3d top = new(0, 0.5, Math.Sqrt(0.75));
        var (sin, cos) = Math.SinCos(rate * seconds + 0.3);
        return new(Start + seconds, radius * (cos * node + sin * top), radius * rate * (cos * top - sin * node));
    }

    /// <param name="lead">By how many seconds the file's time system is ahead of UTC.</param>
    public static string Sp3(
        int epochs,
        double step,
        double radius,
        bool velocities = false,
        string system = "GPS",
        int lead = 18
    )
    {
        IEnumerable<string> records = Enumerable
            .Range(0, epochs)
            .Select(i =>
            {
                State<Itrf> state = Circular(i * step - lead, radius).To<Itrf>(Earth.Nominal);
                var time = TimeSpan.FromSeconds(i * step);
                return Invariant($"*  2020  1  1 {time.Hours, 2} {time.Minutes, 2} {time.Seconds, 11:F8}\n")
                    + Record('P', state.Position / 1000)
                    + (velocities ? Record('V', 10 * state.Velocity) : "");
            });
        return $"#c{(velocities ? 'V' : 'P')}2020  1  1  0  0  0.00000000 {epochs, 7} ORBIT IGS14 FIT  ABC\n"
            + $"+    1   L52\n%c L  cc {system} ccc cccc\n{string.Concat(records)}EOF\n";

        static string Record(char kind, Vector3d v) =>
            Invariant($"{kind}L52{v.X, 14:F6}{v.Y, 14:F6}{v.Z, 14:F6} 999999.999999\n");
    }

    public static string Cpf(int version = 1, int frame = 0)
    {
        IEnumerable<string> records = Enumerable
            .Range(0, 12)
            .Select(i =>
            {
                State<Gcrf> state = Circular(120 * i);
                Vector3d r =
                    frame == 0 ? state.To<Itrf>(Earth.Nominal).Position : state.To<Eme2000>(Earth.Nominal).Position;
                return Invariant($"10 0 58849 {120.0 * i, 12:F5}  0 {r.X, 14:F3} {r.Y, 14:F3} {r.Z, 14:F3}\n");
            });
        string extra = version == 2 ? " 1" : "";
        return $"H1 CPF {version} ABC 2020 1 1 0 5001{extra} ball\n"
            + $"H2 1901402 1234 70001 2020 1 1 0 0 0 2020 1 1 0 22 0 120 1 1 {frame} 0 0{extra}\n"
            + $"H9\n{string.Concat(records)}99\n";
    }

    /// <summary>Its sigmas are 10 m radially, 200 m along the track and 30 m across it.</summary>
    public static string Itc()
    {
        IEnumerable<string> blocks = Enumerable
            .Range(0, 3)
            .Select(i =>
            {
                var (_, r, v) = Circular(60 * i).To<Eme2000>(Earth.Nominal);
                double[] numbers = [r.X, r.Y, r.Z, v.X, v.Y, v.Z];
                return $"202000100{i:00}00.000 {string.Join(' ', numbers.Select(x => Invariant($"{x / 1000:F10}")))}\n"
                    + "1.0e-04 0.0 4.0e-02 0.0 0.0 9.0e-04 0.0\n0.0 0.0 1.0e-10 0.0 0.0 0.0 0.0\n"
                    + "1.0e-10 0.0 0.0 0.0 0.0 0.0 1.0e-10\n";
            });
        return "created:2020-01-01 00:00:00 UTC\n"
            + "ephemeris_start:2020-01-01 00:00:00 UTC ephemeris_stop:2020-01-01 00:02:00 UTC step_size:60\n"
            + $"ephemeris_source:blend\nUVW\n{string.Concat(blocks)}";
    }

    /// <summary>One row for each of the first days of January 2020.</summary>
    public static string Days(int count, Func<int, FormattableString> row) =>
        string.Concat(Enumerable.Range(1, count).Select(day => Invariant(row(day)) + "\n"));
}
