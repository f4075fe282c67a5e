using Fusion.Simulation;

namespace Fusion.Formats;

/// <summary>What a simulation gives a filter, and the files that hold that and the truth.</summary>
internal static class SimulationTables
{
    /// <summary>What <see cref="Write"/> writes.</summary>
    public static ImmutableArray<string> Files { get; } =
    ["stations.csv", "catalog.csv", "observations.csv", "truth.csv", "truth-tracks.csv", "truth-manoeuvres.csv"];

    /// <summary>The stations, the priors and then the observations in time order. None of it is truth.</summary>
    public static IEnumerable<InputItem> Inputs(Simulated run) =>
        [
            .. run.Simulator.Stations.Select(s => new StationItem(s)),
            .. run.Simulator.Priors.Select(p => new PriorItem(p)),
            .. run.Observations.Select(o => new ObservationItem(o)),
        ];

    /// <param name="prefix">Put before each file's name, such as a subfolder.</param>
    public static void Write(ResultFolder folder, Simulated run, string prefix = "")
    {
        Table("stations.csv", StationTable.Header, run.Simulator.Stations, StationTable.Write);
        Table("catalog.csv", CatalogTable.Header, run.Simulator.Priors, CatalogTable.Write);
        Table("observations.csv", ObservationTable.Header, run.Observations, ObservationTable.Write);
        Table("truth.csv", $"{CatalogTable.StateHeader},ballistic_m2_kg,srp_m2_kg", run.Truth, (csv, row) =>
            csv.Text(row.Body.Name)
                .Time(row.State.Epoch)
                .Vector(row.State.Position)
                .Vector(row.State.Velocity)
                .Numbers(row.Body.Elements is null ? [row.Body.Ballistic, row.Body.Srp] : [double.NaN, double.NaN])
                .EndRow()
        );
        Table(
            "truth-tracks.csv",
            "track,object",
            run.Passes.Where(pass => pass.Sensor is not ScanningRadar),
            (csv, pass) => csv.Text(pass.Observations[0].Track).Text(pass.Body.Name).EndRow()
        );
        Table(
            "truth-manoeuvres.csv",
            "object,epoch_utc,duration_s,delta_v_m_s,radial_m_s,along_m_s,cross_m_s",
            run.Simulator.Objects.SelectMany(body => body.Burns, (body, burn) => (body.Name, Burn: burn)),
            (csv, row) =>
                csv.Text(row.Name)
                    .Time(row.Burn.Time)
                    .Numbers(row.Burn.Duration, row.Burn.DeltaV.Length)
                    .Vector(row.Burn.DeltaV)
                    .EndRow()
        );

        void Table<T>(string name, string header, IEnumerable<T> rows, Action<CsvWriter, T> write)
        {
            using CsvWriter csv = folder.CreateTable(prefix + name, header);
            foreach (T row in rows)
            {
                write(csv, row);
            }
        }
    }
}
