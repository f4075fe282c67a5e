using System.CommandLine;
using System.Text;

namespace Fusion.Release.Tests;

/// <summary>Writes the tables of <c>docs/commands.md</c> from the tool's own help.</summary>
internal static class CommandReference
{
    private const string Marker = "<!-- .ci/freeze writes the rest of this page from the tool's help. -->\n";

    public static string Page { get; } = Path.Combine(Folders.Repository, "docs/commands.md");

    public static string Rewrite(string page)
    {
        (string Words, Command Command)[] commands =
        [
            .. Surface
                .Commands()
                .Where(entry => entry.Command.Subcommands.Count == 0)
                .Select(entry => (entry.Words["fusion ".Length..], entry.Command)),
        ];
        var text = new StringBuilder(
            page[..page.IndexOf(Marker, StringComparison.Ordinal)]
                + Marker
                + "\n## Commands\n\n| Command | | Example |\n|---|---|---|\n"
        );
        foreach (var (words, command) in commands)
        {
            string[] description = command.Description!.Split("\nExample: ");
            text.Append(
                Row(
                    Code(
                        string.Join(
                            ' ',
                            command
                                .Arguments.Select(argument => argument.Name + (argument.ValueType.IsArray ? "..." : ""))
                                .Prepend(words)
                        )
                    ),
                    description[0],
                    Code(description[^1])
                )
            );
        }

        text.Append("\n## Options\n");
        var shared =
            from entry in commands
            from option in entry.Command.Options
            group entry.Words by Describe(option) into users
            group users.Key by string.Join(", ", users.Select(Code));
        foreach (
            IGrouping<string, string> rows in shared
                .OrderBy(rows => !rows.Key.Contains(','))
                .ThenByDescending(rows => rows.Key.Contains("`track`", StringComparison.Ordinal))
        )
        {
            text.Append("\n### For ").Append(rows.Key).Append("\n\n| Option | |\n|---|---|\n").AppendJoin("", rows);
        }

        return text.ToString();
    }

    private static string Describe(Option option) =>
        Row(
            Code($"{option.Name} {option.HelpName ?? string.Join('|', Surface.Choices(option))}".Trim()),
            option.Description
                + (
                    option.Required ? " Required."
                    : option.HasDefaultValue && option.ValueType != typeof(bool)
                        ? $" Default: {option.GetDefaultValue()}."
                    : ""
                )
        );

    private static string Code(string text) => $"`{text}`";

    private static string Row(params string[] cells) =>
        $"| {string.Join(" | ", cells.Select(cell => cell.Replace("|", "\\|", StringComparison.Ordinal).Replace('\n', ' ')))}"
        + " |\n";
}
