using System.CommandLine;
using System.CommandLine.Completions;
using System.Reflection;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Fusion.Cli;
using Fusion.Web;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using PublicApiGenerator;

namespace Fusion.Release.Tests;

/// <summary>
/// What a user's program can depend on, as one line for each promise. Adding to the product only adds lines.
/// </summary>
internal static class Surface
{
    public static Dictionary<string, Func<Task<IEnumerable<string>>>> Lists { get; } =
        new()
        {
            ["members"] = () => Task.FromResult(Assemblies().SelectMany(Members)),
            ["commands"] = () => Task.FromResult(Commands().SelectMany(entry => Flags(entry.Words, entry.Command))),
            ["messages"] = () =>
                Task.FromResult(
                    Messages()
                        .Select(message => message.File)
                        .Distinct()
                        .SelectMany(file => file.EnumTypes.SelectMany(Values))
                        .Concat(Messages().SelectMany(Fields))
                ),
            ["routes"] = RoutesAsync,
        };

    public static RootCommand Root() => Tool.Root(new(TextWriter.Null, TextWriter.Null));

    /// <summary>Each command, with the words that lead to it.</summary>
    public static IEnumerable<(string Words, Command Command)> Commands()
    {
        return From("fusion", Root());

        static IEnumerable<(string, Command)> From(string words, Command command) =>
            command.Subcommands.SelectMany(sub => From($"{words} {sub.Name}", sub)).Prepend((words, command));
    }

    /// <summary>The words that an option is limited to, if it is.</summary>
    public static IEnumerable<string> Choices(Option option) =>
        option.ValueType == typeof(bool)
            ? []
            : option.GetCompletions(CompletionContext.Empty).Select(choice => choice.Label);

    public static IEnumerable<MessageDescriptor> Messages() =>
        typeof(V1.LogMessage)
            .Assembly.GetTypes()
            .Where(type => type.IsClass && type.IsAssignableTo(typeof(IMessage)))
            .Select(type => ((IMessage)Activator.CreateInstance(type)!).Descriptor);

    private static IEnumerable<Assembly> Assemblies() =>
        Directory
            .GetDirectories(Path.Combine(Folders.Repository, "src"))
            .Select(folder => Path.GetFileName(folder))
            .Where(name => name != "Fusion.Cli")
            .Select(Assembly.Load);

    /// <summary>
    /// The generator writes C#. Each declaration in it becomes a line that begins with its type's name.
    /// </summary>
    private static IEnumerable<string> Members(Assembly assembly)
    {
        string text = Regex.Replace(
            assembly.GeneratePublicApi(new() { IncludeAssemblyAttributes = false, TreatRecordsAsClasses = false }),
            @"\s*\n\s+(?=where |""|null[,}])",
            " "
        );
        List<string> scope = [];
        foreach (string line in text.Split('\n').Where(line => line.Trim() is not ("" or "{" or "}" or ['[', .., ']'])))
        {
            string declaration = line.Trim().Replace(" { }", "", StringComparison.Ordinal);
            scope = scope[..((line.Length - line.TrimStart().Length) / 4)];
            if (
                Regex.Match(
                    declaration,
                    @"^((?:\w+ )*(?:namespace|class|struct|record|interface|enum)) ([\w.]+(?:<.*?>)?)(?: : (.*?))?( where .*)?$"
                ) is
                { Success: true } type
            )
            {
                scope.Add(type.Groups[2].Value);
                string[] bases =
                [
                    .. Regex.Matches(type.Groups[3].Value, @"[\w.]+(<.*?>+)?").Select(parent => $"is {parent}"),
                ];
                foreach (string promise in scope.Count == 1 ? [] : bases.Prepend($"{type.Groups[1]}{type.Groups[4]}"))
                {
                    yield return $"{string.Join('.', scope)}: {promise}";
                }
            }
            else
            {
                yield return $"{string.Join('.', scope)}: {declaration}";
            }
        }
    }

    private static IEnumerable<string> Flags(string words, Command command) =>
        [
            words,
            .. command.Arguments.Select(
                (argument, i) =>
                    $"{words} argument {i + 1}: "
                    + $"{Kind(argument.ValueType)}"
                    + $"{(argument.Arity.MinimumNumberOfValues == 0 ? ", optional" : "")}"
            ),
            .. from option in command.Options
            from name in option.Aliases.Prepend(option.Name)
            from promise in Choices(option)
                .Select(choice => $" {choice}")
                .Append($": {Kind(option.ValueType)}")
                .Concat(option.Required ? [] : [": optional"])
            select $"{words} {name}{promise}",
        ];

