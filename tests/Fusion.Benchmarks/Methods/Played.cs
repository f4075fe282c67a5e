using System.Globalization;
using System.Text.RegularExpressions;
using Fusion.Astrodynamics;
using Fusion.Tests;

namespace Fusion.Benchmarks;

/// <summary>A scenario that the tool has simulated and then tracked, as a user would.</summary>
internal sealed partial class Played : IDisposable
{
    public static readonly Epoch Start = Epoch.Parse("2019-07-26");

    private readonly Scratch _scratch = new();

    private Played() { }

    public static async Task<Played> SimulateAsync(FormattableString head, IEnumerable<FormattableString> sections)
    {
        var played = new Played();
        string file = played.PathOf("random.scenario");
        await File.WriteAllLinesAsync(file, sections.Prepend(head).Select(FormattableString.Invariant));
        await MeteredTool.RunAsync("simulate", file, "--out", played.PathOf("in"));
        return played;
    }

    /// <summary>The rows of a table that the tool wrote. None of its fields holds a line break.</summary>
    public static Row[] Read(string path)
    {
        string[][] lines = [.. File.ReadLines(path).Select(line => Separator().Split(line))];
        return [.. lines.Skip(1).Select(line => new Row(lines[0].Zip(line).ToDictionary()))];
    }

    /// <summary>So many of so many, with the share.</summary>
    public static string Share<T>(IEnumerable<T> cases, Func<T, bool> holds)
    {
        bool[] all = [.. cases.Select(holds)];
        int count = all.Count(one => one);
        return $"{count} of {all.Length} ({100.0 * count / Math.Max(1, all.Length):F1} %)";
    }

    public Task TrackAsync(params string[] options) =>
        MeteredTool.RunAsync([
            "track",
            PathOf("in/observations.csv"),
            "--stations",
            PathOf("in/stations.csv"),
            "--catalog",
            PathOf("in/catalog.csv"),
            "--orbits",
            "off",
            "--out",
            PathOf("out"),
            .. options,
        ]);

    public string PathOf(string name) => Path.Combine(_scratch.Folder, name);

    public Row[] Results(string table) => Read(PathOf($"out/{table}"));

    public void Dispose() => _scratch.Dispose();

    /// <summary>A comma that is outside quotes.</summary>
    [GeneratedRegex(""",(?=(?:[^"]*"[^"]*")*[^"]*$)""")]
    private static partial Regex Separator();

    internal sealed class Row(Dictionary<string, string> fields)
    {
        public string this[string column] => fields[column].Trim('"');

        public double Number(string column) => double.Parse(this[column], CultureInfo.InvariantCulture);

        /// <summary>Since the scenario's start.</summary>
        public double Seconds(string column) => Epoch.Parse(this[column]) - Start;
    }
}
