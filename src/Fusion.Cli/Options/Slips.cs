using System.CommandLine.Parsing;

namespace Fusion.Cli;

/// <summary>Finds a mistyped command or option, and says what may have been meant.</summary>
internal static class Slips
{
    /// <exception cref="InputException">
    /// A word is none of the commands, or looks like an option and is none.
    /// </exception>
    public static void Refuse(ParseResult parsed, string[] arguments)
    {
        Command command = parsed.CommandResult.Command;
        string help = $"See {Words(parsed.CommandResult)} --help.";
        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [var word, ..] && !word.StartsWith('-'))
        {
            throw new InputException(
                word,
                $"no such command{Suggest(word, command.Subcommands.Select(known => known.Name))}"
            )
            {
                Advice = help,
            };
        }

        // The parser takes an unknown option for a file's name, where the command has files.
        IEnumerable<string> loose = parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens)
            .Select(token => token.Value)
            .Concat(parsed.UnmatchedTokens);
        if (
            arguments
                .TakeWhile(word => word != "--")
                .Intersect(loose)
                .FirstOrDefault(word => word is ['-', '-' or (>= 'a' and <= 'z'), ..] && !File.Exists(word)) is
            { } stray
        )
        {
            string name = stray.Split('=')[0];
            IEnumerable<Option> options = command.Options.Concat(
                parsed.RootCommandResult.Command.Options.Where(option => option.Recursive)
            );
            throw new InputException(
                name,
                $"no such option{Suggest("--" + name.TrimStart('-'), options.Select(option => option.Name))}"
            )
            {
                Advice = help,
            };
        }
    }

    /// <summary>
    /// A clause that names the nearest of the known words, or one that begins so; empty if none is near.
    /// </summary>
    public static string Suggest(string word, IEnumerable<string> known) =>
        (
            Spellings.Nearest(word, [.. known])
            ?? known.FirstOrDefault(name =>
                word.TrimStart('-').Length >= 3 && name.StartsWith(word, StringComparison.OrdinalIgnoreCase)
            )
        )
            is { } meant
            ? $"; did you mean {meant}?"
            : "";

    /// <summary>The words that lead to a command, such as "fusion population forecast".</summary>
    public static string Words(CommandResult result) =>
        result.Parent is CommandResult parent ? $"{Words(parent)} {result.Command.Name}" : "fusion";
}