    private static string Kind(Type type) => (Nullable.GetUnderlyingType(type) ?? type).Name;

    private static IEnumerable<string> Fields(MessageDescriptor message) =>
        message
            .Fields.InDeclarationOrder()
            .Select(field =>
                $"{message.FullName} {field.FieldNumber}: "
                + $"{(field.IsRepeated && !field.IsMap ? "repeated " : field.RealContainingOneof is { } oneof ? $"oneof {oneof.Name} " : field.ContainingOneof is null ? "" : "optional ")}"
                + $"{TypeOf(field)} {field.Name}"
            )
            .Prepend($"{message.FullName} in {message.File.Name}")
            .Concat(message.EnumTypes.SelectMany(Values));

    private static string TypeOf(FieldDescriptor field) =>
        field.IsMap
            ? $"map<{string.Join(", ", field.MessageType.Fields.InDeclarationOrder().Select(TypeOf))}>"
            : field.FieldType switch
            {
                FieldType.Message => field.MessageType.FullName,
                FieldType.Enum => field.EnumType.FullName,
                var plain => plain.ToString().ToLowerInvariant(),
            };

    private static IEnumerable<string> Values(EnumDescriptor type) =>
        type.Values.Select(value => $"{type.FullName} {value.Number}: {value.Name}");

    /// <summary>
    /// From a running service: its OpenAPI document, down to each field of each body, its metrics and its pages.
    /// </summary>
    private static async Task<IEnumerable<string>> RoutesAsync()
    {
        using var scratch = new Scratch();
        await using Service service = await Service.StartAsync(new() { State = scratch.Folder });
        await using WebServer web = await WebServer.StartAsync(service, new(new("127.0.0.1", 0)));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        JsonNode document = JsonNode.Parse(await http.GetStringAsync($"{web.Url}/openapi.json"))!;
        List<string> lines =
        [
            .. Regex
                .Matches(await http.GetStringAsync($"{web.Url}/metrics"), "(?m)^# TYPE (.*)$")
                .Select(metric => $"GET /metrics {metric.Groups[1]}"),
        ];
        foreach (
            var (route, operation) in Entries(document["paths"])
                .SelectMany(path =>
                    Entries(path.Value).Select(verb => ($"{verb.Key.ToUpperInvariant()} {path.Key}", verb.Value!))
                )
        )
        {
            lines.Add(route);
            foreach (JsonNode? parameter in operation["parameters"]?.AsArray() ?? [])
            {
                Describe(
                    $"{route} {parameter!["in"]} {parameter["name"]}{(parameter["required"] is null ? "?" : "")}",
                    parameter["schema"],
                    []
                );
            }

            foreach (
                var (part, body) in Entries(operation["responses"]).Append(new("request", operation["requestBody"]))
            )
            {
                Entries(body?["content"])
                    .ForEach(content =>
                        Describe(
                            $"{route} {part} {(content.Key == "application/json" ? "$" : content.Key)}",
                            content.Value!["schema"],
                            []
                        )
                    );
            }
        }

        return lines.Concat(ConsoleRoutes.Views.Select(view => $"GET {view.Path}: a page of the console"));

        static List<KeyValuePair<string, JsonNode?>> Entries(JsonNode? node) => [.. node as JsonObject ?? []];

        void Describe(string at, JsonNode? schema, ImmutableList<string> within)
        {
            if (schema is not JsonObject)
            {
                return;
            }

            if (schema["$ref"]?.ToString().Split('/')[^1] is { } name)
            {
                Describe(
                    at,
                    within.Contains(name) ? null : document["components"]!["schemas"]![name],
                    within.Add(name)
                );
                return;
            }

            lines.Add($"{at}: {schema["type"]?.ToJsonString().Replace("\"", "", StringComparison.Ordinal) ?? "any"}");
            Entries(schema["properties"]).ForEach(property => Describe($"{at}.{property.Key}", property.Value, within));
            Describe($"{at}[]", schema["items"], within);
            Describe($"{at}.*", schema["additionalProperties"], within);
            (schema["oneOf"]?.AsArray() ?? []).ToList().ForEach(form => Describe(at, form, within));
        }
    }
}
