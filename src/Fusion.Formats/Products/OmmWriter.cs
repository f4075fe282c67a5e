using static Fusion.Astrodynamics.Constants;

namespace Fusion.Formats;

/// <summary>
/// Orbit mean-elements messages (CCSDS 502.0-B-3) as a table, in the columns that CelesTrak serves, with Fusion's name
/// for the object and the error of the fit after them.
/// </summary>
internal static class OmmWriter
{
    private const string Header =
        "OBJECT_NAME,OBJECT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,"
        + "MEAN_ANOMALY,EPHEMERIS_TYPE,CLASSIFICATION_TYPE,NORAD_CAT_ID,ELEMENT_SET_NO,REV_AT_EPOCH,BSTAR,"
        + "MEAN_MOTION_DOT,MEAN_MOTION_DDOT,FUSION_OBJECT,FIT_DAYS,FIT_RMS_M,FIT_MAX_M";

    public static void WriteCsv(TextWriter writer, IEnumerable<PublishedSet> sets)
    {
        var csv = new CsvWriter(writer, Header);
        foreach (PublishedSet set in sets)
        {
            ElementSet elements = set.Elements;
            csv.Text(set.Title)
                .Text(set.Designator)
                .Text(Microseconds(elements.Epoch))
                .Number(elements.MeanMotion * Day / Math.Tau, "F8")
                .Number(elements.Eccentricity, "F7")
                .Number(elements.Inclination / Degree, "F4")
                .Number(elements.Node / Degree, "F4")
                .Number(elements.Perigee / Degree, "F4")
                .Number(elements.MeanAnomaly / Degree, "F4")
                .Number(0)
                .Text("U")
                .Number(set.OmmNumber)
                .Numbers(999, 0)
                .Number(elements.BStar, "G5")
                .Number(set.HalfMeanMotionRate, "F8")
                .Number(0)
                .Text(set.Target.Object)
                .Number(set.Fit?.Span / Day, "G4")
                .Number(set.Fit?.RmsError, "F0")
                .Number(set.Fit?.LargestError, "F0")
                .EndRow();
        }
    }

    /// <summary>With exactly six decimals and no Z, which is all that some readers take.</summary>
    private static string Microseconds(Epoch epoch)
    {
        CalendarTime utc = epoch.In(TimeScale.Utc);
        var time = new TimeOnly(utc.NanosecondOfDay / TimeSpan.NanosecondsPerTick);
        return FormattableString.Invariant($"{utc.Date:yyyy-MM-dd}T{time:HH:mm:ss.ffffff}");
    }
}
