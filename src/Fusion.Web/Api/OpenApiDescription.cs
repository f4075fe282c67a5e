using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace Fusion.Web;

/// <summary>What <c>/openapi.json</c> says beyond what ASP.NET infers from the routes.</summary>
internal static class OpenApiDescription
{
    /// <summary>
    /// The program's name, under which the density and population routes were released. Generated clients name their
    /// classes after tags, so it stays.
    /// </summary>
    public const string DefaultTag = "fusion";

    public static void Configure(OpenApiOptions options) =>
        options.AddDocumentTransformer(AddTitle).AddSchemaTransformer(NameConvertedTypes);

    private static Task AddTitle(
        OpenApiDocument document,
        OpenApiDocumentTransformerContext context,
        CancellationToken cancel
    )
    {
        document.Info = new()
        {
            Title = "Fusion",
            Version = "1",
            Description = "Times are ISO 8601 in UTC, units are SI and degrees, and the inertial frame is GCRF.",
        };
        return Task.CompletedTask;
    }

    /// <summary>Numbers and epochs have JSON converters of their own, which hide their types from ASP.NET.</summary>
    private static Task NameConvertedTypes(
        OpenApiSchema schema,
        OpenApiSchemaTransformerContext context,
        CancellationToken cancel
    )
    {
        Type type = context.JsonTypeInfo.Type;
        if (type == typeof(double) || type == typeof(double?))
        {
            schema.Type = JsonSchemaType.Number | JsonSchemaType.Null;
        }
        else if (type == typeof(Epoch))
        {
            schema.Type = JsonSchemaType.String;
        }
        else if (type == typeof(Epoch?))
        {
            schema.Type = JsonSchemaType.String | JsonSchemaType.Null;
        }

        return Task.CompletedTask;
    }
}
