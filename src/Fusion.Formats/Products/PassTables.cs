using static Fusion.Astrodynamics.Constants;

namespace Fusion.Formats;

/// <summary><c>passes.csv</c>, <c>priorities.csv</c> and <c>pointing.csv</c>.</summary>
internal static class PassTables
{
    public const string PointingHeader =
        "station,object,time_utc,azimuth_deg,elevation_deg,right_ascension_deg,declination_deg,range_m,range_rate_m_s,"
        + "along_sigma_m,cross_sigma_m,along_sigma_deg,cross_sigma_deg,magnitude";

    public static string Name(PassPriority priority) =>
        priority switch
        {
            PassPriority.AboutToBeLost => "about-to-be-lost",
            PassPriority.NeedsSearch => "needs-search",
            _ => priority.ToString().ToLowerInvariant(),
        };

    /// <summary>To the millisecond, which is as far as a pass's times are searched.</summary>
    public static Epoch Rounded(Epoch time)
    {
        const long millisecond = 1_000_000;
        return new((time + 0.0005).Floor(millisecond) * millisecond);
    }

    public static Epoch? Rounded(Epoch? time) => time is { } known ? Rounded(known) : null;

    public static void WritePasses(ResultFolder folder, IEnumerable<PredictedPass> passes)
    {
        using CsvWriter csv = folder.CreateTable(
            "passes.csv",
            "station,object,rise_utc,set_utc,peak_utc,peak_elevation_deg,rise_azimuth_deg,set_azimuth_deg,"
                + "visible_from_utc,visible_to_utc,range_m,magnitude,name"
        );
        foreach (PredictedPass pass in passes)
        {
            csv.Text(pass.Station.Name)
                .Text(pass.Target.Object)
                .Time(Rounded(pass.Rise))
                .Time(Rounded(pass.Set))
                .Time(Rounded(pass.Horizon.Peak))
                .Number(pass.PeakElevation / Degree, "F4")
                .Number(pass.RiseAzimuth / Degree, "F4")
                .Number(pass.SetAzimuth / Degree, "F4")
                .Time(Rounded(pass.From))
                .Time(Rounded(pass.To))
                .Number(pass.Range, "F0")
                .Number(pass.Magnitude, "F1")
                .Text(pass.Target.Name)
                .EndRow();
        }
    }

    public static void WritePriorities(ResultFolder folder, IEnumerable<RankedPass> ranking)
    {
        using CsvWriter csv = folder.CreateTable(
            "priorities.csv",
            "station,rank,object,priority,from_utc,to_utc,information_nats,along_sigma_m,chance,custody_saved"
        );
        foreach (RankedPass ranked in ranking)
        {
            csv.Text(ranked.Pass.Station.Name)
                .Number(ranked.Rank)
                .Text(ranked.Pass.Target.Object)
                .Text(Name(ranked.Priority))
                .Time(Rounded(ranked.Pass.From))
                .Time(Rounded(ranked.Pass.To))
                .Number(ranked.Information, "F2")
                .Number(ranked.AlongTrackSigma, "F0")
                .Number(ranked.Chance, "F3")
                .Number(ranked.CustodySaved, "F3")
                .EndRow();
        }
    }

    /// <summary>A row under <see cref="PointingHeader"/>.</summary>
    public static void WritePointing(CsvWriter csv, PredictedPass pass, PointingRow row) =>
        csv.Text(pass.Station.Name)
            .Text(pass.Target.Object)
            .Time(row.Time)
            .Number(row.Azimuth / Degree, "F6")
            .Number(row.Elevation / Degree, "F6")
            .Number(row.RightAscension / Degree, "F6")
            .Number(row.Declination / Degree, "F6")
            .Number(row.Range, "F1")
            .Number(row.RangeRate, "F3")
            .Number(row.Sigmas.Y, "F1")
            .Number(row.Sigmas.Z, "F1")
            .Number(row.AlongAngle / Degree, "G3")
            .Number(row.CrossAngle / Degree, "G3")
            .Number(row.Magnitude, "F1")
            .EndRow();
}
