using Fusion.Web;
using Microsoft.Extensions.Logging;

namespace Fusion.Cli;

/// <summary><c>fusion serve</c>: one node of the live service, until it is told to stop.</summary>
internal sealed class ServeCommand : ICommandSource
{
    private readonly ServiceOptions _service = new();
    private readonly ModelOptions _model = new();
    private readonly Option<double?> _reentry = new("--reentry")
    {
        Description = "Raise an event for each re-entry that may come within this many days (default 0, which is off).",
        HelpName = "DAYS",
    };

    /// <summary>Runs a node and its HTTP API. Cancelling is the clean way to end it.</summary>
    /// <param name="whenReady">Given the running service and its URL.</param>
    public static async Task<int> RunAsync(
        ServiceSettings settings,
        WebSettings http,
        Terminal terminal,
        Func<Service, string, Task> whenReady,
        CancellationToken cancel
    )
    {
        http.Check();
        using ILoggerFactory logs = LoggerFactory.Create(builder => ConfigureLogs(builder, terminal.Interactive));
        try
        {
            var monitor = new NodeMonitor(logs.CreateLogger("Fusion"));
            await using WebServer waiting = await WebServer.StartWaitingAsync(monitor, http, logs, cancel);
            await using Service service = await Service.StartAsync(settings, monitor, cancel);
            await using WebServer web = await waiting.HandOverAsync(service, http, logs, cancel);
            await whenReady(service, web.Url);
            await service.Stopped.WaitAsync(cancel);
            throw new IOException("the cluster has gone on without this node; start it again to rejoin");
        }
        catch (OperationCanceledException) when (cancel.IsCancellationRequested)
        {
            return Tool.Done;
        }
    }

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "serve",
            "Run the live service, or one node of it.\n"
                + "Example: fusion serve --state fusion-state --http 127.0.0.1:8080"
        );
        command.AddOptions([.. _service.All, .. _model.All, _reentry]);
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    /// <summary>Logs go to standard error: plain lines for a person, and JSON for a log collector.</summary>
    private static void ConfigureLogs(ILoggingBuilder builder, bool interactive)
    {
        builder
            .AddFilter("Microsoft", LogLevel.Warning)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        if (interactive)
        {
            builder.AddSimpleConsole(line =>
            {
                line.SingleLine = true;
                line.UseUtcTimestamp = true;
                line.TimestampFormat = "HH:mm:ss ";
            });
        }
        else
        {
            builder.AddJsonConsole(json =>
            {
                json.UseUtcTimestamp = true;
                json.TimestampFormat = "yyyy-MM-dd'T'HH:mm:ss.fff'Z'";
            });
        }
    }

    private V1.Model ReadModel(ParseResult parsed, V1.Model? stored)
    {
        V1.Model model = _model.Read(parsed, stored);
        if (parsed.Within(_reentry, least: 0, most: ResultRequest.MostReentryDays) is { } days)
        {
            model.ReentryAheadS = days * Astrodynamics.Constants.Day;
        }

        return model;
    }

    private Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        ServiceSettings settings = _service.Read(parsed, stored => ReadModel(parsed, stored));

        // A wrong option is refused before anything is created or waited for.
        settings.Model(null);
        return RunAsync(settings, _service.ReadHttp(parsed), terminal, AnnounceAsync, cancel);

        Task AnnounceAsync(Service service, string url)
        {
            foreach (string notice in ModelNotices.For(service.Node.Settings.Model, span: null))
            {
                if (terminal.Interactive)
                {
                    terminal.Notice(notice);
                }
                else
                {
                    service.Monitor.Say(LogLevel.Information, "model", notice);
                }
            }

            terminal.Out.WriteLine($"ready http={url} node={service.Node.Address}");
            return terminal.Out.FlushAsync(cancel);
        }
    }
}
