namespace Fusion.Cli;

/// <summary><c>fusion reproduce</c>: a paper's experiments, with its figures beside ours.</summary>
internal sealed class ReproduceCommand : ICommandSource
{
    /// <summary>Above the whole public catalogue, and several times the largest experiment of any paper.</summary>
    private const int MostObjects = 100_000;

    private readonly IPaper[] _papers =
    [
        new BiraletPaper(),
        new CloudsPaper(),
        new DensityPaper(),
        new ExpertsPaper(),
        new PopulationPaper(),
    ];
    private readonly Argument<string> _name = new("NAME");
    private readonly ResultOptions _results = new();
    private readonly Option<string> _catalog = new("--catalog")
    {
        Description = "Real orbits to use in place of made-up ones.",
        HelpName = "FILE",
    };
    private readonly Option<int?> _objects = new("--objects")
    {
        Description = "How many objects to use. Fewer is faster.",
        HelpName = "N",
    };

    public Command Create(Terminal terminal)
    {
        _name.Description = string.Join('\n', _papers.Select(paper => $"{paper.Name}: {paper.Citation}"));
        var command = new Command(
            "reproduce",
            "Run a paper's experiments, and set its figures beside ours.\n"
                + "Example: fusion reproduce population --out results"
        )
        {
            _name,
            _results.Out,
            _catalog,
            _objects,
        };
        command.SetAction((parsed, cancel) => RunAsync(parsed, terminal, cancel));
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        string name = parsed.GetRequiredValue(_name);
        IPaper paper = _papers.FirstOrDefault(paper => paper.Name == name)
            ?? throw new InputException(
                name,
                $"no such paper. There are: {string.Join(", ", _papers.Select(paper => paper.Name))}"
            );
        int? objects = parsed.Within(_objects, least: 1, most: MostObjects);
        using ResultFolder folder = _results.OpenFolder(
            parsed,
            ["results.csv", "notes.txt", "report.html", "sample-pass.csv", "*.svg"]
        );
        var run = new Reproduction(terminal, folder)
        {
            Catalog = parsed.GetValue(_catalog) is { } path ? InputFile.FromPath(path) : null,
            Objects = objects,
        };
        await paper.ReproduceAsync(run, cancel);
        run.Finish(paper.Citation);
        return Tool.Done;
    }
}
