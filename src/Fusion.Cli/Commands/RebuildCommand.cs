namespace Fusion.Cli;

/// <summary>
/// <c>fusion rebuild</c>: an object whose stored track is damaged, made again from the service's log.
/// </summary>
internal sealed class RebuildCommand : ICommandSource
{
    private readonly Argument<string> _object = new("OBJECT") { Description = "An object that has a damaged event." };
    private readonly UrlOptions _url = new();

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "rebuild",
            "Make an object's damaged track again from a running service's log.\n"
                + "Example: fusion rebuild 25544 --url http://127.0.0.1:8080"
        )
        {
            _object,
        };
        command.AddOptions(_url.All);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        using ServiceClient service = _url.Open(parsed, terminal)
            ?? throw new InputException("--url", "name the service");
        Rebuilt rebuilt = await service.RebuildAsync(parsed.GetRequiredValue(_object), cancel);
        if (!rebuilt.LogIsWhole)
        {
            terminal.Notice("the log's oldest records have gone; if this object's prior was among them, send it again");
        }

        terminal.Out.WriteLine(
            $"{Terminal.Plain(rebuilt.Object)} is rebuilt from {rebuilt.Priors:N0} prior(s) "
                + $"and {rebuilt.Observations:N0} observation(s)."
        );
        return Tool.Done;
    }
}
