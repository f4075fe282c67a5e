using BenchmarkDotNet.Running;
using Fusion.Benchmarks;

// No argument: everything. Names: those whole runs. Options: the kernels, as BenchmarkDotNet takes them.
using var days = new SimulatedDays();
var runs = new Dictionary<string, Func<Task>>
{
    ["example"] = TrackRuns.ExampleAsync,
    ["radar"] = () => TrackRuns.RadarAsync(days),
    ["day"] = () => TrackRuns.DayAsync(days),
    ["screen"] = ScreenRuns.GrowthAsync,
    ["day-screened"] = () => ScreenRuns.LiveAsync(days),
    ["service"] = () => ServiceRuns.DayAsync(days),
    ["endurance"] = () => ServiceRuns.EnduranceAsync(days),
    ["large"] = () => ServiceRuns.LargeAsync(days),
    ["cluster"] = () => ClusterRun.CompareAsync(days),
    ["latency"] = LatencyBenchmark.RunAsync,
    ["console"] = ConsoleBenchmark.RunAsync,
    ["honesty"] = () => Task.Run(HonestyRates.Run),
    ["decays"] = () => Task.Run(ProductBenchmarks.Decays),
    ["custody"] = () => Task.Run(ProductBenchmarks.Custody),
    ["dynamics"] = ExpertRates.DynamicsAsync,
    ["looks"] = ExpertRates.LooksAsync,
    ["calibration"] = () => Task.Run(CalibrationBenchmark.Run),
    ["extents"] = () => Task.Run(CloudRates.Extents),
    ["dating"] = () => Task.Run(CloudRates.Dating),
    ["storm"] = () => Task.Run(DensityRates.BuiltInStorm),
    ["storms"] = () => Task.Run(DensityRates.Storms),
    ["population"] = () => Task.Run(PopulationRates.Forecasts),
    ["kernels"] = () => Task.Run(() => Kernels(["--inProcess", "--job", "short", "--filter", "*"])),
};
if (args is [['-', ..], ..])
{
    Kernels(args);
    return 0;
}

if (args.FirstOrDefault(name => !runs.ContainsKey(name)) is { } unknown)
{
    Console.Error.WriteLine($"\"{unknown}\" is none of: {string.Join(", ", runs.Keys)}");
    return 2;
}

foreach (string name in args.Length == 0 ? [.. runs.Keys] : args)
{
    Console.WriteLine($"== {name}");
    await runs[name]();
}

return 0;

static void Kernels(string[] options) => BenchmarkSwitcher.FromAssembly(typeof(SimulatedDays).Assembly).Run(options);
