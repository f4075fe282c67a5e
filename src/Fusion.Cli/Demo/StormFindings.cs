using Fusion.Simulation;

namespace Fusion.Cli;

/// <summary>The demo's storm, as the newest density analysis has it.</summary>
internal static class StormFindings
{
    /// <summary>In metres: the layer of the density grid among the demo's low objects.</summary>
    private const double Altitude = 550e3;

    public static IEnumerable<Finding> Compare(DemoRun run)
    {
        Cell[] layer = [.. Layer(run)];
        foreach (Storm storm in run.Truth.Simulator.Stage.Scenario.Parts.OfType<Storm>())
        {
            string onset = $"from hour {storm.After / 3600:F0}";
            if (layer.Length == 0)
            {
                yield return new("Storm", onset, "no analysis");
                continue;
            }

            double trueRatio = MeanRatio(layer, cell => cell.TrueLogRatio);
            double foundRatio = MeanRatio(layer, cell => cell.FoundLogRatio);
            yield return new(
                "Storm",
                $"{onset}: density at {Altitude / 1000} km ends {trueRatio:F2} times the model's",
                $"{foundRatio:F2} times, from the drag on the low objects"
            );
        }
    }

    private static IEnumerable<Cell> Layer(DemoRun run)
    {
        IAtmosphere trueAtmosphere = run.Truth.Simulator.Stage.World.Atmosphere;
        foreach (
            var row in CsvTable.Rows(run.ResultFile("density.csv")).Where(row => row.Required("alt_m") == Altitude)
        )
        {
            Epoch time = row.Time("time_utc");
            double latitude = row.Angle("lat_deg")!.Value;
            double localTime = row.Required("local_time_h") / 24 * Math.Tau;
            Geodetic place = new SunFixed(latitude, localTime, Altitude).ToGeodetic(time);

            double logCorrection = row.Required("log_correction");
            double logModelDensity = Math.Log(row.Required("density_kg_m3")) - logCorrection;
            double trueLogRatio = trueAtmosphere.At(time, place).LogDensity - logModelDensity;
            yield return new(Area: Math.Cos(latitude), trueLogRatio, logCorrection);
        }
    }

    /// <summary>The geometric mean over the globe.</summary>
    private static double MeanRatio(Cell[] layer, Func<Cell, double> logRatio) =>
        Math.Exp(layer.Sum(cell => cell.Area * logRatio(cell)) / layer.Sum(cell => cell.Area));

    /// <summary>One point of the grid. Each ratio is to the background model's density.</summary>
    private readonly record struct Cell(double Area, double TrueLogRatio, double FoundLogRatio);
}
