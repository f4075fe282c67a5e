using Fusion.Web;

namespace Fusion.Cli;

/// <summary>One run of a paper's experiments: what the user asked for, and what came of it.</summary>
/// <param name="folder">Committed by the command, once the paper has finished.</param>
internal sealed class Reproduction(Terminal terminal, ResultFolder folder)
{
    private readonly List<(string Experiment, string Measure, double?[] Values)> _results = [];
    private readonly List<string> _notes = [];

    public Terminal Terminal { get; } = terminal;

    /// <summary>For a paper's own further tables.</summary>
    public ResultFolder Folder { get; } = folder;

    /// <summary>Real orbits to use; null for a made-up population.</summary>
    public InputFile? Catalog { get; init; }

    /// <summary>How many objects to use; null for the paper's own number.</summary>
    public int? Objects { get; init; }

    /// <summary>Adds a row to results.csv. A figure that does not exist is null.</summary>
    /// <param name="measure">With its unit, such as <c>position error (m)</c>.</param>
    /// <param name="paper">The figure that the paper prints.</param>
    /// <param name="asPublished">Our figure from the method as the paper gives it.</param>
    /// <param name="fusion">Our figure from Fusion's own method.</param>
    public void Result(string experiment, string measure, double? paper, double? asPublished, double? fusion) => _results.Add((experiment, measure, [paper, asPublished, fusion]));

    /// <summary>Says where our set-up differs from the paper's, or what the figures show. Printed, and kept in notes.txt.</summary>
    public void Note(string text) => _notes.Add(text);

    /// <param name="name">The file's name, without <c>.svg</c>.</param>
    public void Plot(string name, Plot plot) => Folder.Save(name, plot);

    /// <summary>Writes results.csv and notes.txt, moves every file into place, and prints the table and the notes.</summary>
    public void Finish(string citation)
    {
        using (CsvWriter table = Folder.CreateTable("results.csv", "experiment,measure,paper,as_published,fusion"))
        {
            _results.ForEach(row => table.Text(row.Experiment).Text(row.Measure).Number(row.Values[0]).Number(row.Values[1]).Number(row.Values[2]).EndRow());
        }

        string notes = string.Concat(_notes.Select(note => $"- {note}\n"));
        using (TextWriter text = Folder.CreateText("notes.txt"))
        {
            text.Write($"{citation}\n\n{notes}");
        }

        Folder.Commit();
        Terminal.Out.WriteLine($"{citation}\n");
        Terminal.Table(["experiment", "measure", ">paper", ">as published", ">Fusion"],
            _results.Select((row, i) => row.Values.Select(Short).Prepend(row.Measure).Prepend(i > 0 && _results[i - 1].Experiment == row.Experiment ? "" : row.Experiment)));
        Terminal.Out.WriteLine($"\n{notes}\nResults are in {Folder.Path}.");
    }

    private static string Short(double? value) => value is not { } number || double.IsNaN(number) ? ""
        : Math.Abs(number) switch { >= 100 and < 1e9 => $"{number:N0}", 0 or (>= 1e-3 and < 100) => $"{number:G3}", _ => $"{number:0.00e0}" };
}
