using Fusion.Simulation;

namespace Fusion.Cli;

/// <summary>The demo's storm, as the newest density analysis has it.</summary>
internal sealed class StormFindings : IDemoPart
{
    private const double Altitude = 550e3;

    public int Order => 20;

    public IEnumerable<Finding> Compare(DemoRun run)
    {
        Stage stage = run.Truth.Simulator.Stage;
        var cells = CsvTable
            .Rows(InputFile.FromPath(Path.Combine(run.Folder, "density.csv")))
            .Where(row => row.Required("alt_m") == Altitude)
            .Select(row =>
            {
                var (time, latitude, log) = (
                    row.Time("time_utc"),
                    row.Angle("lat_deg")!.Value,
                    row.Required("log_correction")
                );
                double truth = stage
                    .World.Atmosphere.At(
                        time,
                        new SunFixed(latitude, row.Required("local_time_h") / 24 * Math.Tau, Altitude).ToGeodetic(time)
                    )
                    .LogDensity;
                return (
                    Area: Math.Cos(latitude),
                    Found: log,
                    Truth: truth - Math.Log(row.Required("density_kg_m3")) + log
                );
            })
            .ToArray();
        double area = cells.Sum(cell => cell.Area);
        return stage
            .Scenario.Parts.OfType<Storm>()
            .Select(storm => new Finding(
                "Storm",
                $"from hour {storm.After / 3600:F0}"
                    + (
                        cells.Length == 0
                            ? ""
                            : $": air at {Altitude / 1000} km ends {Math.Exp(cells.Sum(cell => cell.Area * cell.Truth) / area):F2} times the model's"
                    ),
                cells.Length == 0
                    ? "no analysis"
                    : $"{Math.Exp(cells.Sum(cell => cell.Area * cell.Found) / area):F2} times, from the drag on the low objects"
            ));
    }
}
