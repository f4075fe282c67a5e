using Fusion.Formats;
using Fusion.Tests;

namespace Fusion.Benchmarks;

/// <summary>A folder that <c>fusion simulate</c> wrote.</summary>
internal sealed record Simulated(string Folder)
{
    public string Observations => this["observations.csv"];

    public string[] Sources => ["--stations", this["stations.csv"], "--catalog", this["catalog.csv"]];

    public int Count => File.ReadLines(Observations).Count() - 1;

    public string this[string name] => Path.Combine(Folder, name);

    /// <summary>Writes the observations of each of the first days to a file of their own.</summary>
    public IEnumerable<(string File, int Count)> Days(int count)
    {
        string[] lines = File.ReadAllLines(Observations);
        foreach (var day in lines.Skip(1).GroupBy(line => line[.."2019-07-26".Length]).Take(count))
        {
            File.WriteAllLines(this[$"{day.Key}.csv"], day.Prepend(lines[0]));
            yield return (this[$"{day.Key}.csv"], day.Count());
        }
    }
}

/// <summary>
/// The benchmarks' inputs, each simulated once. <c>FUSION_BENCHMARK_CATALOG</c> names a catalogue to take the objects
/// from; without it they are random.
/// </summary>
internal sealed class SimulatedDays : IDisposable
{
    private static readonly string Catalog = Needs.Value("FUSION_BENCHMARK_CATALOG");

    private readonly Scratch _scratch = new();

    /// <summary>A place for a run's own files.</summary>
    public string this[string name] => _scratch[name];

    /// <summary>The built-in world-wide network.</summary>
    /// <param name="objects">Null for the whole catalogue.</param>
    public async Task<Simulated> NetworkAsync(int? objects = null, int days = 1)
    {
        using var text = new StreamReader(ScenarioReader.BuiltIn("network").Open());
        string scenario = (await text.ReadToEndAsync()).Replace(
            "\nhours = 24",
            $"\nhours = {24 * days}",
            StringComparison.Ordinal
        );
        string[] catalog = Catalog.Length == 0 ? [] : ["--catalog", Path.GetFullPath(Catalog)];
        return await OfAsync(
            $"network-{objects}-{days}",
            scenario,
            objects is null && catalog.Length > 0 ? catalog : [.. catalog, "--objects", $"{objects ?? 14_000}"]
        );
    }

    public async Task<Simulated> OfAsync(string name, string scenario, params string[] options)
    {
        if (!Directory.Exists(_scratch[name]))
        {
            await MeteredTool.RunAsync([
                "simulate",
                _scratch.Write($"{name}.scenario", scenario),
                "--out",
                _scratch[name],
                .. options,
            ]);
        }

        return new(_scratch[name]);
    }

    public void Dispose() => _scratch.Dispose();
}
