using Fusion.Web;

namespace Fusion.Cli;

/// <summary>One run of a paper's experiments: what the user asked for, and what came of it.</summary>
/// <param name="folder">Committed by the command, once the paper has finished.</param>
internal sealed class Reproduction(Terminal terminal, ResultFolder folder)
{
    private readonly List<Figure> _figures = [];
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
        _figures.Add(new(experiment, measure, paper, asPublished, fusion));

    /// <summary>Adds a figure that the paper does not print, and that only Fusion's own method has.</summary>
    public void Result(string experiment, string measure, double? fusion) =>
        Result(experiment, measure, paper: null, asPublished: null, fusion);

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
            foreach (Figure figure in _figures)
            {
                table.Text(figure.Experiment).Text(figure.Measure);
                table.Number(figure.Paper).Number(figure.AsPublished).Number(figure.Fusion).EndRow();
            }
        }

        string notes = string.Concat(_notes.Select(note => $"- {note}\n"));
        using (TextWriter text = Folder.CreateText("notes.txt"))
        {
            text.Write($"{citation}\n\n{notes}");
        }

        List<string[]> rows = [.. Rows()];
        SaveReport(citation, rows);
        Folder.Commit();
        Terminal.Out.WriteLine($"{citation}\n");
        Terminal.Table(["experiment", "measure", ">paper", ">as published", ">Fusion"], rows);
        Terminal.Out.WriteLine($"\n{notes}\nResults are in {Folder.Path}.");
    }

    /// <summary>
    /// The figures as text. An experiment is named on its first row alone.
    /// </summary>
    private IEnumerable<string[]> Rows()
    {
        string? previous = null;
        foreach (Figure figure in _figures)
        {
            string experiment = figure.Experiment == previous ? "" : figure.Experiment;
            yield return
            [
                experiment,
                figure.Measure,
                Show.Number(figure.Paper),
                Show.Number(figure.AsPublished),
                Show.Number(figure.Fusion),
            ];
            previous = figure.Experiment;
        }
    }

    /// <summary>
    /// Whether a figure is better or worse than the paper's is for the notes to say. The verdict counts only those that
    /// are near.
    /// </summary>
    private void SaveReport(string citation, IEnumerable<IEnumerable<string>> rows)
    {
        double[] ratios = [.. _figures.Select(figure => figure.RatioToPaper).OfType<double>().Where(double.IsFinite)];
        int withinFactorOfTwo = ratios.Count(ratio => ratio is >= 0.5 and <= 2);
        Tone tone = withinFactorOfTwo == ratios.Length ? Tone.Good : Tone.Watch;
        string answer = $"{withinFactorOfTwo} of {ratios.Length} within a factor of two";
        if (ratios.Length == 0)
        {
            tone = Tone.Plain;
            answer = "It prints none to compare";
        }

        int printed = _figures.Count(figure => figure.Paper is not null);
        List<string> details =
        [
            $"Of the {Show.Count(_figures.Count, "figure")} below, the paper prints {printed}.",
            "Each of those is set against our run of the method as published, "
                + "or against Fusion's own where there is no such run.",
        ];
        if (Objects is { } size)
        {
            details.Add($"This run has --objects {size}, so figures that grow with the number of objects will differ.");
        }

        var report = new Report(
            "A paper's experiments",
            citation,
            new("Do the figures agree with the paper's?", tone, answer, details),
            new("What must a reader know?", Tone.Plain, Show.Count(_notes.Count, "note"), _notes)
        );
        report.AddTable("Figures", ["Experiment", "*Measure", ">Paper", ">As published", ">Fusion"], rows);
        report.AddPlots("Plots", _plots);
        report.Save(Folder);
    }

    private sealed record Figure(string Experiment, string Measure, double? Paper, double? AsPublished, double? Fusion)
    {
        public double? RatioToPaper => (AsPublished ?? Fusion) / Paper;
    }
}
