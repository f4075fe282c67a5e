using Fusion.Simulation;

namespace Fusion.Cli;

/// <summary>The demo's truth, and what the pipeline made of its observations.</summary>
/// <param name="Folder">Holds the result files, until the demo ends.</param>
internal sealed record DemoRun(Simulated Truth, RunOverview Found, string Folder)
{
    public Epoch Start => Truth.Simulator.Stage.Start;

    public Epoch End => Truth.Simulator.Stage.End;

    /// <summary>The lines of the comparison, in the order in which they are printed.</summary>
    public IEnumerable<Finding> Findings() =>
        [
            .. OrbitFindings.Compare(this),
            .. NearMissFindings.Compare(this),
            .. FaultyStationFindings.Compare(this),
            .. SpinFindings.Compare(this),
            .. CloudFindings.Compare(this),
            .. StormFindings.Compare(this),
            .. PopulationFindings.Compare(this),
        ];

    public InputFile ResultFile(string name) => InputFile.FromPath(Path.Combine(Folder, name)).Quiet();

    /// <summary>The orbits that reach the end of the demo, by object.</summary>
    public Dictionary<string, OrbitEstimate> FinalOrbits() =>
        Found
            .Objects.Where(found => found.Orbit?.State.Epoch == End)
            .ToDictionary(found => found.Object, found => found.Orbit!);
}

/// <summary>One line of the demo's comparison.</summary>
internal readonly record struct Finding(string Subject, string Truth, string Found)
{
    /// <summary>Several things in one cell.</summary>
    public static string List(IEnumerable<string> parts) => string.Join("; ", parts.DefaultIfEmpty("none"));
}
