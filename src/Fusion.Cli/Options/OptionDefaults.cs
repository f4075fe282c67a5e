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
        // A word that begins with @ is a name, and not a file of further arguments.
        var noResponseFiles = new ParserConfiguration { ResponseFileTokenReplacer = null };
        ParseResult given = root.Parse(arguments, noResponseFiles);
        Typos.Refuse(given, arguments);
        Dictionary<string, string> config = ReadConfig(given, environment);
        if (ConfigPath(given, environment) is { } path)
        {
            RefuseUnknownKeys(root, config.Keys, path);
        }

        string[] defaults = [.. DefaultArguments(given, environment, config)];
        if (defaults.Length == 0)
        {
            return given;
        }

        // Whatever follows "--" is a file's name, so the defaults go before it.
        int optionsEnd = arguments.TakeWhile(word => word != "--").Count();
        return root.Parse([.. arguments[..optionsEnd], .. defaults, .. arguments[optionsEnd..]], noResponseFiles);
    }

    /// <summary>The configuration file's entries. One under a [section] has the key <c>section:name</c>.</summary>
    public static Dictionary<string, string> ReadConfig(ParseResult parsed, Func<string, string?> environment)
    {
        if (ConfigPath(parsed, environment) is not { Length: > 0 } path)
        {
            return [];
        }

        using Stream stream = InputFile.FromPath(path).Open();
        IConfiguration ini = Fields.Essential(new(path, 0), () =>
            new ConfigurationBuilder().AddIniStream(stream).Build()
        );
        return ini.AsEnumerable()
            .Where(entry => entry.Value is not null)
            .ToDictionary(entry => entry.Key, entry => entry.Value!, StringComparer.OrdinalIgnoreCase);
    }

    /// <summary>The environment variable that stands for an option.</summary>
    public static string Variable(string key) => "FUSION_" + key.TrimStart('-').Replace('-', '_').ToUpperInvariant();

    /// <summary>A <c>--name=value</c> for each option that was left out and has a value elsewhere.</summary>
    private static IEnumerable<string> DefaultArguments(
        ParseResult given,
        Func<string, string?> environment,
        Dictionary<string, string> config
    )
    {
        foreach (Option option in given.CommandResult.Command.Options)
        {
            bool isHelpOrVersion = option.Action is not null;
            string key = option.Name.TrimStart('-');
            string? value = environment(Variable(key)) ?? config.GetValueOrDefault(key);
            if (isHelpOrVersion || given.WasGiven(option) || string.IsNullOrEmpty(value))
            {
                continue;
            }

            bool repeatable = option.Arity.MaximumNumberOfValues > 1;
            string[] values = repeatable ? value.Split(',', StringSplitOptions.TrimEntries) : [value];
            foreach (string one in values)
            {
                yield return $"{option.Name}={one}";
            }
        }
    }

    /// <summary>One file may serve several commands, so a key need only be an option of some command.</summary>
    private static void RefuseUnknownKeys(RootCommand root, IEnumerable<string> keys, string path)
    {
        HashSet<string> known = [.. AllOptions(root).Select(option => option.Name.TrimStart('-'))];
        foreach (string key in keys)
        {
            bool inSection = key.Contains(':');
            if (!inSection && !known.Contains(key.ToLowerInvariant()))
            {
                string suggestion = Typos.Suggest(key, known.Order(StringComparer.Ordinal));
                throw new InputException(path, $"there is no option \"{key}\"{suggestion}");
            }
        }
    }

    private static string? ConfigPath(ParseResult parsed, Func<string, string?> environment)
    {
        Option option = parsed.RootCommandResult.Command.Options.First(option => option.Name == Config);
        return parsed.GetResult(option) is { Tokens: [.., var last] } ? last.Value : environment(Variable("config"));
    }

    private static IEnumerable<Option> AllOptions(Command command) =>
        command.Options.Concat(command.Subcommands.SelectMany(AllOptions));
}
