using BenchmarkDotNet.Attributes;
using Fusion.Astrodynamics;
using Fusion.Density;
using Fusion.Tracking;

namespace Fusion.Benchmarks;

/// <summary>
/// One analysis with 450 members on one core. Each arc gives three numbers, and the arcs come from 250 objects.
/// </summary>
public class DensityBenchmarks
{
    private readonly DensityFilter _filter = new(new());
    private DensityEnsemble? _ensemble;
    private ObjectArc[] _arcs = [];

    [Params(250, 500, 1000)]
    public int Arcs { get; set; }

    [GlobalSetup]
    public void Draw()
    {
        _ensemble = _filter.Analyse(null, 1, default, []).Ensemble;
        _arcs =
        [
            .. Enumerable
                .Range(0, Arcs)
                .Select(i => new ObjectArc(
                    $"{i % 250}",
                    new(
                        default,
                        default(Epoch) + 7200,
                        Math.Log(0.02) + 0.1,
                        1e-3,
                        [new(0, 0, 0.01), new(Math.PI / 2, 0, 0.01)],
                        [
                            .. Enumerable
                                .Range(0, 24)
                                .Select(k => new FootprintCell(
                                    SunFixed.Toward(
                                        Equinoctial
                                            .FromKeplerian(7e6, 0, 0.3 + i * 0.37 % 1.4, i * 2.4, 0, k * Math.Tau / 24)
                                            .ToState(default)
                                            .Position,
                                        350e3 + i % 250 * 1.6e3
                                    ),
                                    k * Math.Tau / 24,
                                    1.0 / 24
                                )),
                        ]
                    ),
                    0.02,
                    0.004
                )),
        ];
    }

    [Benchmark]
    public int Analyse() => _filter.Analyse(_ensemble, 2, default(Epoch) + 7200, _arcs).Analysis.Arcs;
}
