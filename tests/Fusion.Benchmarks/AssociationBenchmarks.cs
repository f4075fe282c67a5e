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
    private AssociationState _state = new();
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
        _state = _associator
            .Step(
                _state,
                1,
                null,
                flush: false,
                [.. priors.Select(prior => (prior.Object, prior.Start(TrackingModel.Default)?.Summary()))],
                []
            )
            .State;
    }

    [Benchmark(OperationsPerInvoke = PassCount)]
    public int MatchAPass() => _associator.Step(_state, 2, _points[^1].Time, flush: true, [], _points).Given.Count;
}
