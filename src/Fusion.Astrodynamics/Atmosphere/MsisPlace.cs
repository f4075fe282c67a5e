namespace Fusion.Astrodynamics;

/// <summary>
/// The functions of place in which NRLMSISE-00 is expanded. Pnm is the associated Legendre function of sin(latitude),
/// not normalised.
/// </summary>
internal readonly struct MsisPlace
{
    public readonly double Latitude;
    public readonly double P10;
    public readonly double P20;
    public readonly double P30;
    public readonly double P40;
    public readonly double P50;
    public readonly double P60;
    public readonly double P11;
    public readonly double P21;
    public readonly double P31;
    public readonly double P41;
    public readonly double P51;
    public readonly double P61;
    public readonly double P22;
    public readonly double P32;
    public readonly double P42;
    public readonly double P52;
    public readonly double P72;
    public readonly double P33;
    public readonly double P43;
    public readonly double P63;
    public readonly (double Sin, double Cos) Tide1;
    public readonly (double Sin, double Cos) Tide2;
    public readonly (double Sin, double Cos) Tide3;
    public readonly (double Sin, double Cos) Longitude;
    public readonly (double Sin, double Cos) Longitude2;

    /// <param name="localTime">Mean solar time as an angle, zero at midnight.</param>
    public MsisPlace(double latitude, double longitude, double localTime)
    {
        Latitude = latitude;
        var (x, y) = Math.SinCos(latitude);
        Span<double> p = stackalloc double[8];
        Legendre(0, 1, x, p);
        P10 = p[1];
        P20 = p[2];
        P30 = p[3];
        P40 = p[4];
        P50 = p[5];
        P60 = p[6];
        Legendre(1, y, x, p);
        P11 = p[1];
        P21 = p[2];
        P31 = p[3];
        P41 = p[4];
        P51 = p[5];
        P61 = p[6];
        Legendre(2, 3 * y * y, x, p);
        P22 = p[2];
        P32 = p[3];
        P42 = p[4];
        P52 = p[5];
        P72 = p[7];
        Legendre(3, 15 * y * y * y, x, p);
        P33 = p[3];
        P43 = p[4];
        P63 = p[6];
        Tide1 = Math.SinCos(localTime);
        Longitude = Math.SinCos(longitude);
        Tide2 = Add(Tide1, Tide1);
        Longitude2 = Add(Longitude, Longitude);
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
