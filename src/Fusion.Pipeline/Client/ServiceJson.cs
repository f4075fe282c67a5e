using System.Text.Json;
using System.Text.Json.Serialization;

namespace Fusion.Pipeline;

/// <summary>The JSON of the HTTP API: snake_case names, and times as ISO 8601 in UTC.</summary>
internal static class ServiceJson
{
    /// <summary>
    /// The entry of an export's archive that holds its <see cref="RunOverview"/>. It is no result file.
    /// </summary>
    public const string OverviewEntry = ".overview.json";

    /// <summary>For a <see cref="ResultRequest"/> and a <see cref="RunOverview"/>, which must arrive whole.</summary>
    public static JsonSerializerOptions Exact { get; } =
        Configure(
            new()
            {
                IncludeFields = true,
                IgnoreReadOnlyProperties = true,
                NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
            }
        );

    public static JsonSerializerOptions Configure(JsonSerializerOptions options)
    {
        options.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
        options.Converters.Add(new EpochConverter());
        return options;
    }

    private sealed class EpochConverter : JsonConverter<Epoch>
    {
        public override Epoch Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Epoch.TryParse(reader.GetString(), TimeScale.Utc, out Epoch epoch)
                ? epoch
                : throw new JsonException($"\"{reader.GetString()}\" is not a time such as 2019-07-26T06:00:00Z");

        public override void Write(Utf8JsonWriter writer, Epoch value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.ToString());
    }
}
