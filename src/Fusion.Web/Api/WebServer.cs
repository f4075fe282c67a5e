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
    )
    {
        settings.Check();
        IPAddress address = await ResolveAsync(settings.Address, cancel);
        WebApplication app = Build(service, address, settings.Address.Port, logs ?? NullLoggerFactory.Instance);
        app.Use(new RequestGuard(settings).InvokeAsync);
        MapRoutes(app, service);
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

    /// <summary>Lets the requests in progress finish.</summary>
    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
    }

    private static void MapRoutes(WebApplication app, Service service)
    {
        app.MapOpenApi("/openapi.json");
        new HealthRoutes(service.Monitor).Map(app);
        ConsoleRoutes.Map(app, service);

        Node node = service.Node;
        IRoutes[] groups =
        [
            new CatalogueRoutes(node),
            new CloudRoutes(node),
            new ConjunctionRoutes(node),
            new DensityRoutes(node),
            new LogRoutes(service, app.Services.GetRequiredService<Upload>()),
            new ModeRoutes(node),
            new ObjectRoutes(node),
            new PopulationRoutes(node),
            new PositionRoutes(node),
        ];
        RouteGroupBuilder api = app.MapGroup("/api/v1").AddEndpointFilter(RequestTimeout.FilterAsync);
        foreach (IRoutes group in groups)
        {
            group.Map(api);
        }
    }

    private static WebApplication Build(Service service, IPAddress address, int port, ILoggerFactory logs)
    {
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
                kestrel.Listen(address, port);
            });
        builder
            .Services.AddSingleton(logs)
            .AddSingleton(service)
            .AddSingleton<Upload>()
            .AddSingleton<IHostLifetime, CallerOwnedLifetime>()
            .AddRouting()
            .AddOpenApi(OpenApiDescription.Configure)
            .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true)
            .Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownTimeout)
            .ConfigureHttpJsonOptions(json =>
            {
                ServiceJson.Configure(json.SerializerOptions).Converters.Add(new FiniteOrNull());
                json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            });
        return builder.Build();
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
