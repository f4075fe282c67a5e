using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics;

/// <summary>
/// Geometric positions in GCRF, from the leading terms of the series in Meeus, Astronomical Algorithms (1998), chapters
/// 25 and 47.
/// Both are good to about 0.01°.
/// </summary>
public static class SunAndMoon
{
    /// <summary>
    /// Multiples of D, M, M′ and F; then the amplitude in longitude (10⁻⁶ degree) and in distance (m).
    /// </summary>
    // csharpier-ignore
    private static ReadOnlySpan<int> MoonLongitudeTerms =>
    [
        0,  0,  1,  0, 6288774, -20905355,
        2,  0, -1,  0, 1274027,  -3699111,
        2,  0,  0,  0,  658314,  -2955968,
        0,  0,  2,  0,  213618,   -569925,
        0,  1,  0,  0, -185116,     48888,
        0,  0,  0,  2, -114332,     -3149,
        2,  0, -2,  0,   58793,    246158,
        2, -1, -1,  0,   57066,   -152138,
        2,  0,  1,  0,   53322,   -170733,
        2, -1,  0,  0,   45758,   -204586,
        0,  1, -1,  0,  -40923,   -129620,
        1,  0,  0,  0,  -34720,    108743,
        0,  1,  1,  0,  -30383,    104755,
        2,  0,  0, -2,   15327,     10321,
        0,  0,  1,  2,  -12528,         0,
        0,  0,  1, -2,   10980,     79661,
        4,  0, -1,  0,   10675,    -34782,
        0,  0,  3,  0,   10034,    -23210,
        4,  0, -2,  0,    8548,    -21636,
        2,  1, -1,  0,   -7888,     24208,
        2,  1,  0,  0,   -6766,     30824,
        1,  0, -1,  0,   -5163,     -8379,
        1,  1,  0,  0,    4987,    -16675,
        2, -1,  1,  0,    4036,    -12831,
        2,  0,  2,  0,    3994,    -10445,
        4,  0,  0,  0,    3861,    -11650,
        2,  0, -3,  0,    3665,     14403,
        0,  1, -2,  0,   -2689,     -7003,
    ];

    /// <summary>Multiples of D, M, M′ and F; then the amplitude in latitude (10⁻⁶ degree).</summary>
    // csharpier-ignore
    private static ReadOnlySpan<int> MoonLatitudeTerms =>
    [
        0,  0,  0,  1, 5128122,
        0,  0,  1,  1,  280602,
        0,  0,  1, -1,  277693,
        2,  0,  0, -1,  173237,
        2,  0, -1,  1,   55413,
        2,  0, -1, -1,   46271,
        2,  0,  0,  1,   32573,
        0,  0,  2,  1,   17198,
        2,  0,  1, -1,    9266,
        0,  0,  2, -1,    8822,
        2, -1,  0, -1,    8216,
        2,  0, -2, -1,    4324,
        2,  0,  1,  1,    4200,
        2,  1,  0, -1,   -3359,
    ];

    public static Vector3d Sun(Epoch epoch)
    {
        double t = epoch.Centuries;
        double anomaly = SunAnomaly(t);
        double eccentricity = 0.016708634 - 0.000042037 * t;
        double centre =
            (
                (1.914602 - 0.004817 * t) * Math.Sin(anomaly)
                + (0.019993 - 0.000101 * t) * Math.Sin(2 * anomaly)
                + 0.000289 * Math.Sin(3 * anomaly)
            ) * Degree;
        double distance =
            1.000001018
            * AstronomicalUnit
            * (1 - eccentricity * eccentricity)
            / (1 + eccentricity * Math.Cos(anomaly + centre));
        return FromEcliptic(t, (280.46646 + (36000.76983 + 0.0003032 * t) * t) * Degree + centre, 0, distance);
    }

    public static Vector3d Moon(Epoch epoch)
    {
        double t = epoch.Centuries;
        double elongation = (297.8501921 + (445267.1114034 - 0.0018819 * t) * t) * Degree;
        double sunAnomaly = SunAnomaly(t);
        double anomaly = (134.9633964 + (477198.8675055 + 0.0087414 * t) * t) * Degree;
        double fromNode = (93.2720950 + (483202.0175233 - 0.0036539 * t) * t) * Degree;
        double longitude = 218.3164477 + (481267.88123421 - 0.0015786 * t) * t;
        double latitude = 0;
        double distance = 385000560;
        for (ReadOnlySpan<int> term = MoonLongitudeTerms; !term.IsEmpty; term = term[6..])
        {
            var (sin, cos) = Math.SinCos(Argument(term));
            longitude += 1e-6 * term[4] * sin;
            distance += term[5] * cos;
        }

        for (ReadOnlySpan<int> term = MoonLatitudeTerms; !term.IsEmpty; term = term[5..])
        {
            latitude += 1e-6 * term[4] * Math.Sin(Argument(term));
        }

        return FromEcliptic(t, longitude * Degree, latitude * Degree, distance);

        double Argument(ReadOnlySpan<int> term) =>
            term[0] * elongation + term[1] * sunAnomaly + term[2] * anomaly + term[3] * fromNode;
    }

    private static double SunAnomaly(double t) => (357.52911 + (35999.05029 - 0.0001537 * t) * t) * Degree;

    private static Vector3d FromEcliptic(double t, double longitude, double latitude, double distance) =>
        PrecessionNutation.ToEcliptic(t).Undo(distance * Vector3d.FromSpherical(longitude, latitude));
}
