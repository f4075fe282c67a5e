using Spectre.Console;

namespace Fusion.Cli;

/// <summary>
/// Where a command prints. Results go to standard output; notices, progress and errors go to standard error.
/// </summary>
/// <param name="Interactive">A person is watching standard error.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool Interactive = false)
{
    /// <summary>Enough to show what kind of fault a file has. The rest are counted.</summary>
    public const int MostRejectionsShown = 5;

    /// <summary>In characters. Fixed, so that a table is the same in a terminal and in a file.</summary>
    private const int TableWidth = 160;

    /// <summary>Text from a user's file, with nothing left in it that a terminal would obey.</summary>
    public static string Plain(string text) => Names.Printable(text);

    public void Notice(string text) => Error.WriteLine($"notice: {Plain(text)}");

    public void Notices(IEnumerable<string> notices)
    {
        foreach (string notice in notices)
        {
            Notice(notice);
        }
    }

    public void Rejected(string text) => Error.WriteLine($"rejected: {Plain(text)}");

    /// <summary>
    /// Prints a table. A column whose heading begins with &gt; is set to the right. Cells are text, never markup.
    /// </summary>
    public void Table(IEnumerable<string> headings, IEnumerable<IEnumerable<string>> rows)
    {
        Table table = new Table().Border(TableBorder.Simple);
        foreach (string heading in headings)
        {
            Justify alignment = heading.StartsWith('>') ? Justify.Right : Justify.Left;
            table.AddColumn(new TableColumn(new Text(heading.TrimStart('>'))) { Alignment = alignment });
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
        console.Profile.Width = TableWidth;
        console.Write(table);
        IEnumerable<string> lines = text.ToString().Split('\n').Select(line => line.TrimEnd());
        Out.WriteLine(string.Join('\n', lines.Where(line => line.Length > 0)));
    }

    /// <summary>
    /// Progress as a share from 0 to 1. Nothing shows in the first seconds; then a line that rewrites itself, or for a
    /// log file a line now and then.
    /// </summary>
    public ProgressLine Progress(string task) => new(this, task);
}
