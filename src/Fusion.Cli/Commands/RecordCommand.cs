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
            "Copy a log to a file, for fusion replay.\n"
                + "Example: fusion record --url http://127.0.0.1:8080 --out week.fusion"
        );
        command.AddOptions([.. _url.All, .. _kafka.All, _out, _follow, _ahead]);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private static bool IsHeld(KafkaLog log, int partition)
    {
        var (readable, written) = log.Ends(partition);
        return readable < written;
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        string path = parsed.GetValue(_out) ?? throw new InputException(_out.Name, "name a file for the recording");
        bool follow = parsed.GetValue(_follow);
        KafkaSettings? kafka = _kafka.Read(parsed, terminal);
        using ServiceClient? service = _url.Open(parsed, terminal);
        bool hasOneSource = (service is null) != (kafka is null);
        if (!hasOneSource)
        {
            throw new InputException("record", "give either --url or --kafka");
        }

        using KafkaLog? log = kafka is null ? null : new(kafka, KafkaUse.Reading);
        LogMerge? merge = log is null ? null : new(log, ServiceOptions.ReadAhead(parsed, _ahead));
        if (merge is { Trimmed: true })
        {
            terminal.Notice(
                "the topic's oldest records have gone, so a replay will lack the stations and priors among them"
            );
        }

        IEnumerable<int> held = log is null
            ? (await service!.StatusAsync(cancel))
                .Partitions.Where(part => part.HeldByTransaction)
                .Select(part => part.Partition)
            : Enumerable.Range(0, log.Partitions).Where(partition => IsHeld(log, partition));
        foreach (int partition in held)
        {
            terminal.Notice(
                $"some producer's open transaction holds partition {partition}, "
                    + (follow ? "so the recording waits for it" : "so the recording lacks what follows it there")
            );
        }

        using var file = new RecordingFile(path);
        try
        {
            await (
                merge is null
                    ? service!.RecordAsync(file.Stream, follow, cancel)
                    : merge.WriteAsync(file.Stream, [], follow, cancel)
            );
        }
        catch (OperationCanceledException) when (follow && file.Stream.Length > 0)
        {
            // This is how following ends.
            file.End();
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
