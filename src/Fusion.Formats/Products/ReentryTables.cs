using static Fusion.Astrodynamics.Constants;

namespace Fusion.Formats;

/// <summary><c>reentry.csv</c> and <c>reentry-tracks.csv</c>.</summary>
internal static class ReentryTables
{
    public static void Write(ResultFolder folder, IEnumerable<Reentry> reentries)
    {
        using CsvWriter csv = folder.CreateTable(
            "reentry.csv",
            "object,median_utc,earliest_utc,latest_utc,epoch_utc,perigee_m,latitude_limit_deg,ballistic_m2_kg,"
                + "assumed_f107,assumed_ap,name"
        );
        using CsvWriter tracks = folder.CreateTable("reentry-tracks.csv", "object,time_utc,lat_deg,lon_deg");
        foreach (Reentry reentry in reentries)
        {
            csv.Text(reentry.Target.Object)
                .Time(reentry.Median)
                .Time(reentry.Earliest)
                .Time(reentry.Latest)
                .Time(reentry.Target.Epoch)
                .Number(reentry.PerigeeHeight, "F0")
                .Number(reentry.LatitudeLimit / Degree, "F1")
                .Number(reentry.Ballistic, "G3")
                .Number(reentry.Weather.Flux, "F0")
                .Number(reentry.Weather.Ap, "F0")
                .Text(reentry.Target.Name)
                .EndRow();
            foreach (var (time, place) in reentry.Track)
            {
                tracks
                    .Text(reentry.Target.Object)
                    .Time(time)
                    .Number(place.Latitude / Degree, "F2")
                    .Number(place.Longitude / Degree, "F2")
                    .EndRow();
            }
        }
    }
}
