using Fusion.Simulation;

namespace Fusion.Cli;

/// <summary>The demo's station that is not as its table says.</summary>
internal static class FaultyStationFindings
{
    public static IEnumerable<Finding> Compare(DemoRun run)
    {
        IEnumerable<string> faults =
            from fault in run.Truth.Simulator.Stage.Scenario.Parts.OfType<Miscalibration>()
            from bias in fault.Biases.OrderBy(entry => entry.Key)
            select $"{fault.Station}'s {BiasWords.Plural(bias.Key)} {BiasWords.Error(bias.Key, bias.Value.Bias, null)} "
                + $"since {BiasWords.Time(run.Start + fault.After)}";
        IEnumerable<string> found = run
            .Found.Events.Where(entry => StationFinding.IsOfStation(entry.Event.Kind))
            .Select(entry => entry.Event.Detail);
        return [new("Faulty station", Finding.List(faults), Finding.List(found))];
    }
}
