using BenchmarkDotNet.Attributes;
using Fusion.Population;

namespace Fusion.Benchmarks;

/// <summary>
/// A century of each population method, on one thread, from 18,442 made-up objects through a monthly atmosphere.
/// </summary>
[MemoryDiagnoser]
public class PopulationBenchmarks
{
    private const int Start = 2023,
        Century = 100;

    private readonly PopulationScenario _scenario = new() { Air = SolarCycle.Air(Start, Century) };
    private readonly List<Resident> _residents = MadeUpPopulation.Draw();
    private readonly ImmutableArray<Tally> _record;

    public PopulationBenchmarks() =>
        _record = new SourceSinkModel(_scenario).Forecast(
            new(Start, Counts.Of(_scenario.Shells, _residents.Select(r => (r.SemiMajorAxis, r.Species)))),
            Century
        );

    [Benchmark]
    public ImmutableArray<Tally> Forecast() => new SourceSinkModel(_scenario).Forecast(_record[0], Century);

    /// <summary>A hundred predictions and updates of the 324 states.</summary>
    [Benchmark]
    public Assimilation Assimilate() => new PopulationFilter(_scenario, new()).Run(_record, 0);

    [Benchmark]
    public Ensemble MonteCarlo() =>
        Ensemble.Simulate(_scenario, _residents, new(Start, Century, Runs: 1) { Threads = 1 });
}
