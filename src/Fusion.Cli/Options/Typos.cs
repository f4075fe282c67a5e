using System.CommandLine.Parsing;

namespace Fusion.Cli;

/// <summary>Finds a mistyped command or option, and says what may have been meant.</summary>
internal static class Typos
{
    /// <summary>Fewer letters than this begin too many names to suggest one.</summary>
    private const int ShortestPrefix = 3;

    /// <exception cref="InputException">
    /// A word is none of the commands, or looks like an option and is none.
    /// </exception>
    public static void Refuse(ParseResult parsed, string[] arguments)
    {
        Command command = parsed.CommandResult.Command;
        string help = $"See {CommandPath(parsed.CommandResult)} --help.";
        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [var word, ..] && !word.StartsWith('-'))
        {
            string suggestion = Suggest(word, command.Subcommands.Select(known => known.Name));
            throw new InputException(word, $"no such command{suggestion}") { Advice = help };
        }

        if (UnknownOption(parsed, arguments) is { } unknown)
        {
            string name = unknown.Split('=')[0];
            IEnumerable<Option> inherited = parsed.RootCommandResult.Command.Options.Where(option => option.Recursive);
            IEnumerable<string> names = command.Options.Concat(inherited).Select(option => option.Name);
            throw new InputException(name, $"no such option{Suggest("--" + name.TrimStart('-'), names)}")
            {
                Advice = help,
            };
        }
    }

    /// <summary>
    /// A clause that names a known word that begins so, or else the nearest; empty if none is near.
    /// </summary>
    public static string Suggest(string word, IEnumerable<string> known)
    {
        string[] begun =
            word.TrimStart('-').Length >= ShortestPrefix
                ? [.. known.Where(name => name.StartsWith(word, StringComparison.OrdinalIgnoreCase))]
                : [];
        string? meant = Spellings.Nearest(word, begun) ?? begun.FirstOrDefault() ?? Spellings.Nearest(word, [.. known]);
        return meant is null ? "" : $"; did you mean {meant}?";
    }

    /// <summary>The words that lead to a command, such as "fusion population forecast".</summary>
    public static string CommandPath(CommandResult result) =>
        result.Parent is CommandResult parent ? $"{CommandPath(parent)} {result.Command.Name}" : "fusion";

    /// <summary>Where a command takes files, the parser takes an unknown option for the name of one.</summary>
    private static string? UnknownOption(ParseResult parsed, string[] arguments)
    {
        IEnumerable<string> takenForFiles = parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens)
            .Select(token => token.Value);
        return arguments
            .TakeWhile(word => word != "--")
            .Intersect(takenForFiles.Concat(parsed.UnmatchedTokens))
            .FirstOrDefault(word => LooksLikeOption(word) && !File.Exists(word));
    }

    private static bool LooksLikeOption(string word) => word is ['-', '-' or (>= 'a' and <= 'z'), ..];
}
