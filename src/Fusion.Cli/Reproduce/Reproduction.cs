using Fusion.Web;

namespace Fusion.Cli;

/// <summary>One run of a paper's experiments: what the user asked for, and what came of it.</summary>
/// <param name="folder">Committed by the command, once the paper has finished.</param>
internal sealed class Reproduction(Terminal terminal, ResultFolder folder)
{
    private readonly List<(string Experiment, string Measure, double?[] Values)> _results = [];
    private readonly List<string> _notes = [];
    private readonly List<Plot> _plots = [];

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
    public void Result(string experiment, string measure, double? paper, double? asPublished, double? fusion) =>
        _results.Add((experiment, measure, [paper, asPublished, fusion]));

    /// <summary>
    /// Says where our set-up differs from the paper's, or what the figures show. Printed, and kept in notes.txt.
    /// </summary>
    public void Note(string text) => _notes.Add(text);

    /// <param name="name">The file's name, without <c>.svg</c>.</param>
    public void Plot(string name, Plot plot)
    {
        Folder.Save(name, plot);
        _plots.Add(plot);
    }

    /// <summary>
    /// Writes results.csv, notes.txt and the report, moves every file into place, and prints the table and the notes.
    /// </summary>
    public void Finish(string citation)
    {
        using (CsvWriter table = Folder.CreateTable("results.csv", "experiment,measure,paper,as_published,fusion"))
        {
            _results.ForEach(row =>
                table
                    .Text(row.Experiment)
                    .Text(row.Measure)
                    .Number(row.Values[0])
                    .Number(row.Values[1])
                    .Number(row.Values[2])
                    .EndRow()
            );
        }

        string notes = string.Concat(_notes.Select(note => $"- {note}\n"));
        using (TextWriter text = Folder.CreateText("notes.txt"))
        {
            text.Write($"{citation}\n\n{notes}");
        }

        IEnumerable<IEnumerable<string>> rows = _results.Select(
            (row, i) =>
                row
                    .Values.Select(Show.Number)
                    .Prepend(row.Measure)
                    .Prepend(i > 0 && _results[i - 1].Experiment == row.Experiment ? "" : row.Experiment)
        );
        SaveReport(citation, rows);
        Folder.Commit();
        Terminal.Out.WriteLine($"{citation}\n");
        Terminal.Table(["experiment", "measure", ">paper", ">as published", ">Fusion"], rows);
        Terminal.Out.WriteLine($"\n{notes}\nResults are in {Folder.Path}.");
    }

    /// <summary>
    /// Whether a figure is better or worse than the paper's is for the notes to say. The verdict counts only those that
    /// are near.
    /// </summary>
    private void SaveReport(string citation, IEnumerable<IEnumerable<string>> rows)
    {
        double[] ratios =
        [
            .. _results
                .Select(row => (row.Values[1] ?? row.Values[2]) / row.Values[0])
                .OfType<double>()
                .Where(double.IsFinite),
        ];
        int near = ratios.Count(ratio => ratio is >= 0.5 and <= 2);
        string[] agreement =
        [
            $"Of the {Show.Count(_results.Count, "figure")} below, the paper prints {_results.Count(row => row.Values[0] is not null)}.",
            "Each of those is set against our run of the method as published, or against Fusion's own where there is no such run.",
            .. Objects is { } size
                ? [$"This run has --objects {size}, so figures that grow with the number of objects will differ."]
                : Array.Empty<string>(),
        ];
        var report = new Report(
            "A paper's experiments",
            citation,
            new(
                "Do the figures agree with the paper's?",
                ratios.Length == 0 ? Tone.Plain
                    : near == ratios.Length ? Tone.Good
                    : Tone.Watch,
                ratios.Length == 0 ? "It prints none to compare" : $"{near} of {ratios.Length} within a factor of two",
                agreement
            ),
            new("What must a reader know?", Tone.Plain, Show.Count(_notes.Count, "note"), _notes)
        );
        report.AddTable("Figures", ["Experiment", "*Measure", ">Paper", ">As published", ">Fusion"], rows);
        report.AddPlots("Plots", _plots);
        report.Save(Folder);
    }
}
