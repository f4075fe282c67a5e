using Akka.Actor;
using Fusion.Density;

namespace Fusion.Pipeline;

/// <summary>Density estimation at the marks, with <c>density.csv</c> and <c>density-at.csv</c>.</summary>
internal sealed class DensityMethod : IMethod
{
    public IEnumerable<(string Name, Props Props)> Stages(NodeSettings settings) =>
        settings.Model.DensityOff ? [] : [StageActor<(long, DensityState)>.Of(new DensityStage(settings))];

    public async Task WriteResultsAsync(Export export, CancellationToken cancel)
    {
        var store = new AnalysisStore(
            export.Settings.Model.DensityOff
                ? null
                : query => export.Entities.AskCoordinator<V1.DensityAnswer>(query, cancel),
            null
        );
        await store.RefreshAsync();
        export.Watcher?.See(store.History);
        var air = new DensityView(export.Settings.Tracking.Forces.Atmosphere);
        using (
            CsvWriter csv = export.Folder.CreateTable(
                "density.csv",
                "time_utc,lat_deg,local_time_h,alt_m,density_kg_m3,log_correction,log_sigma,variance_removed"
            )
        )
        {
            foreach (DensityCell cell in store.History.Newest is { } newest ? air.Cells(newest) : [])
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
                var (density, sigma) = air.At(store.History.Covering(time), time, place);
                csv.Time(time)
                    .Angle(place.Latitude)
                    .Angle(place.Longitude)
                    .Numbers(place.Altitude, density, sigma)
                    .EndRow();
            }
        }
    }
}
