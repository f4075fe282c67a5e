namespace Fusion.Cli;

/// <summary><c>fusion send</c>: files into a running service's log.</summary>
internal sealed class SendCommand : ICommandSource
{
    private readonly SourceOptions _sources = new();
    private readonly FeedOptions _feed = new();
    private readonly ModelOptions _model = new();
    private readonly Option<bool> _preview = new("--preview")
    {
        Description = "Send nothing, but say what each of the --corrections would touch now. It needs --url.",
    };

    public Command Create(Terminal terminal)
    {
        _sources.Observations.Arity = ArgumentArity.ZeroOrMore;
        var command = new Command(
            "send",
            "Send observations, stations, priors, corrections, Earth orientation or space weather to a service.\n"
                + "Example: fusion send pass.tdm --stations stations.csv --url http://127.0.0.1:8080"
        )
        {
            _sources.Observations,
        };

        // The rest of the model is the service's own.
        IEnumerable<Option> readingOptions = _model.All.Where(option =>
            option.Name is "--eop" or "--space-weather" or "--strict"
        );
        command.AddOptions([.. _sources.All, .. _feed.All, .. readingOptions, _preview]);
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
                "name a file of observations, or --stations, --catalog, --corrections, --eop or --space-weather"
            );
        }

        if (model.Tables().Fault() is { } fault)
        {
            throw new InputException("send", fault);
        }

        using Feed feed = _feed.Open(parsed, terminal)
            ?? throw new InputException("send", "say where to send, with --url or --kafka");
        if (parsed.GetValue(_preview))
        {
            ServiceClient service = feed.Client ?? throw new InputException(_preview.Name, "it needs --url");
            return await PreviewAsync(inputs, service, terminal, cancel);
        }

        List<Intake> intakes = [];
        feed.Client?.Counted = intakes.Add;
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
        Print(intakes, terminal);
        if (inputs.Exists(item => item is CorrectionItem))
        {
            terminal.Out.WriteLine(
                "The console's Corrections page, and corrections.csv, list what came of each correction."
            );
        }

        return _model.Strict(parsed) && rejections.Length > 0 ? Tool.WrongInput : Tool.Done;
    }

    private static void Print(List<Intake> intakes, Terminal terminal)
    {
        if (intakes.Count > 0)
        {
            terminal.Out.WriteLine(
                $"Observations: {intakes.Sum(one => one.New):N0} new, {intakes.Sum(one => one.Repeated):N0} repeated, "
                    + $"{intakes.Sum(one => one.Replaced):N0} replaced, {intakes.Sum(one => one.Waiting):N0} waiting."
            );
            terminal.Notices(intakes.SelectMany(one => one.Reasons));
        }
    }

    /// <summary>Each is tried alone, so none sees what the ones before it would do.</summary>
    private static async Task<int> PreviewAsync(
        List<InputItem> inputs,
        ServiceClient service,
        Terminal terminal,
        CancellationToken cancel
    )
    {
        foreach (Rejection rejection in inputs.OfType<Rejection>())
        {
            terminal.Rejected(rejection.ToString());
        }

        foreach (Correction correction in inputs.OfType<CorrectionItem>().Select(item => item.Correction))
        {
            CorrectionEffect effect = await service.PreviewAsync(correction, cancel);
            string outcome = effect.Refusal is { } refusal
                ? $"would be refused: {refusal}"
                : $"would change {effect.Touched()}";
            terminal.Out.WriteLine(Terminal.Plain($"{correction.Origin}: {correction.ActionName} {outcome}"));
        }

        terminal.Out.WriteLine("Nothing was sent.");
        return Tool.Done;
    }
}
