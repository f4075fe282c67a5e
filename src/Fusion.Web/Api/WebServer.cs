using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Fusion.Web;

/// <summary>The HTTP side of one node of a service.</summary>
internal sealed class WebServer : IAsyncDisposable
{
    /// <summary>How long the requests in progress may take to finish when the server stops.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(10);

    private readonly WebApplication _app;

    private WebServer(WebApplication app) => _app = app;

    /// <summary>With the port that was picked.</summary>
    public string Url => _app.Urls.First();

    public static async Task<WebServer> StartAsync(
        Service service,
        WebSettings settings,
        ILoggerFactory? logs = null,
        CancellationToken cancel = default
    ) => await ListenAsync(await PrepareAsync(service, settings, logs, cancel), settings, cancel);

    /// <summary>Answers for a node that has yet to start: it is not ready, and says what it is waiting for.</summary>
    public static async Task<WebServer> StartWaitingAsync(
        NodeMonitor monitor,
        WebSettings settings,
        ILoggerFactory logs,
        CancellationToken cancel
    )
    {
        WebApplication app = (await BuilderAsync(settings, logs, cancel)).Build();
        app.Use(new RequestGuard(settings).InvokeAsync);
        new HealthRoutes(monitor) { IsStarting = true }.Map(app);
        app.MapFallback("{*path}", RefuseWhileStarting);
        WebServer server = await ListenAsync(app, settings, cancel);
        monitor.Say(LogLevel.Information, "http", $"listening at {server.Url}");
        return server;

        IResult RefuseWhileStarting() =>
            Results.Problem(
                "the node is starting; /ready says what it waits for",
                statusCode: StatusCodes.Status503ServiceUnavailable
            );
    }

    /// <summary>Stops, and serves the started node on the same port.</summary>
    public async Task<WebServer> HandOverAsync(
        Service service,
        WebSettings settings,
        ILoggerFactory logs,
        CancellationToken cancel
    )
    {
        WebSettings samePort = settings with { Address = settings.Address with { Port = new Uri(Url).Port } };
        WebApplication successor = await PrepareAsync(service, samePort, logs, cancel);
        await _app.StopAsync(cancel);
        return await ListenAsync(successor, samePort, cancel);
    }

    /// <summary>Lets the requests in progress finish.</summary>
    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
    }

    private static async Task<WebApplication> PrepareAsync(
        Service service,
        WebSettings settings,
        ILoggerFactory? logs,
        CancellationToken cancel
    )
    {
        WebApplicationBuilder builder = await BuilderAsync(settings, logs ?? NullLoggerFactory.Instance, cancel);
        builder.Services.AddSingleton(service).AddSingleton<Upload>().AddOpenApi(OpenApiDescription.Configure);
        WebApplication app = builder.Build();
        app.Use(new RequestGuard(settings).InvokeAsync);
        MapRoutes(app, service);
        return app;
    }

    private static async Task<WebServer> ListenAsync(WebApplication app, WebSettings settings, CancellationToken cancel)
    {
        try
        {
            await app.StartAsync(cancel);
            return new(app);
        }
        catch (System.Net.Sockets.SocketException error)
        {
            throw new IOException($"cannot listen on {settings.Address}: {error.Message}", error);
        }
    }

    private static void MapRoutes(WebApplication app, Service service)
    {
        app.MapOpenApi("/openapi.json");
        new HealthRoutes(service.Monitor).Map(app);
        ConsoleRoutes.Map(app, service);

        Node node = service.Node;
        IRoutes[] groups =
        [
            new AttentionRoutes(node),
            new CalibrationRoutes(node),
            new CatalogueRoutes(node),
            new CloudRoutes(node),
            new CorrectionRoutes(service),
            new ConjunctionRoutes(node),
            new DensityRoutes(node),
            new LogRoutes(service, app.Services.GetRequiredService<Upload>()),
            new ModeRoutes(node),
            new ActivityRoutes(node),
            new ObjectRoutes(node),
            new PopulationRoutes(node),
            new PositionRoutes(node),
            new ProductRoutes(node),
        ];
        RouteGroupBuilder api = app.MapGroup("/api/v1").AddEndpointFilter(RequestTimeout.FilterAsync);
        foreach (IRoutes group in groups)
        {
            group.Map(api);
        }
    }

    private static async Task<WebApplicationBuilder> BuilderAsync(
        WebSettings settings,
        ILoggerFactory logs,
        CancellationToken cancel
    )
    {
        settings.Check();
        IPAddress address = await ResolveAsync(settings.Address, cancel);

        // An empty builder reads no file or variable of ASP.NET's own, so nothing else can make it listen elsewhere.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new() { ContentRootPath = AppContext.BaseDirectory }
        );
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                kestrel.AddServerHeader = false;
                kestrel.Limits.MaxRequestBodySize = WebSettings.MostBytes;
                kestrel.Listen(address, settings.Address.Port);
            });
        builder
            .Services.AddSingleton(logs)
            .AddSingleton<IHostLifetime, CallerOwnedLifetime>()
            .AddRouting()
            .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true)
            .Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownTimeout)
            .ConfigureHttpJsonOptions(json =>
            {
                ServiceJson.Configure(json.SerializerOptions).Converters.Add(new FiniteOrNull());
                json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            });
        return builder;
    }

    private static async Task<IPAddress> ResolveAsync(Pipeline.Endpoint http, CancellationToken cancel)
    {
        try
        {
            return await http.ResolveAsync(cancel);
        }
        catch (System.Net.Sockets.SocketException error)
        {
            throw new Formats.InputException("--http", $"{http.Host}: {error.Message}");
        }
    }

    /// <summary>JSON has no NaN, so a number that could not be computed is null.</summary>
    private sealed class FiniteOrNull : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}
