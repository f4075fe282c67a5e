using Fusion.Web;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Cli;

/// <summary>
/// <c>fusion passes</c>: when objects pass over stations, where to point, and which passes matter most.
/// </summary>
internal sealed class PassesCommand : ICommandSource
{
    /// <summary>As many as fit a terminal.</summary>
    private const int MostRowsShown = 12;

    /// <summary>A pointing table of more rows than this, some 3 GB, is taken for a slip.</summary>
    private const long MostPointingRows = 20_000_000;

    private const double MostHours = 24 * 366;

    private readonly SourceOptions _sources = new();
    private readonly ModelOptions _model = new();
    private readonly ResultOptions _results = new();

    private readonly Option<string> _from = new("--from") { Description = "The start, in UTC.", HelpName = "TIME" };

    private readonly Option<double?> _hours = new("--hours")
    {
        Description = "How long to search (default 24).",
        HelpName = "N",
    };

    private readonly Option<double?> _elevation = new("--min-elevation")
    {
        Description = "The least elevation (default 10).",
        HelpName = "DEG",
    };

    private readonly Option<string[]> _objects = new("--object")
    {
        Description = "Only this object, by number, designator or name. Repeatable.",
        HelpName = "NAME",
    };

    private readonly Option<string[]> _stations = new("--station")
    {
        Description = "Only this station. Repeatable.",
        HelpName = "NAME",
    };

    private readonly Option<string> _conjunctions = new("--conjunctions")
    {
        Description = "A conjunctions.csv. The objects of its warnings rank above routine ones.",
        HelpName = "FILE",
    };
    private readonly Option<double?> _pointing = new("--pointing")
    {
        Description = "Also write where to point during each pass, at this step.",
        HelpName = "SECONDS",
    };

    private readonly Option<string> _optical = new Option<string>("--optical")
    {
        Description =
            "List only what is sunlit in a dark sky: at every station, at none, or at telescopes (default auto).",
    }.AcceptOnlyFromAmong("auto", "on", "off");

    private readonly Option<double?> _twilight = new("--twilight")
    {
        Description = "The sky is dark while the Sun is under this elevation (default -12).",
        HelpName = "DEG",
    };

