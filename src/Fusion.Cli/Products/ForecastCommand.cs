using Fusion.Web;

namespace Fusion.Cli;

/// <summary><c>fusion forecast</c>: orbits alone, with no observations.</summary>
internal sealed class ForecastCommand : ICommandSource
{
    private readonly SourceOptions _sources = new();
    private readonly ModelOptions _model = new();
    private readonly ResultOptions _results = new();

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "forecast",
            "Propagate a catalogue's orbits, for states, ephemerides, element sets or re-entries.\n"
                + "Example: fusion forecast --catalog states.csv --at 2019-07-28T00:00:00Z --elements --out results"
        );
        command.AddOptions([
            .. _sources.All.Where(option => option.Name != "--hypotheses"),
            .. _results.All,
            .. _model.All,
        ]);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private static IEnumerable<string> StaleSets(Prior[] orbits, ResultRequest request)
    {
        (string, Epoch)[] sets =
        [
            .. orbits
                .GroupBy(prior => prior.Object, (_, priors) => priors.MaxBy(prior => prior.State!.Value.Epoch)!)
                .Where(prior => prior.Elements is not null)
                .Select(prior => (prior.Object, prior.Elements!.Epoch)),
        ];
        return request.AllTimes.Reverse().Select(time => ProductChecks.Stale(sets, time)).OfType<string>().Take(1);
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        var settings = new NodeSettings(_model.Read(parsed));
        ResultRequest request = _results.Read(parsed);
        List<InputItem> inputs = _sources.Read(parsed, settings.Tracking.Forces.Earth, terminal);
        Prior[] orbits =
        [
            .. inputs.OfType<PriorItem>().Select(item => item.Prior).Where(prior => prior.State is not null),
        ];
        if (orbits.Length == 0)
        {
            throw new InputException("--catalog", "give a file with at least one orbit");
        }

        CloudOptions.CheckParents(inputs);
        Limits.CheckPrediction(request.AllTimes, inputs);
        using ResultFolder folder = _results.OpenFolder(parsed);
        Epoch[] times = [.. orbits.Select(prior => prior.State!.Value.Epoch), .. request.AllTimes];
        terminal.Notices(ModelNotices.For(settings.Model, (times.Min(), times.Max())));
        terminal.Notices(StaleSets(orbits, request));

        var job = new FiniteJob(settings) { Watcher = new RunReport() };
        RunOverview run = await job.RunAsync(job.Feed(inputs), request, folder, cancel);
        folder.Commit();
        RunPrinter.Print(terminal, run, folder.Path);
        return _model.Strict(parsed) && run.Rejections.Count > 0 ? Tool.WrongInput : Tool.Done;
    }
}
