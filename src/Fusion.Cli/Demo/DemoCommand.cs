using Fusion.Simulation;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>The demo's truth, and what the pipeline made of its observations.</summary>
/// <param name="Folder">Holds the result files, until the demo ends.</param>
internal sealed record DemoRun(Simulated Truth, RunOverview Found, string Folder);

/// <summary>One line of the demo's comparison.</summary>
internal readonly record struct Finding(string Subject, string Truth, string Found);

/// <summary>
/// A method's lines in the demo. Every class that implements this is found; what it needs simulated goes in
/// <c>demo.scenario</c>.
/// </summary>
internal interface IDemoPart
{
    /// <summary>Lower comes first.</summary>
    int Order { get; }

    IEnumerable<Finding> Compare(DemoRun run);
}

/// <summary>
/// <c>fusion demo</c>: simulated stations feed the pipeline, and its results are set against the truth.
/// </summary>
internal sealed class DemoCommand : ICommandSource
{
    private const string Name = "demo";
    private readonly ResultOptions _results = new();
    private readonly KafkaOptions _kafka = new();
    private readonly ServiceOptions _service = new();
    private readonly Option<bool> _serve = new("--serve")
    {
        Description = "Play it through a live service, to be watched in a browser, and stay up afterwards.",
    };
    private readonly Option<double?> _speed = new("--speed")
    {
        Description = $"With --serve, play at this many times real time (default {LiveDemo.UsualSpeed}).",
        HelpName = "X",
    };

    private IEnumerable<Option> LiveOptions =>
        [.. _service.All.Where(option => option.Name is "--http" or "--token"), _speed];

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            Name,
            "Track simulated objects, and compare what is found with the truth. It needs no files.\nExample: fusion demo --serve"
        )
        {
            _results.Out,
            _serve,
        };
        LiveOptions.Concat(_kafka.All).ToList().ForEach(command.Add);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private static IEnumerable<IDemoPart> Parts() => Implementations.Of<IDemoPart>().OrderBy(part => part.Order);

    private static Simulated Simulate(Terminal terminal, CancellationToken cancel)
    {
        Scenario scenario = ScenarioReader.Read(ScenarioReader.BuiltIn(Name)).Scenario;
        Simulated truth = new Simulator(scenario) { Cancel = cancel }.Run();
        terminal.Out.WriteLine(
            $"Simulated {scenario.Duration / 3600:F0} hours of {truth.Simulator.Objects.Length} objects. Observations: {Count<BistaticRadar>():N0} by bistatic radar, "
                + $"{Count<TrackingRadar>():N0} by tracking radar, {Count<ScanningRadar>():N0} by scanning radar and {Count<Telescope>():N0} by telescope.\n"
        );
        return truth;

        int Count<TSensor>() =>
            truth.Passes.Where(pass => pass.Sensor is TSensor).Sum(pass => pass.Observations.Length);
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        LiveDemo? live = ReadLive(parsed, terminal);
        string? kept = parsed.GetValue(_results.Out);
        string path = kept ?? Directory.CreateTempSubdirectory("fusion-demo-").FullName;
        try
        {
            using var folder = new ResultFolder(
                path,
                [.. ResultFolder.RunFiles, .. SimulationTables.Files.Select(file => "simulated/" + file)]
            );
            Simulated truth = Simulate(terminal, cancel);
            var (request, report) = (
                new ResultRequest([truth.Simulator.Stage.End]),
                kept is null ? null : new RunReport()
            );
            if (live is not null)
            {
                return await live.RunAsync(
                    truth,
                    terminal,
                    async (node, cycle) =>
                        Conclude(await ResultExport.WriteAsync(node, cycle, request, folder, report, cancel)),
                    cancel
                );
            }

            RunOverview found;
            using (ProgressLine progress = terminal.Progress("demo"))
            {
                var job = new FiniteJob(new(new()))
                {
                    Kafka = _kafka.Read(parsed),
                    Progress = progress,
                    Watcher = report,
                };
                found = await job.RunAsync(job.Feed(SimulationTables.Inputs(truth)), request, folder, cancel);
            }

            Conclude(found);
            return Tool.Done;

            void Conclude(RunOverview overview)
            {
                SimulationTables.Write(folder, truth, "simulated/");
                folder.Commit();
                terminal.Table(
                    ["", "truth", "found"],
                    Parts()
                        .SelectMany(part => part.Compare(new(truth, overview, path)))
                        .Select(line => new[] { line.Subject, line.Truth, line.Found })
                );
                terminal.Out.WriteLine(
                    kept is null
                        ? "\nAdd --out DIR to keep the report, the results, the inputs and the truth."
                        : $"\nResults are in {kept}, with {Report.FileName}, and the inputs and the truth in its folder simulated."
                );
            }
        }
        finally
        {
            if (kept is null)
            {
                Directory.Delete(path, recursive: true);
            }
        }
    }

    /// <summary>Null without <c>--serve</c>.</summary>
    private LiveDemo? ReadLive(ParseResult parsed, Terminal terminal)
    {
        if (!parsed.GetValue(_serve))
        {
            LiveOptions
                .Where(option => parsed.GetResult(option) is { Implicit: false })
                .ToList()
                .ForEach(option => terminal.Notice($"{option.Name} is used only with --serve"));
            return null;
        }

        WebSettings http = _service.ReadHttp(parsed);
        http.Check();
        return new(
            http,
            _kafka.Read(parsed),
            (parsed.GetValue(_speed) ?? LiveDemo.UsualSpeed) is > 0 and var speed
                ? speed
                : throw new InputException(_speed.Name, "the speed must be above zero")
        );
    }
}
