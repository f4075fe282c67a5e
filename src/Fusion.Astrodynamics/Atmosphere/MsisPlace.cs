namespace Fusion.Astrodynamics;

/// <summary>
/// The functions of place in which NRLMSISE-00 is expanded. Pnm is the associated Legendre function of sin(latitude),
/// not normalised.
/// </summary>
internal readonly struct MsisPlace
{
    public readonly double Latitude,
        P10,
        P20,
        P30,
        P40,
        P50,
        P60,
        P11,
        P21,
        P31,
        P41,
        P51,
        P61,
        P22,
        P32,
        P42,
        P52,
        P72,
        P33,
        P43,
        P63;
    public readonly (double Sin, double Cos) Tide1,
        Tide2,
        Tide3,
        Longitude,
        Longitude2;

    /// <param name="localTime">Mean solar time as an angle, zero at midnight.</param>
    public MsisPlace(double latitude, double longitude, double localTime)
    {
        Latitude = latitude;
        var (x, y) = Math.SinCos(latitude);
        Span<double> p = stackalloc double[8];
        Legendre(0, 1, x, p);
        (P10, P20, P30, P40, P50, P60) = (p[1], p[2], p[3], p[4], p[5], p[6]);
        Legendre(1, y, x, p);
        (P11, P21, P31, P41, P51, P61) = (p[1], p[2], p[3], p[4], p[5], p[6]);
        Legendre(2, 3 * y * y, x, p);
        (P22, P32, P42, P52, P72) = (p[2], p[3], p[4], p[5], p[7]);
        Legendre(3, 15 * y * y * y, x, p);
        (P33, P43, P63) = (p[3], p[4], p[6]);
        (Tide1, Longitude) = (Math.SinCos(localTime), Math.SinCos(longitude));
        (Tide2, Longitude2) = (Add(Tide1, Tide1), Add(Longitude, Longitude));
        Tide3 = Add(Tide2, Tide1);
    }

    private static (double Sin, double Cos) Add((double Sin, double Cos) a, (double Sin, double Cos) b) =>
        (a.Sin * b.Cos + a.Cos * b.Sin, a.Cos * b.Cos - a.Sin * b.Sin);

    private static void Legendre(int m, double sectoral, double x, Span<double> p)
    {
        p[m] = sectoral;
        p[m + 1] = (2 * m + 1) * x * sectoral;
        for (int n = m + 2; n < p.Length; n++)
        {
            p[n] = ((2 * n - 1) * x * p[n - 1] - (n + m - 1) * p[n - 2]) / (n - m);
        }
    }
}
