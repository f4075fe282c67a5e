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
        _feed.All.ToList().ForEach(command.Add);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        string name = parsed.GetRequiredValue(_scenario);
        bool builtIn = ScenarioReader.BuiltInNames.Contains(name);
        InputFile file =
            builtIn ? ScenarioReader.BuiltIn(name)
            : File.Exists(name) ? _encoding.Open(parsed, name).Noting(notice => terminal.Notice(notice.ToString()))
            : throw new InputException(
                name,
                $"no such file, and the built-in scenarios are: {string.Join(", ", ScenarioReader.BuiltInNames)}"
            );
        Scenario scenario = Read(file, parsed, terminal);
        using Feed? feed = _feed.Open(parsed, terminal);
        using ResultFolder? folder =
            parsed.GetValue(_results.Out) is not null
                ? _results.OpenFolder(
                    parsed,
                    [.. SimulationTables.Files, .. builtIn ? [$"{name}.scenario"] : (string[])[]]
                )
            : feed is null
                ? throw new InputException(
                    _results.Out.Name,
                    "name a folder for the files, or a feed with --kafka or --url"
                )
            : null;

        Simulated run;
        using (ProgressLine progress = terminal.Progress("simulating"))
        {
            run = Scenarios.Open(name, scenario, terminal, progress, cancel).Run();
        }

        terminal.Out.WriteLine(
            $"{run.Passes.Sum(pass => pass.Observations.Length):N0} observations in {run.Passes.Length:N0} passes, of "
                + $"{run.Passes.DistinctBy(pass => pass.Body.Name).Count():N0} out of {run.Simulator.Objects.Length:N0} objects, from {run.Simulator.Stage.Start} to {run.Simulator.Stage.End}."
        );
        if (folder is not null)
        {
            SimulationTables.Write(folder, run);
            if (builtIn)
            {
                using Stream text = file.Open(),
                    copy = folder.Create($"{name}.scenario");
                await text.CopyToAsync(copy, cancel);
            }

            folder.Commit();
            terminal.Out.WriteLine($"The files are in {folder.Path}.");
        }

        if (feed is not null)
        {
            terminal.Out.WriteLine(
                $"Sent {await feed.SendAsync(Feed.InOrder(SimulationTables.Inputs(run)), cancel):N0} messages."
            );
        }

        return Tool.Done;
    }

    private Scenario Read(InputFile file, ParseResult parsed, Terminal terminal)
    {
        var (scenario, named) = ScenarioReader.Read(file);
        int? count = parsed.GetValue(_objects) is not (< 0 or > 1_000_000) and var given
            ? given
            : throw new InputException(_objects.Name, "give a number from 0 to 1,000,000");
        string? catalog = parsed.GetValue(_catalog)
            ?? (named is null ? null : Path.Combine(Path.GetDirectoryName(file.Name) ?? "", named));
        scenario = scenario with
        {
            Seed = parsed.GetValue(_seed) ?? scenario.Seed,
            Crowd = scenario.Crowd with { Count = count ?? scenario.Crowd.Count },
        };
        return catalog is null ? scenario
            : scenario.Crowd.Count == 0
                ? throw new InputException(
                    catalog,
                    "the scenario takes nothing from a catalogue; give it [objects], or use --objects"
                )
            : scenario with { Catalog = Scenarios.ReadCatalog(_encoding.Open(parsed, catalog), terminal) };
    }
}
