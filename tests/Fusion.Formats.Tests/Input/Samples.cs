using System.Globalization;
using Fusion.Astrodynamics;
using Fusion.Tracking;

namespace Fusion.Formats.Tests;

/// <summary>Made-up files of every format, and ways to read them.</summary>
internal static class Samples
{
    public const string Table =
        "time_utc,station,object,range_m,azimuth_deg\n2019-07-26T06:00:00.5Z,Tromsø,5,1234567.891,0.5\n";

    public const string Iod = "70001 19 014A   1234 E 20190501213235845 17 25 1230500-102550 37 S+045\n";

    public const string Opm =
        "CCSDS_OPM_VERS = 2.0\nOBJECT_NAME = MADE UP\nOBJECT_ID = 2019-014A\nCENTER_NAME = EARTH\n"
        + "REF_FRAME = GCRF\nTIME_SYSTEM = UTC\n"
        + "EPOCH = 2021-12-21T00:00:00\nX = 7000 [km]\nY = 0\nZ = 0\nX_DOT = 0\nY_DOT = 7.5\nZ_DOT = 0\n"
        + "MASS = 100\nDRAG_AREA = 2\nDRAG_COEFF = 2.5\n";

    public const string OemXml =
        "<?xml version=\"1.0\"?>\n<oem><body><segment><metadata><OBJECT_ID>2019-014A</OBJECT_ID>"
        + "<CENTER_NAME>EARTH</CENTER_NAME>"
        + "<REF_FRAME>GCRF</REF_FRAME><TIME_SYSTEM>UTC</TIME_SYSTEM></metadata>\n"
        + "<data><stateVector><EPOCH>2021-355T00:00:00</EPOCH><X units=\"m\">7000000</X><Y>0</Y><Z>0</Z>"
        + "<X_DOT>0</X_DOT><Y_DOT>7.5</Y_DOT><Z_DOT>0</Z_DOT></stateVector></data></segment></body></oem>";

    public const string TdmXml =
        "<tdm><body><segment><metadata><TIME_SYSTEM>UTC</TIME_SYSTEM><PARTICIPANT_1>A</PARTICIPANT_1>"
        + "<PARTICIPANT_2>5</PARTICIPANT_2><PATH>1,2,1</PATH>"
        + "</metadata><data><observation><EPOCH>2021-12-21T00:00:00</EPOCH><RANGE>1000</RANGE></observation>"
        + "</data></segment></body></tdm>";

    public const string OmmJson =
        """{"OBJECT_NAME":"衛星","NORAD_CAT_ID":70001,"EPOCH":"2020-01-01T12:00:00","MEAN_MOTION":15.1,"ECCENTRICITY":0.001,"INCLINATION":51,"""
        + """ "RA_OF_ASC_NODE":1,"ARG_OF_PERICENTER":2,"MEAN_ANOMALY":3,"BSTAR":1e-4}""";

    public const string HypothesesHeader =
        "name,shape,length_m,width_m,height_m,diffuse,specular,attitude,spin_period_s,spin_phase_deg";

    public const string Icgem =
        "modelname made-up\nearth_gravity_constant 3.986004415E+14\nradius 6378136.3\nend_of_head\n"
        + "gfc 2 0 -4.84D-04 0.0\n";

    public static string Tdm(string metadata = "", string data = "RANGE = 2021-12-21T00:00:00 1000") =>
        "CCSDS_TDM_VERS = 2.0\nMETA_START\nTIME_SYSTEM = UTC\nPARTICIPANT_1 = A\nPARTICIPANT_2 = 5\n"
        + $"PARTICIPANT_3 = B\nPATH = 1,2,1\n{metadata}\nMETA_STOP\nDATA_START\n{data}\nDATA_STOP\n";

    public static string Crd(double second = 86000, double flight = 0.04, int tag = 2) =>
        "H1 CRD 2 2020 1 2 3\nH2 MADE 7999 1 1 4 NET\nH3 ball 1901402 1 -1 0 1 1\n"
        + "H4 1 2020 1 1 23 50 0 2020 1 2 0 10 0 0 0 0 0 1 0 2 0\nC0 0 532.000 std\n"
        + FormattableString.Invariant($"11 {second:F7} {flight:F12} std {tag} 120 9\nH8\n");

    public static string C04(double x = 0.1, double ut1 = -0.2) =>
        FormattableString.Invariant($"2020   1   1  58849 {x, 10:F6}   0.300000 {ut1, 11:F7}   0.0\n");

    public static string Finals(double x = 0.1, double ut1 = -0.2) =>
        FormattableString.Invariant(
            $"20 1 1 58849.00 I {x, 9:F6} 0.000030  0.300000 0.000030  I{ut1, 10:F7} 0.0000100\n"
        );

    public static string WeatherCsv(double flux = 150) =>
        FormattableString.Invariant(
            $"DATE,AP_AVG,F10.7_OBS,F10.7_ADJ,F10.7_OBS_CENTER81,F10.7_ADJ_CENTER81\n2020-01-01,7,{flux:F1},99,140,98\n"
        );

    public static string WeatherText(double flux = 150) =>
        "2020 01 01".PadRight(78)
        + "   7".PadRight(14)
        + "  99.0".PadRight(20)
        + flux.ToString("F1", CultureInfo.InvariantCulture).PadLeft(6)
        + " 140.0\n";

    public static string Catalogue(double[] s) =>
        $"{CatalogTable.StateHeader},position_sigma_m,velocity_sigma_m_s,ballistic_m2_kg,name\n"
        + FormattableString.Invariant(
            $"5,{default(Epoch) + s[0] * 1e9},7e6,{s[1] * 1e6},{-s[2] * 1e6},{s[3] * 100},7000,"
        )
        + FormattableString.Invariant($"{s[4] * 1000},{s[1] * 100},{s[2]},{s[5]},MADE UP\n");

    public static string Csv(string header, Action<CsvWriter> write)
    {
        var text = new StringWriter();
        using var csv = new CsvWriter(text, header);
        write(csv);
        return text.ToString();
    }

    public static InputFile File(string text) => InputFile.FromText("f", text);

    public static InputItem[] Read(InputFile file) => [.. new InputReader(Earth.Nominal).Read(file)];

    public static InputItem[] Read(string text) => Read(File(text));

    public static Observation Seen(string text) => Assert.Single(Read(text).OfType<ObservationItem>()).Observation;

    public static Prior Orbit(string text) => Assert.Single(Read(text).OfType<PriorItem>()).Prior;

    /// <summary>Why a file, or a row of it, is refused.</summary>
    public static string Complaint(string text)
    {
        try
        {
            return Read(text).OfType<Rejection>().First().ToString();
        }
        catch (InputException error)
        {
            return error.Message;
        }
    }

    public static string Convert(string text, string format)
    {
        using var output = new StringWriter();
        Conversion.Write(File(text), Earth.Nominal, format, output, _ => { });
        return output.ToString();
    }

    public static string Swap(this string text, string old, string replacement) =>
        text.Replace(old, replacement, StringComparison.Ordinal);
}
