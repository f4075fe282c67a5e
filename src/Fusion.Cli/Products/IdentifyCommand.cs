using Fusion.Web;

namespace Fusion.Cli;

/// <summary><c>fusion identify</c>: whose passes these are.</summary>
internal sealed class IdentifyCommand : ICommandSource
{
    /// <summary>As many as fit a terminal.</summary>
    private const int MostRowsShown = 12;

    private const int AnswersShown = 3;

    private readonly SourceOptions _sources = new();
    private readonly ModelOptions _model = new();
    private readonly ResultOptions _results = new();

    private readonly Option<string> _tracks = new("--tracks")
    {
        Description = "The tracks.csv of a run on these observations. Each NEW- object in it is named as a whole.",
        HelpName = "FILE",
    };

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "identify",
            "Rank the catalogued objects that could have given each pass.\n"
                + "Example: fusion identify pass.csv --stations stations.csv --catalog catalog.tle --out whose"
        )
        {
            _sources.Observations,
        };
        command.AddOptions([.. ProductInput.Options(_sources), _tracks, _results.Out, .. _model.All]);
        command.SetAction((parsed, cancel) => Task.Run(() => Run(parsed, terminal, cancel), cancel));
        return command;
    }

    private static bool IsNew(string name) => name.StartsWith(TrackInitiator.Prefix, StringComparison.Ordinal);

    /// <summary>The passes that a run gave to each new object, in place of all the single passes.</summary>
    private static Unidentified[] NewObjects(Unidentified[] subjects, InputFile tracks)
    {
        Dictionary<string, string> objectOf = CsvTable
            .Rows(tracks, "track", "object")
            .Select(row => (Track: row.Text("track"), Object: row.Text("object")))
            .Where(row => IsNew(row.Object))
            .DistinctBy(row => row.Track)
            .ToDictionary();
        Unidentified[] whole =
        [
            .. subjects
                .Where(subject => !subject.IsWholeObject && objectOf.ContainsKey(subject.Name))
                .GroupBy(subject => objectOf[subject.Name])
                .Select(group => new Unidentified(
                    group.Key,
                    [.. group.SelectMany(subject => subject.Passes)],
                    IsWholeObject: true
                )),
        ];
        return whole.Length > 0
            ? whole
            : throw new InputException(tracks.Name, "it gives none of these passes to a NEW- object");
    }

    private static void Print(Terminal terminal, Identification[] found)
    {
        IEnumerable<string[]> rows =
            from identification in found
            from answer in identification.Answers.Take(found.Length > MostRowsShown / AnswersShown ? 1 : AnswersShown)
            select new[]
            {
                identification.Subject.Name,
                answer.Target?.Object ?? "not in the catalogue",
                answer.Target?.Name ?? "",
                $"{answer.Probability:F4}",
                answer.Fit is { } timed ? $"{timed.TimeOffset:F2} s" : "",
                answer.Fit is { } fit ? $"{Show.Number(fit.ResidualSigmas)} σ" : "",
            };
        terminal.Table(["track", "object", "name", ">probability", ">late by", ">residual"], rows.Take(MostRowsShown));
        if (found.Length > MostRowsShown)
        {
            terminal.Out.WriteLine($"  … and {found.Length - MostRowsShown:N0} more");
        }

        int merges = found.Count(identification => identification.MergeTarget is not null);
        terminal.Out.WriteLine(merges > 0 ? $"\n{Show.Count(merges, "merge")}, in corrections.csv." : "");
    }

    private int Run(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        var settings = new NodeSettings(_model.Read(parsed));
        TrackingModel model = settings.Tracking.Until(cancel);
        var input = ProductInput.Of(_sources.Read(parsed, model.Forces.Earth, terminal), model);
        var (sightings, rejections) = IdentifyInput.Sightings(input.Items, input.Stations, "OBS");
        Unidentified[] subjects = Unidentified.Group(sightings, model.Forces.Earth);
        if (parsed.GetValue(_tracks) is { } tracks)
        {
            subjects = NewObjects(subjects, InputFile.FromPath(tracks));
        }

        Epoch first = sightings.Min(sighting => sighting.Time);
        Epoch last = sightings.Max(sighting => sighting.Time);
        input.CheckReach(first, "OBS");
        input.CheckReach(last, "OBS");
        using ResultFolder folder = _results.OpenFolder(parsed, ["candidates.csv", "corrections.csv", "rejected.csv"]);
        terminal.Notices(ModelNotices.For(settings.Model, (first, last)));
        if (ProductChecks.Stale(input.Objects, last) is { } stale)
        {
            terminal.Notice(stale);
        }

        var identifier = new Identifier(input.Objects, model);
        Identification[] found = [.. subjects.Select(subject => subject.Identify(identifier, IsNew(subject.Name)))];
        IdentityTables.WriteCandidates(folder, found);
        using (TextWriter corrections = folder.CreateText("corrections.csv"))
        {
            IdentityTables.WriteMerges(corrections, found);
        }

        ProductInput.Report(rejections, folder, terminal);
        folder.Commit();
        Print(terminal, found);
        terminal.Out.WriteLine($"Results are in {folder.Path}.");
        return _model.Strict(parsed) && rejections.Count > 0 ? Tool.WrongInput : Tool.Done;
    }
}
