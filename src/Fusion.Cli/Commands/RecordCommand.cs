namespace Fusion.Cli;

/// <summary><c>fusion record</c>: a log into one file.</summary>
internal sealed class RecordCommand : ICommandSource
{
    private readonly UrlOptions _url = new();
    private readonly KafkaOptions _kafka = new();
    private readonly Option<string> _out = new("--out") { Description = "The recording to write.", HelpName = "FILE" };
    private readonly Option<bool> _follow = new("--follow")
    {
        Description = "Go on past the log's present end, until stopped.",
    };
    private readonly Option<double?> _ahead = ServiceOptions.AheadOption();

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "record",
            "Copy a log to a file, for fusion replay.\nExample: fusion record --url http://127.0.0.1:8080 --out week.fusion"
        );
        _url.All.Concat(_kafka.All).Concat([_out, _follow, _ahead]).ToList().ForEach(command.Add);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        var (path, follow, kafka) = (
            parsed.GetValue(_out) ?? throw new InputException(_out.Name, "name a file for the recording"),
            parsed.GetValue(_follow),
            _kafka.Read(parsed)
        );
        using ServiceClient? service = _url.Open(parsed, terminal);
        using KafkaLog? log =
            (service is null) == (kafka is null) ? throw new InputException("record", "give either --url or --kafka")
            : kafka is null ? null
            : new(kafka);
        LogMerge? merge = log is null ? null : new(log, ServiceOptions.ReadAhead(parsed, _ahead));
        if (merge is { Trimmed: true })
        {
            terminal.Notice(
                "the topic's oldest records have gone, so a replay will lack the stations and priors among them"
            );
        }

        using var file = new RecordingFile(path);
        try
        {
            await (
                merge?.WriteAsync(file.Stream, [], follow, cancel) ?? service!.RecordAsync(file.Stream, follow, cancel)
            );
        }
        catch (OperationCanceledException) when (follow && file.Stream.Length > 0)
        {
            // This is how following ends.
        }
        catch (IOException error) when (follow && file.Stream.Length > 0)
        {
            file.Commit();
            throw new IOException($"{path} ends where the log was lost: {error.Message}", error);
        }

        file.Commit();
        terminal.Out.WriteLine($"The recording is in {path} ({file.Stream.Length:N0} bytes).");
        return Tool.Done;
    }
}
