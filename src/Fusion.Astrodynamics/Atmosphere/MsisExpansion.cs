using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics;

/// <summary>
/// One of NRLMSISE-00's sixteen coefficient sets at one time (Hedin, J. Geophys. Res. 92(A5), 4649, 1987, appendix),
/// with all that does not depend on the place worked out once. Coefficients keep their published numbers, from 1.
/// </summary>
internal sealed class MsisExpansion
{
    private static readonly Dictionary<string, double[]> Sets = ReadSets();

    private readonly double[] _c;
    private readonly SolarIndices _indices;
    private readonly double _flux;
    private readonly double _fluxTerms;
    private readonly double _seasonalGain;
    private readonly double _tidalGain;
    private readonly double _annual;
    private readonly double _semiannual;
    private readonly double _asymmetricSemiannual;
    private readonly double _lowerSlope;
    private readonly double _lowerLevel;
    private readonly double _universal;
    private readonly double _magneticUniversal;
    private readonly (double Sin, double Cos) _mixedPhase;
    private readonly (double Sin, double Cos) _tidePhase;
    private readonly (double Sin, double Cos) _longitudePhase;
    private readonly (double Sin, double Cos) _seasonalPhase;
    private readonly double[] _responses;

    public MsisExpansion(string name, int dayOfYear, double secondOfDay, SolarIndices indices)
    {
        double[] c = _c = Sets[name];
        _indices = indices;
        double excess = indices.Flux - indices.MeanFlux;
        double daily = c[20] * excess + c[21] * excess * excess;
        double f = _flux = indices.MeanFlux - 150;
        _fluxTerms = daily + c[20] * c[60] * excess * f + c[22] * f + c[30] * f * f;
        _seasonalGain = 1 + daily + c[48] * f;
        _tidalGain = 1 + daily + c[50] * f;
        Season = Yearly(1, 14);
        _annual = Yearly(1, 32);
        _semiannual = Yearly(2, 18);
        _asymmetricSemiannual = Yearly(2, 39);
        _lowerSlope = c[81] * Yearly(1, 82) + c[86] * Yearly(2, 87);
        _lowerLevel = 1 + c[84] * Yearly(1, 85) + c[88] * Yearly(2, 89);

        bool hourly = indices.History is not null;
        _universal = Math.Cos(Turned(72));
        _magneticUniversal = Math.Cos(Turned(hourly ? 59 : 76));
        _mixedPhase = Math.SinCos(Turned(80));
        _tidePhase = Math.SinCos(15 * Degree * c[hourly ? 132 : 125]);
        _longitudePhase = Math.SinCos(Degree * c[hourly ? 98 : 64]);
        _seasonalPhase = Math.SinCos(Degree * c[hourly ? 137 : 119]);
        _responses = indices.History is { } h
            ?
            [
                .. new[] { h.Now, h.Before3, h.Before6, h.Before9, h.Before12To33, h.Before36To57 }.Select(ap =>
                    Response(ap, c[25], c[26])
                ),
            ]
            : [Response(indices.Ap, c[44], c[45])];

        double Yearly(int cycles, int phase) => Math.Cos(cycles * Math.Tau * (dayOfYear - c[phase]) / 365);
        double Turned(int phase) => Math.Tau * (secondOfDay - c[phase]) / Day;
    }

    /// <summary>The set's first coefficient, which scales what the expansion modulates.</summary>
    public double Level => _c[1];

    public double Season { get; }

    /// <summary>The expansion G, for the thermosphere.</summary>
    public double Upper(in MsisPlace at)
    {
        double[] c = _c;
        double s = Season;
        double f = _flux;

        // Solar flux, latitude and season.
        double sum =
            _fluxTerms
            + c[27] * at.P10
            + (c[2] + c[15] * f) * at.P20
            + c[3] * at.P40
            + c[23] * at.P60
            + _seasonalGain * s * (c[10] * at.P10 + c[11] * at.P30)
            + _annual * c[19]
            + _semiannual * (c[16] + c[17] * at.P20)
            + _asymmetricSemiannual * c[38] * at.P10;

        // The diurnal, semidiurnal and terdiurnal tides.
        sum +=
            _tidalGain
            * (
                Tides(at)
                + at.Tide1.Cos * c[28] * at.P51
                + at.Tide1.Sin * c[29] * at.P51
                + s
                    * (
                        at.Tide3.Cos * (c[95] * at.P43 + c[49] * at.P63)
                        + at.Tide3.Sin * (c[94] * at.P43 + c[47] * at.P63)
                    )
            );

        // Longitude.
        sum +=
            (1 + c[81] * f)
            * (
                at.Longitude.Cos
                    * (
                        c[104] * at.P11
                        + c[65] * at.P21
                        + c[105] * at.P31
                        + c[66] * at.P41
                        + c[106] * at.P51
                        + c[67] * at.P61
                        + s * Odd1(at, 110)
                    )
                + at.Longitude.Sin
                    * (
                        c[107] * at.P11
                        + c[91] * at.P21
                        + c[108] * at.P31
                        + c[92] * at.P41
                        + c[109] * at.P51
                        + c[93] * at.P61
                        + s * Odd1(at, 113)
                    )
            );

        // Universal time, alone and with longitude.
        sum += (1 + c[96] * at.P10) * (1 + c[82] * f) * (1 + c[120] * at.P10 * s) * _universal * Odd0(at, 69);
        sum +=
            (1 + c[138] * f)
            * (_mixedPhase.Cos * at.Longitude2.Cos - _mixedPhase.Sin * at.Longitude2.Sin)
            * (c[77] * at.P32 + c[78] * at.P52 + c[79] * at.P72);

        // Magnetic activity, from the daily Ap or from the 3-hourly history.
        double tide = Lagged(at.Tide1, _tidePhase);
        double longitude = Lagged(at.Longitude, _longitudePhase);
        double seasonal = s * Lagged(at.Longitude, _seasonalPhase);
        return sum
            + Activity(at)
                * (
                    _indices.History is null
                        ? c[33]
                            + c[46] * at.P20
                            + c[35] * at.P40
                            + s * Odd0(at, 101)
                            + tide * Odd1(at, 122)
                            + seasonal * Odd1(at, 116)
                            + _magneticUniversal * Odd0(at, 84)
                            + (1 + c[121] * at.P10) * longitude * (c[61] * at.P21 + c[62] * at.P41 + c[63] * at.P61)
                        : c[51]
                            + c[97] * at.P20
                            + c[55] * at.P40
                            + s * Odd0(at, 126)
                            + tide * Odd1(at, 129)
                            + seasonal * Odd1(at, 134)
                            + _magneticUniversal * Odd0(at, 56)
                            + (1 + c[133] * at.P10) * longitude * (c[53] * at.P21 + c[99] * at.P41 + c[68] * at.P61)
                );
    }

