using BenchmarkDotNet.Attributes;
using Fusion.Formats;
using Fusion.Simulation;
using Fusion.Tracking;

namespace Fusion.Benchmarks;

/// <summary>
/// The cost of matching one untagged radar pass, through index, gate and assignment, against catalogues of random low
/// orbits.
/// </summary>
public class AssociationBenchmarks
{
    private const int PassCount = 100;

    private readonly Associator _associator = new(TrackingModel.Default);
    private readonly OrbitTable _catalogue = new(TrackingModel.Default);
    private Sighting[] _points = [];

    [Params(2000, 20000)]
    public int Objects { get; set; }

    [GlobalSetup]
    public void Load()
    {
        Scenario scenario = ScenarioReader
            .Read(
                InputFile.FromText(
                    "benchmark",
                    "hours = 3\n[objects]\ncount = 300\n[radar North]\nlat_deg = 65\nlon_deg = 20\npoints = 10\n"
                )
            )
            .Scenario;
        _points =
        [
            .. new Simulator(scenario)
                .Run()
                .Passes.Take(PassCount)
                .SelectMany(pass =>
                    pass.Observations.Select(o => new Sighting(o with { Object = "" }, pass.Sensor.Station))
                )
                .Order(),
        ];
        IEnumerable<Prior> priors = new Simulator(
            scenario with
            {
                Crowd = scenario.Crowd with { Count = Objects },
            }
        ).Priors;
        foreach (Prior prior in priors)
        {
            _catalogue.Set(prior.Object, new(prior.Object, prior.Start(TrackingModel.Default)!.Summary(), default));
        }
    }

    [Benchmark(OperationsPerInvoke = PassCount)]
    public int MatchAPass() =>
        _associator.Step(new(), 1, _points[^1].Time, flush: true, _catalogue, _points).Given.Count;
}
