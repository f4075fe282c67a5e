using Fusion.Web;

namespace Fusion.Cli;

/// <summary><c>fusion track</c>: files of observations in, result files out.</summary>
internal sealed class TrackCommand : ICommandSource
{
    private readonly SourceOptions _sources = new();
    private readonly ModelOptions _model = new();
    private readonly ResultOptions _results = new();
    private readonly KafkaOptions _kafka = new();
    private readonly Option<string> _record = new("--record")
    {
        Description = "Also write a recording, for fusion replay.",
        HelpName = "FILE",
    };

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "track",
            "Estimate orbits from files of observations.\n"
                + "Example: fusion track pass.tdm --stations stations.csv --catalog catalog.csv --out results"
        )
        {
            _sources.Observations,
        };
        command.AddOptions([.. _sources.All, .. _results.All, .. _model.All, .. _kafka.All, _record]);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    /// <summary>
    /// Lets go of the inputs once they are in the log, as they would otherwise be held through the whole run.
    /// </summary>
    private static IEnumerable<InputItem> Drain(List<InputItem> inputs)
    {
        foreach (InputItem item in inputs)
        {
            yield return item;
        }

        inputs.Clear();
    }

    private static (Epoch First, Epoch Last)? ObservedSpan(List<InputItem> inputs)
    {
        Epoch[] times = [.. inputs.OfType<ObservationItem>().Select(item => item.Observation.Time)];
        return times.Length == 0 ? null : (times.Min(), times.Max());
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        var settings = new NodeSettings(_model.Read(parsed));
        ResultRequest request = _results.Read(parsed);
        KafkaSettings? kafka = _kafka.Read(parsed, terminal);

        // A broker is not troubled until the files are known to be good.
        await using JobNode? early = kafka is null ? new(settings, kafka) : null;
        List<InputItem> inputs = _sources.Read(parsed, settings.Tracking.Forces.Earth, terminal);
        CloudOptions.CheckParents(inputs);
        Limits.CheckPrediction(request.AllTimes, inputs);

        using ResultFolder folder = _results.OpenFolder(parsed);
        terminal.Notices(ModelNotices.For(settings.Model, ObservedSpan(inputs)));

        using RecordingFile? recording = parsed.GetValue(_record) is { } path ? new(path) : null;
        RunOverview run;
        using (ProgressLine progress = terminal.Progress("tracking"))
        {
            var job = new FiniteJob(settings)
            {
                Kafka = kafka,
                Early = early,
                Progress = progress,
                Watcher = new RunReport(),
            };
            IEnumerable<V1.LogMessage> messages = job.Feed(Drain(inputs));
            if (recording is not null)
            {
                messages = Recording.Tee(messages, settings.Model, recording.Stream);
            }

            run = await job.RunAsync(messages, request, folder, cancel);
        }

        folder.Commit();
        recording?.Commit();
        RunPrinter.Print(terminal, run, folder.Path);
        return _model.Strict(parsed) && run.Rejections.Count > 0 ? Tool.WrongInput : Tool.Done;
    }
}
