using BenchmarkDotNet.Attributes;
using Fusion.Astrodynamics;
using Fusion.Formats;

namespace Fusion.Benchmarks;

/// <summary>
/// What <c>fusion convert</c> does with a table of radar observations: read, check and write each row.
/// </summary>
[MemoryDiagnoser]
public class ConvertBenchmarks
{
    private InputFile _file = InputFile.FromText("", "");

    [Params(100_000, 1_000_000)]
    public int Rows { get; set; }

    [GlobalSetup]
    public void Draw() =>
        _file = InputFile.FromText(
            "rows",
            "time_utc,station,object,track,range_m,azimuth_deg,elevation_deg\n"
                + string.Concat(
                    Enumerable
                        .Range(0, Rows)
                        .Select(i =>
                            FormattableString.Invariant(
                                $"{default(Epoch) + i * 0.25},NORTH,{70000 + i % 1000},T{i / 50},"
                            )
                            + FormattableString.Invariant(
                                $"{1e6 + i * 1.37:F2},{i * 0.013 % 360:F5},{i * 0.007 % 90:F5}\n"
                            )
                        )
                )
        );

    [Benchmark]
    public void Convert() => Conversion.Write(_file, Earth.Nominal, "csv", TextWriter.Null, _ => { });
}
