using Fusion.Web;
using Microsoft.Extensions.Logging;

namespace Fusion.Cli;

/// <summary><c>fusion serve</c>: one node of the live service, until it is told to stop.</summary>
internal sealed class ServeCommand : ICommandSource
{
    private readonly ServiceOptions _service = new();
    private readonly ModelOptions _model = new();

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
        using ILoggerFactory logs = LoggerFactory.Create(builder =>
        {
            builder
                .AddFilter("Microsoft", LogLevel.Warning)
                .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
                .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
            _ = terminal.Interactive
                ? builder.AddSimpleConsole(line =>
                    (line.SingleLine, line.UseUtcTimestamp, line.TimestampFormat) = (true, true, "HH:mm:ss ")
                )
                : builder.AddJsonConsole(json =>
                    (json.UseUtcTimestamp, json.TimestampFormat) = (true, "yyyy-MM-dd'T'HH:mm:ss.fff'Z'")
                );
        });
        try
        {
            await using Service service = await Service.StartAsync(settings, logs.CreateLogger("Fusion"), cancel);
            await using WebServer web = await WebServer.StartAsync(service, http, logs, cancel);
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
            "Run the live service, or one node of it.\nExample: fusion serve --state fusion-state --http 127.0.0.1:8080"
        );
        _service.All.Concat(_model.All).ToList().ForEach(command.Add);
        command.SetAction(
            (parsed, cancel) =>
            {
                ServiceSettings settings = _service.Read(parsed, stored => _model.Read(parsed, stored));

                // A wrong option is refused before anything is created or waited for.
                settings.Model(null);
                return RunAsync(
                    settings,
                    _service.ReadHttp(parsed),
                    terminal,
                    (service, url) =>
                    {
                        ModelOptions
                            .Notices(service.Node.Settings.Model, null)
                            .ForEach(
                                terminal.Interactive
                                    ? terminal.Notice
                                    : notice => service.Monitor.Say(LogLevel.Information, "model", notice)
                            );
                        terminal.Out.WriteLine($"ready http={url} node={service.Node.Address}");
                        return terminal.Out.FlushAsync(cancel);
                    },
                    cancel
                );
            }
        );
        return command;
    }
}
