namespace Fusion.Cli;

/// <summary><c>fusion accept-log</c>: a service that has stopped at a break in its topic goes on.</summary>
internal sealed class AcceptLogCommand : ICommandSource
{
    private readonly UrlOptions _url = new();

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "accept-log",
            "Let a service go on with a topic that has been made again, has been truncated, or has lost records.\n"
                + "Example: fusion accept-log --url http://127.0.0.1:8080"
        );
        command.AddOptions(_url.All);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        using ServiceClient service = _url.Open(parsed, terminal)
            ?? throw new InputException("--url", "name the service");
        AcceptedLog accepted = await service.AcceptLogAsync(cancel);
        foreach (string found in accepted.Breaks)
        {
            terminal.Out.WriteLine($"Accepted: {Terminal.Plain(found)}.");
        }

        terminal.Out.WriteLine(
            accepted.Breaks.Count == 0
                ? "The log goes on from the state, so there is nothing to accept."
                : "The service goes on. Send again whatever was lost: repeats count as duplicates."
        );
        return Tool.Done;
    }
}