    private readonly Option<double?> _moon = new("--moon-distance")
    {
        Description = "The least angle from the Moon (default 10).",
        HelpName = "DEG",
    };

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "passes",
            "Predict passes over stations, and rank them by what an observation would add.\n"
                + "Example: fusion passes --catalog catalog.tle --stations stations.csv --from 2019-07-27T00:00:00Z "
                + "--hours 24 --out tonight"
        );
        command.AddOptions(ProductInput.Options(_sources));
        command.AddOptions([_from, _hours, _elevation, _objects, _stations, _pointing, _optical, _twilight, _moon]);
        command.AddOptions([_conjunctions, _results.Out, .. _model.All]);
        command.SetAction((parsed, cancel) => Task.Run(() => Run(parsed, terminal, cancel), cancel));
        return command;
    }

    private static void Print(Terminal terminal, PredictedPass[] passes, RankedPass[] ranking, PassRequest request)
    {
        foreach (Station station in request.Stations.Where(request.IsOptical))
        {
            terminal.Notice($"{station.Name} counts as a telescope, so it gets only what is sunlit in a dark sky");
        }

        if (passes.Length > 0)
        {
            terminal.Table(
                ["station", ">rank", "object", "priority", "from (UTC)", ">minutes", ">peak", ">along-track σ"],
                ranking.OrderBy(ranked => ranked.Rank).Take(MostRowsShown).Select(Row)
            );
        }

        int objects = passes.DistinctBy(pass => pass.Target.Object).Count();
        terminal.Out.WriteLine($"\n{Show.Count(passes.Length, "pass")} of {Show.Count(objects, "object")}.");

        static string[] Row(RankedPass ranked) =>
            [
                ranked.Pass.Station.Name,
                $"{ranked.Rank}",
                ranked.Pass.Target.Object,
                PassTables.Name(ranked.Priority),
                Show.Time(ranked.Pass.From),
                $"{(ranked.Pass.To - ranked.Pass.From) / 60:F1}",
                $"{ranked.Pass.PeakElevation / Degree:F0}°",
                Show.Length(ranked.AlongTrackSigma),
            ];
    }

    private int Run(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        var settings = new NodeSettings(_model.Read(parsed));
        TrackingModel model = settings.Tracking.Until(cancel);
        double? step = parsed.Within(_pointing, least: 0.01, most: Day);
        HashSet<string> warned = parsed.GetValue(_conjunctions) is { } path
            ? ConjunctionTables.WarnedObjects(InputFile.FromPath(path))
            : [];
        var input = ProductInput.Of(_sources.Read(parsed, model.Forces.Earth, terminal), model);
        PassRequest request = ReadRequest(parsed, input);
        var targets = ProductChecks.Objects(input.Objects, parsed.GetValue(_objects) ?? [], _objects.Name);
        string[] files = ["passes.csv", "priorities.csv", "rejected.csv"];
        using ResultFolder folder = _results.OpenFolder(parsed, step is null ? files : [.. files, "pointing.csv"]);
        terminal.Notices(ModelNotices.For(settings.Model, (request.From, request.To)));
        if ((ProductChecks.Stale(targets, request.From) ?? ProductChecks.Stale(targets, request.To)) is { } stale)
        {
            terminal.Notice(stale);
        }

        PredictedPass[] passes = PassPrediction.Of(targets, request, model);
        RankedPass[] ranking = PassRanking.Of(passes, warned, model);
        PassTables.WritePasses(folder, passes);
        PassTables.WritePriorities(folder, ranking);
        if (step is { } seconds)
        {
            WritePointing(folder, passes, seconds, request, model);
        }

        Rejection[] rejections = [.. input.Items.OfType<Rejection>()];
        ProductInput.Report(rejections, folder, terminal);
        folder.Commit();
        Print(terminal, passes, ranking, request);
        terminal.Out.WriteLine($"Results are in {folder.Path}.");
        return _model.Strict(parsed) && rejections.Length > 0 ? Tool.WrongInput : Tool.Done;
    }

    private PassRequest ReadRequest(ParseResult parsed, ProductInput input)
    {
        string start = parsed.GetValue(_from) ?? throw new InputException(_from.Name, "give the time to start at");
        Epoch from = Fields.Essential(new(_from.Name, 0), () => Fields.Time(start, "the value"));
        input.CheckReach(from, _from.Name);
        double hours = parsed.Within(_hours, least: 0.001, most: MostHours) ?? 24;
        var usual = new OpticalLimits();
        var stations = ProductChecks.Stations(input.Stations, parsed.GetValue(_stations) ?? [], _stations.Name);
        return new(stations, from, from + 3600 * hours)
        {
            LeastElevation =
                (parsed.Within(_elevation, least: -5, most: 89) ?? PassRequest.DefaultLeastElevationDeg) * Degree,
            Optical = parsed.GetValue(_optical) is null or "auto" ? null : parsed.GetValue(_optical) == "on",
            Limits = new()
            {
                Twilight = parsed.Within(_twilight, least: -90, most: 90) * Degree ?? usual.Twilight,
                MoonDistance = parsed.Within(_moon, least: 0, most: 180) * Degree ?? usual.MoonDistance,
            },
        };
    }

    /// <summary>Object by object, so that each one's covariance is propagated once.</summary>
    private void WritePointing(
        ResultFolder folder,
        PredictedPass[] passes,
        double step,
        PassRequest request,
        TrackingModel model
    )
    {
        long rows = passes.Sum(pass => PointingTable.Count(pass, step));
        if (rows > MostPointingRows)
        {
            throw new InputException(_pointing.Name, $"that would be {rows:N0} rows; give --object, or a longer step");
        }

        using CsvWriter csv = folder.CreateTable("pointing.csv", PassTables.PointingHeader);
        foreach (
            var ofObject in passes
                .GroupBy(pass => pass.Target.Object)
                .OrderBy(group => group.Key, StringComparer.Ordinal)
        )
        {
            model.Forces.Cancel.ThrowIfCancellationRequested();
            var table = new PointingTable(ofObject.First().Target, request, model);
            foreach (PredictedPass pass in ofObject.OrderBy(pass => pass.From))
            {
                foreach (PointingRow row in table.Rows(pass, step))
                {
                    PassTables.WritePointing(csv, pass, row);
                }
            }
        }
    }
}
