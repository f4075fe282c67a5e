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
            "Estimate orbits from files of observations.\nExample: fusion track pass.tdm --stations stations.csv --catalog catalog.csv --out results"
        )
        {
            _sources.Observations,
        };
        _sources
            .All.Concat(_results.All)
            .Concat(_model.All)
            .Concat(_kafka.All)
            .Append(_record)
            .ToList()
            .ForEach(command.Add);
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

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        var settings = new NodeSettings(_model.Read(parsed));
        ResultRequest request = _results.Read(parsed);
        List<InputItem> inputs = _sources.Read(parsed, settings.Tracking.Forces.Earth, terminal);
        CloudOptions.CheckParents(inputs);
        Limits.CheckPrediction(request.Times, inputs);
        Epoch[] times = [.. inputs.OfType<ObservationItem>().Select(item => item.Observation.Time)];
        using ResultFolder folder = _results.OpenFolder(parsed);
        ModelOptions
            .Notices(settings.Model, times.Length == 0 ? null : (times.Min(), times.Max()))
            .ForEach(terminal.Notice);

        using RecordingFile? recording = parsed.GetValue(_record) is { } path ? new(path) : null;
        RunOverview run;
        using (ProgressLine progress = terminal.Progress("tracking"))
        {
            var job = new FiniteJob(settings)
            {
                Kafka = _kafka.Read(parsed),
                Progress = progress,
                Watcher = new RunReport(),
            };
            IEnumerable<V1.LogMessage> messages = job.Feed(Drain(inputs));
            run = await job.RunAsync(
                recording is null ? messages : Recording.Tee(messages, settings.Model, recording.Stream),
                request,
                folder,
                cancel
            );
        }

        folder.Commit();
        recording?.Commit();
        RunPrinter.Print(terminal, run, folder.Path);
        return _model.Strict(parsed) && run.Rejections.Count > 0 ? Tool.WrongInput : Tool.Done;
    }
}
