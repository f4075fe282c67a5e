using Fusion.Clouds;

namespace Fusion.Pipeline;

/// <summary>
/// <c>clouds.csv</c> and, if there are any clouds, <c>cloud-gabbard.csv</c>, <c>cloud-pointing.csv</c> and
/// <c>cloud-crossings.csv</c>.
/// </summary>
internal static class CloudResults
{
    public static async Task WriteAsync(Export export, CancellationToken cancel)
    {
        V1.CloudWatch watch = await export.Node.AskStepAsync<BreakupStep, V1.CloudWatch>(cancel);
        Cloud[] clouds = await export.Node.CloudsAsync(watch, cancel);
        export.Summary += new Summary(
            Duplicates: clouds.Sum(cloud => cloud.Duplicates),
            Unassociated: watch.Held.Sightings_.Count + clouds.Sum(cloud => cloud.Unassociated)
        );
        ForceModel forces = export.Settings.CloudModel().Forces;
        export.Events.AddRange(
            clouds.Select(cloud => (cloud.Origin.Parent, BreakupStep.EventOf(cloud.Origin, cloud.Date(forces))))
        );

        (Cloud Cloud, CloudEstimate Estimate)[] rows =
        [
            .. clouds.SelectMany(
                cloud =>
                    export.Request.Times.IsEmpty
                        ? [cloud.Time]
                        : export.Request.Times.Where(time => time >= cloud.Origin.Time),
                (cloud, time) => (cloud, cloud.At(time, forces))
            ),
        ];
        string triangle = string.Join(
            ',',
            Enumerable.Range(1, 6).SelectMany(i => Enumerable.Range(1, i), (i, j) => $"e{i}{j}")
        );
        using (
            CsvWriter csv = export.Folder.CreateTable(
                "clouds.csv",
                $"cloud,epoch_utc,fragments,a_m,h,k,p,q,lambda_rad,{triangle},tracked"
            )
        )
        {
            foreach (V1.CloudUpdate row in rows.Select(row => row.Estimate.ToUpdate(row.Cloud.Origin.Parent)))
            {
                csv.Text(row.Cloud)
                    .Time(row.Epoch.ToEpoch())
                    .Numbers([row.Fragments, .. row.CentroidSi, .. row.ExtentSi, row.Tracked])
                    .EndRow();
            }
        }

        if (rows.Length > 0)
        {
            WriteProducts(
                export,
                await export.CatalogueAsync(cancel),
                [
                    .. rows.GroupBy(row => row.Cloud.Origin.Parent)
                        .Select(group => group.MaxBy(row => row.Estimate.Shape.Epoch)),
                ],
                forces
            );
        }
    }

    private static void WriteProducts(
        Export export,
        CatalogueView catalogue,
        (Cloud Cloud, CloudEstimate Estimate)[] newest,
        ForceModel forces
    )
    {
        using CsvWriter gabbard = export.Folder.CreateTable(
            "cloud-gabbard.csv",
            "cloud,epoch_utc,object,period_s,perigee_m,apogee_m"
        );
        using CsvWriter pointing = export.Folder.CreateTable(
            "cloud-pointing.csv",
            "cloud,station,start_utc,best_utc,end_utc,share,azimuth_deg,elevation_deg,range_m,width_deg"
        );
        using CsvWriter crossings = export.Folder.CreateTable(
            "cloud-crossings.csv",
            "cloud,object,entry_utc,deepest_utc,exit_utc,sigmas,speed_m_s"
        );
        foreach (var (cloud, estimate) in newest)
        {
            var outlook = CloudOutlook.Of(cloud, estimate, export.Stations, catalogue.Objects, forces, catalogue.Model);
            export.Watcher?.See(cloud, estimate, outlook);
            foreach (var (name, crossing) in outlook.Crossings)
            {
                crossings
                    .Text(cloud.Origin.Parent)
                    .Text(name)
                    .Time(PassTables.Rounded(crossing.Entry))
                    .Time(PassTables.Rounded(crossing.Deepest))
                    .Time(PassTables.Rounded(crossing.Exit))
                    .Number(crossing.Sigmas, "F2")
                    .Number(crossing.Speed, "F0")
                    .EndRow();
            }

            foreach (GabbardPoint point in CloudProducts.Gabbard(estimate))
            {
                gabbard
                    .Text(cloud.Origin.Parent)
                    .Time(estimate.Shape.Epoch)
                    .Text(point.Number > 0 ? cloud.NameOf(point.Number) : "")
                    .Numbers(point.Period, point.Perigee, point.Apogee)
                    .EndRow();
            }

            foreach (CloudWindow w in outlook.Windows)
            {
                pointing
                    .Text(cloud.Origin.Parent)
                    .Text(w.Station)
                    .Time(w.Start)
                    .Time(w.Best)
                    .Time(w.End)
                    .Number(w.Share, "G3")
                    .Number(w.Azimuth / Constants.Degree, "F2")
                    .Number(w.Elevation / Constants.Degree, "F2")
                    .Number(w.Range, "F0")
                    .Number(w.Width / Constants.Degree, "F2")
                    .EndRow();
            }
        }
    }
}
