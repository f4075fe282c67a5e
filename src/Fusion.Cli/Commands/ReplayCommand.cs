using Fusion.Web;

namespace Fusion.Cli;

/// <summary><c>fusion replay</c>: a recording into result files, or into a running service.</summary>
internal sealed class ReplayCommand : ICommandSource
{
    private readonly Argument<string> _file = new("FILE")
    {
        Description = "A recording, from fusion record or track --record.",
    };
    private readonly ResultOptions _results = new();
    private readonly FeedOptions _feed = new();
    private readonly ModelOptions _model = new();

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "replay",
            "Work through a recording again, or send it to a service.\nExample: fusion replay week.fusion --out results"
        )
        {
            _file,
        };
        _results.All.Concat(_feed.All).Concat(_model.All).ToList().ForEach(command.Add);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        // Reading it through once finds damage before anything is done with it.
        InputFile file = InputFile.FromPath(parsed.GetRequiredValue(_file));
        V1.Model? recorded = null;
        foreach (
            V1.LogMessage message in Recording.Checked(file, at =>
                terminal.Notice($"{file.Name} ends inside the record at byte {at}, which is left out")
            )
        )
        {
            recorded ??= message.Model;
        }

        IEnumerable<V1.LogMessage> messages = Recording.Checked(file, _ => { });
        if (parsed.GetValue(_results.Out) is null)
        {
            using Feed feed = _feed.Open(parsed, terminal)
                ?? throw new InputException("replay", "give --out for results, or --url or --kafka to send it on");
            terminal.Out.WriteLine($"{await feed.SendAsync(messages, cancel):N0} messages are in the log.");
            return Tool.Done;
        }

        if (
            _feed.All.FirstOrDefault(option =>
                option.Name is "--url" or "--kafka" or "--speed" && parsed.GetResult(option) is { Implicit: false }
            ) is
            { } unused
        )
        {
            terminal.Notice($"with --out the recording is worked through here, so {unused.Name} is not used");
        }

        var settings = new NodeSettings(_model.Read(parsed, recorded));
        if (recorded is null)
        {
            terminal.Notice("the recording holds no model, so the options given here are all of it");
            ModelOptions.Notices(settings.Model, null).ForEach(terminal.Notice);
        }

        ResultRequest request = _results.Read(parsed);
        Limits.CheckPrediction(
            request.Times,
            messages
                .Select(message => (message.Observation?.Time ?? message.Prior?.State?.Epoch)?.ToEpoch())
                .OfType<Epoch>()
        );
        using ResultFolder folder = _results.OpenFolder(parsed);
        RunOverview run;
        using (ProgressLine progress = terminal.Progress("replaying"))
        {
            double? otherCycle =
                settings.Model.CycleLength() == (recorded ?? settings.Model).CycleLength()
                    ? null
                    : settings.Model.CycleLength();
            run = await new FiniteJob(settings) { Progress = progress, Watcher = new RunReport() }.RunAsync(
                Recording.ForReplay(messages, otherCycle),
                request,
                folder,
                cancel
            );
        }

        folder.Commit();
        RunPrinter.Print(terminal, run, folder.Path);
        return _model.Strict(parsed) && run.Rejections.Count > 0 ? Tool.WrongInput : Tool.Done;
    }
}
