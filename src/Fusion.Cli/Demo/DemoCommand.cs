using Fusion.Simulation;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>
/// <c>fusion demo</c>: simulated stations feed the pipeline, and its results are set against the truth.
/// </summary>
internal sealed class DemoCommand : ICommandSource
{
    private const string Name = "demo";
    private const string SimulatedFolder = "simulated/";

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
            "Track simulated objects, and compare what is found with the truth. It needs no files.\n"
                + "Example: fusion demo --serve"
        )
        {
            _results.Out,
            _serve,
        };
        command.AddOptions([.. LiveOptions, .. _kafka.All]);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private static Simulated Simulate(Terminal terminal, CancellationToken cancel)
    {
        Scenario scenario = ScenarioReader.Read(ScenarioReader.BuiltIn(Name)).Scenario;
        Simulated truth = new Simulator(scenario) { Cancel = cancel }.Run();
        terminal.Out.WriteLine(
            $"Simulated {scenario.Duration / 3600:F0} hours of {truth.Simulator.Objects.Length} objects. "
                + $"Observations: {Count<BistaticRadar>():N0} by bistatic radar, "
                + $"{Count<TrackingRadar>():N0} by tracking radar, "
                + $"{Count<ScanningRadar>():N0} by scanning radar and {Count<Telescope>():N0} by telescope.\n"
        );
        return truth;

        int Count<TSensor>() =>
            truth.Passes.Where(pass => pass.Sensor is TSensor).Sum(pass => pass.Observations.Length);
    }

    /// <summary>Saves the results, and prints them beside the truth.</summary>
    /// <param name="kept">Whether the folder is the user's, and so outlives the demo.</param>
    private static void Conclude(DemoRun run, ResultFolder folder, bool kept, Terminal terminal)
    {
        SimulationTables.Write(folder, run.Truth, SimulatedFolder);
        folder.Commit();
        terminal.Table(
            ["", "truth", "found"],
            run.Findings().Select(line => new[] { line.Subject, line.Truth, line.Found })
        );
        terminal.Out.WriteLine(
            kept
                ? $"\nResults are in {run.Folder}, with {Report.FileName}, "
                    + "and the inputs and the truth in its folder simulated."
                : "\nAdd --out DIR to keep the report, the results, the inputs and the truth."
        );
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        LiveDemo? live = ReadLive(parsed, terminal);
        string? givenPath = parsed.GetValue(_results.Out);
        bool kept = givenPath is not null;
        string path = givenPath ?? Directory.CreateTempSubdirectory("fusion-demo-").FullName;
        try
        {
            using var folder = new ResultFolder(
                path,
                [.. ResultFolder.RunFiles, .. SimulationTables.Files.Select(file => SimulatedFolder + file)]
            );
            Simulated truth = Simulate(terminal, cancel);
            var request = new ResultRequest([truth.Simulator.Stage.End]);
            RunReport? report = kept ? new() : null;
            if (live is not null)
            {
                return await live.RunAsync(truth, terminal, ExportAsync, cancel);
            }

            RunOverview found;
            using (ProgressLine progress = terminal.Progress("demo"))
            {
                var job = new FiniteJob(new NodeSettings(NearMissFindings.Model))
                {
                    Kafka = _kafka.Read(parsed, terminal),
                    Progress = progress,
                    Watcher = report,
                };
                found = await job.RunAsync(job.Feed(SimulationTables.Inputs(truth)), request, folder, cancel);
            }

            Conclude(new(truth, found, path), folder, kept, terminal);
            return Tool.Done;

            async Task ExportAsync(Node node, long cycle)
            {
                RunOverview exported = await ResultExport.WriteAsync(node, cycle, request, folder, report, cancel);
                Conclude(new(truth, exported, path), folder, kept, terminal);
            }
        }
        finally
        {
            if (!kept)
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
            terminal.Notices(
                LiveOptions.Where(parsed.WasGiven).Select(option => $"{option.Name} is used only with --serve")
            );
            return null;
        }

        WebSettings http = _service.ReadHttp(parsed);
        http.Check();
        KafkaSettings? kafka = _kafka.Read(parsed, terminal: null);
        double speed = parsed.GetValue(_speed) ?? LiveDemo.UsualSpeed;
        return speed > 0
            ? new(http, kafka, speed)
            : throw new InputException(_speed.Name, "the speed must be above zero");
    }
}
