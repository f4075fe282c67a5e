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
            "Work through a recording again, or send it to a service.\n"
                + "Example: fusion replay week.fusion --out results"
        )
        {
            _file,
        };
        command.AddOptions([.. _results.All, .. _feed.All, .. _model.All]);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    /// <summary>
    /// The recording's own model, if it holds one. Reading to the end finds damage before any work is done.
    /// </summary>
    private static V1.Model? ReadModel(InputFile file, Terminal terminal)
    {
        return Recording.ModelOf(Recording.Checked(file, NoticeCut));

        void NoticeCut(long position) =>
            terminal.Notice($"{file.Name} is cut short at byte {position}, so all that followed is missing");
    }

    private static IEnumerable<Epoch> DataTimes(IEnumerable<V1.LogMessage> messages) =>
        messages
            .Select(message => (message.Observation?.Time ?? message.Prior?.State?.Epoch)?.ToEpoch())
            .OfType<Epoch>();

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        InputFile file = InputFile.FromPath(parsed.GetRequiredValue(_file));
        V1.Model? recorded = ReadModel(file, terminal);
        IEnumerable<V1.LogMessage> messages = Recording.Checked(file, _ => { });
        return parsed.GetValue(_results.Out) is null
            ? await SendAsync(messages, parsed, terminal, cancel)
            : await WorkThroughAsync(messages, recorded, parsed, terminal, cancel);
    }

    private async Task<int> SendAsync(
        IEnumerable<V1.LogMessage> messages,
        ParseResult parsed,
        Terminal terminal,
        CancellationToken cancel
    )
    {
        using Feed feed = _feed.Open(parsed, terminal)
            ?? throw new InputException("replay", "give --out for results, or --url or --kafka to send it on");
        long sent = await feed.SendAsync(messages, cancel);
        terminal.Out.WriteLine($"{sent:N0} messages are in the log.");
        return Tool.Done;
    }

    private async Task<int> WorkThroughAsync(
        IEnumerable<V1.LogMessage> messages,
        V1.Model? recorded,
        ParseResult parsed,
        Terminal terminal,
        CancellationToken cancel
    )
    {
        Option? unused = _feed
            .All.Where(option => option.Name is "--url" or "--kafka" or "--speed")
            .FirstOrDefault(parsed.WasGiven);
        if (unused is not null)
        {
            terminal.Notice($"with --out the recording is worked through here, so {unused.Name} is not used");
        }

        var settings = new NodeSettings(_model.Read(parsed, recorded));
        if (recorded is null)
        {
            terminal.Notice("the recording holds no model, so the options given here are all of it");
            terminal.Notices(ModelNotices.For(settings.Model, span: null));
        }

        ResultRequest request = _results.Read(parsed);
        Limits.CheckPrediction(request.Times, DataTimes(messages));

        // Another --cycle than the recording's needs marks of its own.
        double cycle = settings.Model.CycleLength();
        double? otherCycle = recorded is null || recorded.CycleLength() == cycle ? null : cycle;

        using ResultFolder folder = _results.OpenFolder(parsed);
        RunOverview run;
        using (ProgressLine progress = terminal.Progress("replaying"))
        {
            var job = new FiniteJob(settings) { Progress = progress, Watcher = new RunReport() };
            run = await job.RunAsync(Recording.ForReplay(messages, otherCycle), request, folder, cancel);
        }

        folder.Commit();
        RunPrinter.Print(terminal, run, folder.Path);
        return _model.Strict(parsed) && run.Rejections.Count > 0 ? Tool.WrongInput : Tool.Done;
    }
}
