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
            "Send observations, stations and priors to a running service.\n"
                + "Example: fusion send pass.tdm --stations stations.csv --url http://127.0.0.1:8080"
        )
        {
            _sources.Observations,
        };

        // Of the model, only Earth orientation bears on reading a file.
        IEnumerable<Option> readingOptions = _model.All.Where(option => option.Name is "--eop" or "--strict");
        command.AddOptions([.. _sources.All, .. _feed.All, .. readingOptions]);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        Earth earth = _model.Read(parsed).ToTrackingModel().Forces.Earth;
        List<InputItem> inputs = _sources.Read(parsed, earth, terminal);
        if (inputs.Count == 0)
        {
            throw new InputException("send", "name a file of observations, or --stations or --catalog");
        }

        using Feed feed = _feed.Open(parsed, terminal)
            ?? throw new InputException("send", "say where to send, with --url or --kafka");
        long sent = await feed.SendAsync(Feed.InOrder(inputs), cancel);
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
