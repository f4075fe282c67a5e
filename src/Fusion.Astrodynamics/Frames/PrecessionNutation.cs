using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics;

/// <summary>
/// IAU 2006 precession in Fukushima–Williams angles (Hilton and others, 2006) with IAU 2000B nutation (McCarthy and
/// Luzum, 2003), good to 1 mas.
/// </summary>
/// <param name="SiderealOffset">Apparent sidereal time less the Earth rotation angle.</param>
internal readonly record struct PrecessionNutation(Rotation ToTrueOfDate, double SiderealOffset)
{
    public static readonly Rotation FrameBias = ToEquator(0, 0, 0);

    private static readonly double[][] Terms =
    [
        .. PublishedTable.Rows("nutation-2000b").Select(row => row.Select(PublishedTable.Number).ToArray()),
    ];

    public static PrecessionNutation At(Epoch epoch)
    {
        double t = epoch.Centuries;

        // Delaunay's arguments. The series is in units of 0.1 µas, and starts with offsets that stand for the planets.
        double l = Angle(t, 485868.249036, 1717915923.2178);
        double lSun = Angle(t, 1287104.79305, 129596581.0481);
        double f = Angle(t, 335779.526232, 1739527262.8478);
        double d = Angle(t, 1072260.70369, 1602961601.2090);
        double node = Angle(t, 450160.398036, -6962890.5431);
        double inLongitude = -1350;
        double inObliquity = 3880;
        foreach (double[] term in Terms)
        {
            var (sin, cos) = Math.SinCos(term[0] * l + term[1] * lSun + term[2] * f + term[3] * d + term[4] * node);
            inLongitude += (term[5] + term[6] * t) * sin + term[7] * cos;
            inObliquity += (term[8] + term[9] * t) * cos + term[10] * sin;
        }

        inLongitude = inLongitude * 1e-7 * Arcsecond;
        inObliquity = inObliquity * 1e-7 * Arcsecond;
        double offset =
            Angle(t, 0.014506, 4612.156534, 1.3915817, -0.00000044, -0.000029956, -0.0000000368)
            + inLongitude * Math.Cos(Obliquity(t))
            + (0.00264096 * Math.Sin(node) + 0.00006352 * Math.Sin(2 * node)) * Arcsecond;
        return new(ToEquator(t, inLongitude, inObliquity), offset);
    }

    public static Rotation ToMeanOfDate(Epoch epoch) => ToEquator(epoch.Centuries, 0, 0);

    /// <summary>From GCRF to the mean ecliptic and equinox of date.</summary>
    public static Rotation ToEcliptic(double t) =>
        Rotation.AboutZ(-Angle(t, -0.041775, 5038.481484, 1.5584175, -0.00018522, -0.000026452, -0.0000000148))
        * Rotation.AboutX(Angle(t, 84381.412819, -46.811016, 0.0511268, 0.00053289, -0.000000440, -0.0000000176))
        * Rotation.AboutZ(Angle(t, -0.052928, 10.556378, 0.4932044, -0.00031238, -0.000002788, 0.0000000260));

    /// <summary>The 1982 mean sidereal time, which defines TEME's x axis, less the Earth rotation angle.</summary>
    public static double TemeOrigin(Epoch epoch) =>
        Angle(
            epoch.Centuries,
            15 * 67310.54841 - 1296000 * 0.7790572732640,
            15 * 8640184.812866 - 1296000 * 0.00273781191135448 * 36525,
            15 * 0.093104,
            -15 * 6.2e-6
        );

    private static Rotation ToEquator(double t, double inLongitude, double inObliquity) =>
        Rotation.AboutX(-Obliquity(t) - inObliquity) * Rotation.AboutZ(-inLongitude) * ToEcliptic(t);

    private static double Obliquity(double t) =>
        Angle(t, 84381.406, -46.836769, -0.0001831, 0.00200340, -0.000000576, -0.0000000434);

    private static double Angle(double t, params ReadOnlySpan<double> arcseconds)
    {
        double sum = 0;
        for (int i = arcseconds.Length - 1; i >= 0; i--)
        {
            sum = sum * t + arcseconds[i];
        }

        return sum * Arcsecond;
    }
}
