namespace Fusion.Cli;

/// <summary><c>fusion export</c>: a running service's result files.</summary>
internal sealed class ExportCommand : ICommandSource
{
    private readonly UrlOptions _url = new();
    private readonly ResultOptions _results = new();
    private readonly Option<bool> _wait = new("--wait")
    {
        Description = "First let everything sent so far take effect.",
    };

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "export",
            "Write a running service's results.\n"
                + "Example: fusion export --url http://127.0.0.1:8080 --wait --out results"
        );
        command.AddOptions([.. _url.All, _wait, .. _results.All]);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        using ServiceClient service = _url.Open(parsed, terminal)
            ?? throw new InputException("--url", "name the service");
        ResultRequest request = _results.Read(parsed);
        using ResultFolder folder = _results.OpenFolder(parsed);
        RunOverview run = await service.ExportAsync(request, parsed.GetValue(_wait), folder, cancel);
        folder.Commit();
        RunPrinter.Print(terminal, run, folder.Path);
        return Tool.Done;
    }
}
