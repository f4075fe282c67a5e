using Microsoft.Extensions.Configuration;

namespace Fusion.Cli;

/// <summary>
/// Fills the options that the command line leaves out: first from <c>FUSION_</c> environment variables, then from the
/// <c>--config</c> file.
/// </summary>
internal static class OptionDefaults
{
    private const string Config = "--config";

    public static Option<string> ConfigOption() =>
        new(Config)
        {
            Description = "An INI file of options, such as \"gravity = 21\".",
            HelpName = "FILE",
            Recursive = true,
        };

    public static ParseResult Parse(RootCommand root, string[] arguments, Func<string, string?> environment)
    {
        var strict = new ParserConfiguration { ResponseFileTokenReplacer = null };
        ParseResult given = root.Parse(arguments, strict);
        Slips.Refuse(given, arguments);
        Dictionary<string, string> file = ReadConfig(given, environment);
        List<string> more = [];
        foreach (
            Option option in given.CommandResult.Command.Options.Where(option =>
                given.GetResult(option) is null or { Implicit: true } && option.Action is null
            )
        )
        {
            string key = option.Name.TrimStart('-');
            if ((environment(Variable(key)) ?? file.GetValueOrDefault(key)) is { Length: > 0 } value)
            {
                // A repeatable option takes a list with commas between.
                string[] values =
                    option.Arity.MaximumNumberOfValues > 1 ? value.Split(',', StringSplitOptions.TrimEntries) : [value];
                more.AddRange(values.Select(one => $"{option.Name}={one}"));
            }
        }

        HashSet<string> known = [.. AllOptions(root).Select(option => option.Name.TrimStart('-'))];
        if (
            file.Keys.FirstOrDefault(key => !key.Contains(':') && !known.Contains(key.ToLowerInvariant())) is
            { } unknown
        )
        {
            throw new InputException(
                ConfigPath(given, environment)!,
                $"there is no option \"{unknown}\"{Slips.Suggest(unknown, known.Order(StringComparer.Ordinal))}"
            );
        }

        int end = Array.IndexOf(arguments, "--") is >= 0 and var stop ? stop : arguments.Length;
        return more.Count == 0 ? given : root.Parse([.. arguments[..end], .. more, .. arguments[end..]], strict);
    }

    /// <summary>The configuration file's entries. One under a [section] has the key <c>section:name</c>.</summary>
    public static Dictionary<string, string> ReadConfig(ParseResult parsed, Func<string, string?> environment)
    {
        if (ConfigPath(parsed, environment) is not { Length: > 0 } path)
        {
            return [];
        }

        using Stream stream = InputFile.FromPath(path).Open();
        return Fields
            .Essential(new(path, 0), () => new ConfigurationBuilder().AddIniStream(stream).Build())
            .AsEnumerable()
            .Where(entry => entry.Value is not null)
            .ToDictionary(entry => entry.Key, entry => entry.Value!, StringComparer.OrdinalIgnoreCase);
    }

    private static string? ConfigPath(ParseResult parsed, Func<string, string?> environment) =>
        parsed.GetResult(parsed.RootCommandResult.Command.Options.First(option => option.Name == Config))
            is { Tokens: [.., var token] }
            ? token.Value
            : environment(Variable("config"));

    /// <summary>The environment variable that stands for an option.</summary>
    public static string Variable(string key) => "FUSION_" + key.TrimStart('-').Replace('-', '_').ToUpperInvariant();

    private static IEnumerable<Option> AllOptions(Command command) =>
        command.Options.Concat(command.Subcommands.SelectMany(AllOptions));
}
