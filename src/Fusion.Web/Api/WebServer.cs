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
using Microsoft.OpenApi;

namespace Fusion.Web;

/// <summary>The HTTP side of one node of a service.</summary>
internal sealed class WebServer : IAsyncDisposable
{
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
        IPAddress address = await Resolve(settings.Address, cancel);

        // An empty builder reads no file or variable of ASP.NET's own, so nothing else can make it listen elsewhere.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new() { ContentRootPath = AppContext.BaseDirectory }
        );
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                (kestrel.AddServerHeader, kestrel.Limits.MaxRequestBodySize) = (false, WebSettings.MostBytes);
                kestrel.Listen(address, settings.Address.Port);
            });
        builder
            .Services.AddSingleton(logs ?? NullLoggerFactory.Instance)
            .AddSingleton(service)
            .AddSingleton<IHostLifetime, CallersLifetime>()
            .AddRouting()
            .AddOpenApi(Describe)
            .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true)
            .Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(10))
            .ConfigureHttpJsonOptions(json =>
            {
                ServiceJson.Configure(json.SerializerOptions).Converters.Add(new FiniteOrNull());
                json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            });
        WebApplication app = builder.Build();
        app.Use(new Guard(settings).InvokeAsync);
        app.MapOpenApi("/openapi.json");
        HealthRoutes.Map(app, service);
        ConsoleRoutes.Map(app, service);
        RouteGroupBuilder api = app.MapGroup("/api/v1").AddEndpointFilter(Patience.FilterAsync);
        foreach (IRoutes routes in Implementations.Of<IRoutes>())
        {
            routes.Map(api, service.Node);
        }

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

    /// <summary>Lets the requests in hand finish.</summary>
    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
    }

    private static async Task<IPAddress> Resolve(Pipeline.Endpoint http, CancellationToken cancel)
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

    private static void Describe(Microsoft.AspNetCore.OpenApi.OpenApiOptions options) =>
        options
            .AddDocumentTransformer(
                (document, _, _) =>
                {
                    document.Info = new()
                    {
                        Title = "Fusion",
                        Version = "1",
                        Description =
                            "Times are ISO 8601 in UTC, units are SI and degrees, and the inertial frame is GCRF.",
                    };
                    return Task.CompletedTask;
                }
            )
            .AddSchemaTransformer(
                (schema, context, _) =>
                {
                    // These have converters of their own, which hide their types.
                    Type? inner = Nullable.GetUnderlyingType(context.JsonTypeInfo.Type),
                        type = inner ?? context.JsonTypeInfo.Type;
                    schema.Type =
                        type == typeof(double) ? JsonSchemaType.Number | JsonSchemaType.Null
                        : type != typeof(Epoch) ? schema.Type
                        : inner is null ? JsonSchemaType.String
                        : JsonSchemaType.String | JsonSchemaType.Null;
                    return Task.CompletedTask;
                }
            );

    /// <summary>Signals are the caller's business.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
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
