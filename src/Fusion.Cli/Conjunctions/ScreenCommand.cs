using Fusion.Conjunctions;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary><c>fusion screen</c>: every close approach in a catalogue.</summary>
internal sealed class ScreenCommand : ICommandSource
{
    /// <summary>A million rows take some gigabytes to assess, and nobody reads them.</summary>
    private const int MostRows = 1_000_000;

    /// <summary>An integrated path takes about 20 kB a day, so these come to 4 GB.</summary>
    private const int MostIntegratedDays = 200_000;

    private const double MostHours = 24 * 366;

    /// <summary>In metres.</summary>
    private const double LargestDistance = 1e6;

    /// <summary>The share of the progress bar that the search takes. Assessment takes the rest.</summary>
    private const double SearchShare = 0.7;

    private readonly Option<string[]> _catalogs = new("--catalog")
    {
        Description =
            "Element sets, states or ephemerides. Repeatable; an ephemeris overrides its object's other orbits.",
        HelpName = "FILE",
        Required = true,
    };
    private readonly Option<string> _from = new("--from")
    {
        Description = "The start of the window, in UTC.",
        HelpName = "TIME",
        Required = true,
    };
    private readonly Option<double?> _hours = new("--hours")
    {
        Description = "The length of the window.",
        HelpName = "N",
        Required = true,
    };
    private readonly Option<double?> _within = new("--within")
    {
        Description = "The greatest miss distance.",
        HelpName = "METRES",
        Required = true,
    };
    private readonly Option<string[]> _primaries = new("--primary")
    {
        Description = "Screen only this object, or those of a file of orbits or of names. Repeatable.",
        HelpName = "OBJECT|FILE",
    };
    private readonly Option<bool> _avoid = new("--avoid")
    {
        Description = "Plan burns for the warnings, and screen them again. --primary implies it.",
    };
    private readonly ModelOptions _model = new();
    private readonly EncodingOption _encoding = new();
    private readonly ConjunctionOutput _output = new();

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "screen",
            "Find every close approach in a catalogue, with its probability of collision.\n"
                + "Example: fusion screen --catalog all.tle --from 2022-01-23 --hours 24 --within 5000 --out results"
        );
        command.AddOptions([
            _catalogs,
            _from,
            _hours,
            _within,
            _primaries,
            _avoid,
            _output.Out,
            .. _model.All,
            _encoding.Option,
        ]);
        command.SetAction((parsed, cancel) => Task.Run(() => Run(parsed, terminal, cancel), cancel));
        return command;
    }

    /// <exception cref="InputException">The run would be too large.</exception>
    private static void CheckSize(Screen screen, ImmutableArray<ScreenedObject> objects, CancellationToken cancel)
    {
        double days = objects.Count(body => body is PropagatedObject) * (screen.To - screen.From) / Constants.Day;
        if (days > MostIntegratedDays)
        {
            throw new InputException(
                "--hours",
                $"the states would be integrated for {days:N0} days in all, and the limit is {MostIntegratedDays:N0}; "
                    + "screen a shorter window"
            );
        }

        if (screen.Estimate(objects, MostRows, cancel) > MostRows)
        {
            throw new InputException(
                "--within and --hours",
                $"they would give more than the limit of {MostRows:N0} approaches; "
                    + "choose a shorter distance or window, or some --primary objects"
            );
        }
    }

    private static Encounter[] Assess(
        ScreenResult found,
        V1.Model model,
        ProgressLine progress,
        CancellationToken cancel
    )
    {
        var encounters = new Encounter[found.Approaches.Length];
        int done = 0;
        Parallel.For(0, encounters.Length, Screen.OnAllCores(cancel), i =>
        {
            encounters[i] = Encounter.Of(Conjunction.Assess(found.Approaches[i], model.Radius()), model.Threshold());
            progress.Report(double.Lerp(SearchShare, 1, (double)Interlocked.Increment(ref done) / encounters.Length));
        });
        return encounters;
    }

    /// <summary>Gives the warnings their burns, in place.</summary>
    private static void PlanBurns(
        Encounter[] encounters,
        ImmutableArray<ScreenedObject> objects,
        Screen screen,
        double threshold,
        CancellationToken cancel
    )
    {
        var plans = new (Conjunction, ImmutableArray<AvoidanceBurn>)[encounters.Length];
        Parallel.For(0, plans.Length, Screen.OnAllCores(cancel), i =>
            plans[i] = (encounters[i].Conjunction, Avoidance.Plan(encounters[i].Conjunction, threshold, screen.From))
        );
        foreach (var (i, burns) in Avoidance.Rescreen(plans, objects, screen, cancel).Index())
        {
            encounters[i] = encounters[i] with { Burns = burns };
        }
    }

    private int Run(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        V1.Model model = _model.Read(parsed);
        TrackingModel tracking = model.ToTrackingModel().Until(cancel);
        Epoch from = Fields.Essential(new(_from.Name, 0), () =>
            Fields.Time(parsed.GetRequiredValue(_from), "the value")
        );
        Epoch to = from + 3600 * parsed.Within(_hours, least: 0.001, most: MostHours)!.Value;
        double within = parsed.Within(_within, least: 1, most: LargestDistance)!.Value;

        var sources = new ScreenSources(path => _encoding.Open(parsed, path), tracking.Forces.Earth, terminal);
        sources.ReadCatalogues(parsed.GetRequiredValue(_catalogs));
        HashSet<string> primaries = sources.ReadPrimaries(parsed.GetValue(_primaries) ?? []);
        Limits.CheckPrediction([from], sources.Orbits);
        ScreenedCatalogue catalogue = ScreenedCatalogue.Of(sources.Orbits, from, to, tracking);
        var screen = new Screen(from, to, within)
        {
            IsPrimary = primaries.Count == 0 ? null : body => primaries.Contains(body.Name),
        };
        using ResultFolder folder = _output.OpenFolder(parsed);
        CheckSize(screen, catalogue.Objects, cancel);
        terminal.Notices(
            catalogue.Objects.Any(body => body is PropagatedObject) ? ModelNotices.For(model, (from, to)) : []
        );

        ScreenResult found;
        Encounter[] encounters;
        using (ProgressLine progress = terminal.Progress("screening"))
        {
            found = (screen with { Progress = new Share(progress) }).Run(catalogue.Objects, cancel);
            encounters = Assess(found, model, progress, cancel);
            if (parsed.GetValue(_avoid) || primaries.Count > 0)
            {
                PlanBurns(encounters, catalogue.Objects, screen, model.Threshold(), cancel);
            }
        }

        var results = new ConjunctionResults(encounters, model.Threshold())
        {
            Window = (from, to),
            Unscreened =
            [
                .. catalogue.Unscreened.Concat(found.Unscreened).OrderBy(entry => entry.Object, StringComparer.Ordinal),
            ],
        };
        ConjunctionTables.WriteUnscreened(folder, results.Unscreened);
        ConjunctionTables.WriteMessages(folder, encounters, from);
        string subject = $"{Show.Count(catalogue.Objects.Length, "object")} screened to {Show.Length(within)}";
        ConjunctionOutput.Conclude(results, subject, sources.Rejections, folder, terminal);
        return _model.Strict(parsed) && sources.Rejections.Count > 0 ? Tool.WrongInput : Tool.Done;
    }

    private sealed class Share(IProgress<double> whole) : IProgress<double>
    {
        public void Report(double value) => whole.Report(SearchShare * value);
    }
}
