namespace Fusion.Cli;

/// <summary><c>fusion send</c>: files into a running service's log.</summary>
internal sealed class SendCommand : ICommandSource
{
    private readonly SourceOptions _sources = new();
    private readonly FeedOptions _feed = new();
    private readonly ModelOptions _model = new();

    public Command Create(Terminal terminal)
    {
        _sources.Observations.Arity = ArgumentArity.ZeroOrMore;
        var command = new Command(
            "send",
            "Send observations, stations, priors, Earth orientation or space weather to a running service.\n"
                + "Example: fusion send pass.tdm --stations stations.csv --url http://127.0.0.1:8080"
        )
        {
            _sources.Observations,
        };

        // The rest of the model is the service's own.
        IEnumerable<Option> readingOptions = _model.All.Where(option =>
            option.Name is "--eop" or "--space-weather" or "--strict"
        );
        command.AddOptions([.. _sources.All, .. _feed.All, .. readingOptions]);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        V1.Model model = _model.Read(parsed);
        List<InputItem> inputs = _sources.Read(parsed, model.ToTrackingModel().Forces.Earth, terminal);
        V1.LogMessage[] tables = [.. model.Tables().ToMessages()];
        if (inputs.Count + tables.Length == 0)
        {
            throw new InputException(
                "send",
                "name a file of observations, or --stations, --catalog, --eop or --space-weather"
            );
        }

        if (model.Tables().Fault() is { } fault)
        {
            throw new InputException("send", fault);
        }

        using Feed feed = _feed.Open(parsed, terminal)
            ?? throw new InputException("send", "say where to send, with --url or --kafka");
        long sent = await feed.SendAsync(tables.Concat(Feed.InOrder(inputs)), cancel);
        Rejection[] rejections = [.. inputs.OfType<Rejection>()];
        foreach (Rejection rejection in rejections.Take(Terminal.MostRejectionsShown))
        {
            terminal.Rejected(rejection.ToString());
        }

        long accepted = sent - rejections.Length;
        int observations = inputs.Count(item => item is ObservationItem);
        string ending =
            rejections.Length == 0 ? "." : $"; the service lists the rejected rows ({rejections.Length:N0}).";
        terminal.Out.WriteLine(
            $"{accepted:N0} messages are in the log, {observations:N0} of them observations{ending}"
        );
        return _model.Strict(parsed) && rejections.Length > 0 ? Tool.WrongInput : Tool.Done;
    }
}
