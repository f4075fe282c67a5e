using Fusion.Density;

namespace Fusion.Pipeline;

/// <summary><c>density.csv</c> and <c>density-at.csv</c>.</summary>
internal static class DensityResults
{
    public static void Write(Export export)
    {
        DensityHistory history = export.Conditions.Analyses;
        export.Watcher?.See(history);
        var view = new DensityView(export.Settings.Tracking.Forces.Atmosphere);
        using (
            CsvWriter csv = export.Folder.CreateTable(
                "density.csv",
                "time_utc,lat_deg,local_time_h,alt_m,density_kg_m3,log_correction,log_sigma,variance_removed"
            )
        )
        {
            foreach (DensityCell cell in history.Newest is { } newest ? view.Cells(newest) : [])
            {
                csv.Time(cell.Time)
                    .Number(cell.LatDeg)
                    .Number(cell.LocalTimeH, "G6")
                    .Number(cell.AltM)
                    .Number(cell.DensityKgM3, "G5")
                    .Number(cell.LogCorrection, "G4")
                    .Number(cell.LogSigma, "G4")
                    .Number(cell.VarianceRemoved, "G4")
                    .EndRow();
            }
        }

        if (!export.Request.DensityAt.IsEmpty)
        {
            using CsvWriter csv = export.Folder.CreateTable(
                "density-at.csv",
                $"{PlaceTable.Header},density_kg_m3,log_sigma"
            );
            foreach (var (time, place) in export.Request.DensityAt)
            {
                var (density, sigma) = view.At(history.Covering(time), time, place);
                csv.Time(time)
                    .Angle(place.Latitude)
                    .Angle(place.Longitude)
                    .Numbers(place.Altitude, density, sigma)
                    .EndRow();
            }
        }
    }
}
