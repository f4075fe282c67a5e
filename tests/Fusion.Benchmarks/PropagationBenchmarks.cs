using BenchmarkDotNet.Attributes;
using Fusion.Astrodynamics;

namespace Fusion.Benchmarks;

/// <summary>
/// Sixteen sigma points of a low orbit through one day, with 21×21 gravity, the Sun and Moon, drag and sunlight, at
/// each lane width.
/// </summary>
[MemoryDiagnoser]
public class PropagationBenchmarks
{
    private readonly Epoch _start = Epoch.Parse("2019-07-26T00:00:00Z");
    private readonly ForceModel _forces = new(
        Earth.Nominal,
        GravityField.Egm96,
        new DensityTable(SpaceWeather.Moderate)
    )
    {
        Degree = 21,
        Order = 21,
        Tolerance = 1e-3,
    };
    private readonly Body[] _points =
    [
        .. Enumerable
            .Range(0, 16)
            .Select(i => Equinoctial.FromKeplerian(7e6 + i, 0.002, 1.7, 1, 2, 1e-5 * i).ToState(default))
            .Select(state => new Body(state.Position, state.Velocity, 0.03, 0.02)),
    ];

    [Benchmark(Baseline = true)]
    public bool Scalar() => Fly(1);

    [Benchmark]
    public bool Bits128() => Fly(2);

    [Benchmark]
    public bool Bits256() => Fly(4);

    [Benchmark]
    public bool Bits512() => Fly(8);

    private bool Fly(int lanes) => Flight.Begin(_forces, _start, _points, lanes).FlyTo(_start + Constants.Day);
}
