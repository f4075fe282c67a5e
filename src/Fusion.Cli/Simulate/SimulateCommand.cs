using Fusion.Simulation;

namespace Fusion.Cli;

/// <summary><c>fusion simulate</c>: a scenario's stations, catalogue and observations, as files or as a feed.</summary>
internal sealed class SimulateCommand : ICommandSource
{
    private readonly Argument<string> _scenario = new("SCENARIO")
    {
        Description = $"A scenario file, or one of: {string.Join(", ", ScenarioReader.BuiltInNames)}.",
    };
    private readonly Option<int?> _seed = new("--seed")
    {
        Description = "In place of the scenario's seed.",
        HelpName = "N",
    };
    private readonly Option<string> _catalog = new("--catalog")
    {
        Description = "Take the scenario's [objects] from this catalogue.",
        HelpName = "FILE",
    };
    private readonly Option<int?> _objects = new("--objects")
    {
        Description = "In place of the count of [objects].",
        HelpName = "N",
    };
    private readonly ResultOptions _results = new();
    private readonly FeedOptions _feed = new();
    private readonly EncodingOption _encoding = new();

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "simulate",
            "Simulate stations and what they observe.\nExample: fusion simulate network --objects 200 --out day"
        )
        {
            _scenario,
            _seed,
            _catalog,
            _objects,
            _encoding.Option,
            _results.Out,
        };
        command.AddOptions(_feed.All);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private static string Describe(Simulated run)
    {
        int observations = run.Passes.Sum(pass => pass.Observations.Length);
        int observed = run.Passes.DistinctBy(pass => pass.Body.Name).Count();
        return $"{observations:N0} observations in {run.Passes.Length:N0} passes, "
            + $"of {observed:N0} out of {run.Simulator.Objects.Length:N0} objects, "
            + $"from {run.Simulator.Stage.Start} to {run.Simulator.Stage.End}.";
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        string name = parsed.GetRequiredValue(_scenario);
        bool builtIn = ScenarioReader.BuiltInNames.Contains(name);
        InputFile file = builtIn ? ScenarioReader.BuiltIn(name) : OpenScenarioFile(name, parsed, terminal);
        Scenario scenario = Read(file, parsed, terminal);

        // A built-in scenario is written beside its results, for the user to edit.
        string[] copies = builtIn ? [$"{name}.scenario"] : [];
        using Feed? feed = _feed.Open(parsed, terminal);
        using ResultFolder? folder = parsed.GetValue(_results.Out) is null
            ? null
            : _results.OpenFolder(parsed, [.. SimulationTables.Files, .. copies]);
        if (feed is null && folder is null)
        {
            throw new InputException(_results.Out.Name, "name a folder for the files, or a feed with --kafka or --url");
        }

        Simulated run;
        using (ProgressLine progress = terminal.Progress("simulating"))
        {
            run = Scenarios.Open(name, scenario, terminal, progress, cancel).Run();
        }

        terminal.Out.WriteLine(Describe(run));
        if (folder is not null)
        {
            SimulationTables.Write(folder, run);
            foreach (string copyName in copies)
            {
                using Stream text = file.Open();
                using Stream copy = folder.Create(copyName);
                await text.CopyToAsync(copy, cancel);
            }

            folder.Commit();
            terminal.Out.WriteLine($"The files are in {folder.Path}.");
        }

        if (feed is not null)
        {
            long sent = await feed.SendAsync(Feed.InOrder(SimulationTables.Inputs(run)), cancel);
            terminal.Out.WriteLine($"Sent {sent:N0} messages.");
        }

        return Tool.Done;
    }

    private InputFile OpenScenarioFile(string path, ParseResult parsed, Terminal terminal)
    {
        if (!File.Exists(path))
        {
            string builtIn = string.Join(", ", ScenarioReader.BuiltInNames);
            throw new InputException(path, $"no such file, and the built-in scenarios are: {builtIn}");
        }

        return _encoding.Open(parsed, path).Noting(notice => terminal.Notice(notice.ToString()));
    }

    /// <summary>The scenario, with the command line's seed, count and catalogue in place of its own.</summary>
    private Scenario Read(InputFile file, ParseResult parsed, Terminal terminal)
    {
        (Scenario scenario, string? ownCatalog) = ScenarioReader.Read(file);
        int? count = parsed.GetValue(_objects);
        if (count is < 0 or > 1_000_000)
        {
            throw new InputException(_objects.Name, "give a number from 0 to 1,000,000");
        }

        scenario = scenario with
        {
            Seed = parsed.GetValue(_seed) ?? scenario.Seed,
            Crowd = scenario.Crowd with { Count = count ?? scenario.Crowd.Count },
        };

        // A scenario names its catalogue relative to its own folder.
        string folder = Path.GetDirectoryName(file.Name) ?? "";
        string? catalog = parsed.GetValue(_catalog) ?? (ownCatalog is null ? null : Path.Combine(folder, ownCatalog));
        if (catalog is null)
        {
            return scenario;
        }

        if (scenario.Crowd.Count == 0)
        {
            throw new InputException(
                catalog,
                "the scenario takes nothing from a catalogue; give it [objects], or use --objects"
            );
        }

        return scenario with
        {
            Catalog = Scenarios.ReadCatalog(_encoding.Open(parsed, catalog), terminal),
        };
    }
}
