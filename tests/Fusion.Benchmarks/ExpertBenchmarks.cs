using BenchmarkDotNet.Attributes;
using Fusion.Astrodynamics;
using Fusion.Characterization;
using Fusion.Estimation;
using Fusion.Simulation;

namespace Fusion.Benchmarks;

/// <summary>
/// One magnitude against 192 hypotheses, on one thread and with no search: 24 bodies, nadir and Sun, and four periods
/// about two axes.
/// </summary>
[MemoryDiagnoser]
public class ExpertBenchmarks
{
    private const int Magnitudes = 500;

    private readonly ImmutableArray<Expert> _list;
    private readonly LightPoint[] _curve;

    public ExpertBenchmarks()
    {
        Attitude[] attitudes =
        [
            new(AttitudeMode.Nadir),
            new(AttitudeMode.Sun),
            .. from period in (double[])[9, 13, 21, 63]
            from axis in (double[])[1.3, 0.6]
            select new Attitude(AttitudeMode.Spin) { Period = period, Axis = Vector3d.FromSpherical(0.6, axis) },
        ];
        IEnumerable<Solid> solids =
            from size in (double[])[1, 2]
            from surface in (Surface[])[new(0.15, 0.1), new(0.3, 0.2), new(0.45, 0.3)]
            from solid in (Solid[])
                [
                    new(Shape.Plate, 3 * size, 2 * size, 0, surface),
                    new(Shape.Cuboid, size, size, size, surface),
                    new(Shape.Cuboid, 2 * size, size, 3 * size, surface),
                    new(Shape.HexagonalPrism, size, 0, 2 * size, surface),
                ]
            select solid;
        _list =
        [
            .. solids
                .SelectMany(solid =>
                    attitudes.Take(solid.Shape == Shape.Plate ? 2 : 10).Select(attitude => (solid, attitude))
                )
                .Select((pair, i) => new Expert($"{i}", pair.solid, pair.attitude)),
        ];
        var night = new ObservingNight(Magnitudes, 15, Filter.Extended);
        _curve =
        [
            .. night.Curve(
                [
                    new(night.Times[0], _list[^1].Solid, attitudes[0], ""),
                    new(night.Times[Magnitudes / 2], _list[^1].Solid, attitudes[^1], ""),
                ],
                new(1)
            ),
        ];
    }

    [Params(false, true)]
    public bool PaperGate { get; set; }

    [Benchmark(OperationsPerInvoke = Magnitudes)]
    public Verdict Weigh() =>
        Array.ConvertAll(_curve, new Characterizer(_list, new(PaperGate)) { Searches = false }.Take)[^1];
}