    /// <summary>
    /// The expansion L, for the temperatures below 120 km. It borrows the activity of the set for 120 km.
    /// </summary>
    public double Lower(in MsisPlace at, double activity)
    {
        double[] c = _c;
        return c[22] * _flux
            + c[27] * at.P10
            + c[2] * at.P20
            + c[15] * at.P30
            + c[3] * at.P40
            + c[60] * at.P50
            + c[23] * at.P60
            + Season * (c[10] * at.P10 + c[11] * at.P30 + c[21] * at.P50)
            + _annual * (c[19] + c[48] * at.P20 + c[30] * at.P40)
            + _semiannual * (c[16] + c[17] * at.P20 + c[31] * at.P40)
            + _asymmetricSemiannual * c[38] * at.P10
            + Tides(at)
            + (_lowerLevel + _lowerSlope * at.P10)
                * (
                    at.Longitude.Cos
                        * (
                            c[75] * at.P11
                            + c[65] * at.P21
                            + c[76] * at.P31
                            + c[66] * at.P41
                            + c[77] * at.P51
                            + c[67] * at.P61
                        )
                    + at.Longitude.Sin
                        * (
                            c[78] * at.P11
                            + c[91] * at.P21
                            + c[79] * at.P31
                            + c[92] * at.P41
                            + c[80] * at.P51
                            + c[93] * at.P61
                        )
                )
            + activity * (_indices.History is null ? c[33] + c[46] * at.P20 : c[51] + c[97] * at.P20);
    }

    /// <summary>
    /// Magnetic activity: the response to the daily Ap, or a fading mean of the responses to the last 57 hours.
    /// </summary>
    public double Activity(in MsisPlace at)
    {
        double[] h = _responses;
        if (h.Length == 1 || _c[52] == 0)
        {
            return h.Length == 1 ? h[0] : 0;
        }

        double e = Math.Exp(-10800 * _c[52] / (1 + _c[139] * (45 - Math.Abs(at.Latitude) / Degree)));
        double e2 = e * e;
        double e4 = e2 * e2;
        double e8 = e4 * e4;
        return (h[0] + e * h[1] + e2 * h[2] + e2 * e * h[3] + e4 * (h[4] + e8 * h[5]) * (1 - e8) / (1 - e))
            / (1 + Math.Sqrt(e) * (1 - e8 * e8 * e2 * e) / (1 - e));
    }

    private static double Response(double ap, double rate, double slope) =>
        slope * (ap - 4) + (1 - slope) * (rate == 0 ? ap - 4 : (1 - Math.Exp(-rate * (ap - 4))) / rate);

    private static double Lagged((double Sin, double Cos) angle, (double Sin, double Cos) phase) =>
        angle.Cos * phase.Cos + angle.Sin * phase.Sin;

    private static Dictionary<string, double[]> ReadSets()
    {
        Dictionary<string, double[]> sets = [];
        foreach (string[] row in PublishedTable.Rows("nrlmsise00"))
        {
            sets.TryAdd(row[0], new double[140]);
            sets[row[0]][(int)PublishedTable.Number(row[1])] = PublishedTable.Number(row[2]);
        }

        return sets;
    }

    /// <summary>The terms in local time that both expansions have.</summary>
    private double Tides(in MsisPlace at)
    {
        double[] c = _c;
        return at.Tide1.Cos * (c[4] * at.P11 + c[5] * at.P31 + Season * c[12] * at.P21)
            + at.Tide1.Sin * (c[7] * at.P11 + c[8] * at.P31 + Season * c[13] * at.P21)
            + at.Tide2.Cos * (c[6] * at.P22 + c[42] * at.P42 + Season * (c[24] * at.P32 + c[36] * at.P52))
            + at.Tide2.Sin * (c[9] * at.P22 + c[43] * at.P42 + Season * (c[34] * at.P32 + c[37] * at.P52))
            + (at.Tide3.Cos * c[41] + at.Tide3.Sin * c[40]) * at.P33;
    }

    private double Odd0(in MsisPlace at, int first) =>
        _c[first] * at.P10 + _c[first + 1] * at.P30 + _c[first + 2] * at.P50;

    private double Odd1(in MsisPlace at, int first) =>
        _c[first] * at.P11 + _c[first + 1] * at.P31 + _c[first + 2] * at.P51;
}
