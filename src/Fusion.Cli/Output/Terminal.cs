using Spectre.Console;

namespace Fusion.Cli;

/// <summary>
/// Where a command prints. Results go to standard output; notices, progress and errors go to standard error.
/// </summary>
/// <param name="Interactive">A person is watching standard error.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool Interactive = false)
{
    /// <summary>Text from a user's file, with nothing left in it that a terminal would obey.</summary>
    public static string Plain(string text) => Names.Printable(text);

    public void Notice(string text) => Error.WriteLine($"notice: {Plain(text)}");

    /// <summary>
    /// Prints a table. A column whose heading begins with &gt; is set to the right. Cells are text, never markup.
    /// </summary>
    public void Table(IEnumerable<string> headings, IEnumerable<IEnumerable<string>> rows)
    {
        Table table = new Table().Border(TableBorder.Simple);
        foreach (string heading in headings)
        {
            table.AddColumn(
                new TableColumn(new Text(heading.TrimStart('>')))
                {
                    Alignment = heading.StartsWith('>') ? Justify.Right : Justify.Left,
                }
            );
        }

        foreach (IEnumerable<string> row in rows)
        {
            table.AddRow(row.Select(cell => new Text(Plain(cell))));
        }

        var text = new StringWriter();
        IAnsiConsole console = AnsiConsole.Create(
            new()
            {
                Out = new AnsiConsoleOutput(text),
                Ansi = AnsiSupport.No,
                Enrichment = new() { UseDefaultEnrichers = false },
            }
        );
        console.Profile.Width = 160;
        console.Write(table);
        Out.WriteLine(
            string.Join('\n', text.ToString().Split('\n').Select(line => line.TrimEnd()).Where(line => line.Length > 0))
        );
    }

    /// <summary>
    /// Progress as a share from 0 to 1. Nothing shows in the first seconds; then a line that rewrites itself, or for a
    /// log file a line now and then.
    /// </summary>
    public ProgressLine Progress(string task) => new(this, task);
}
