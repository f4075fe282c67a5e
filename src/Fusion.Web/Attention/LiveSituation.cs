using System.Diagnostics;
using System.Runtime.CompilerServices;
using Fusion.Conjunctions;

namespace Fusion.Web;

/// <summary>Asks a running service for its <see cref="Situation"/>.</summary>
internal static class LiveSituation
{
    /// <summary>A service keeps no more of its steps' events, nor of its rejections.</summary>
    private const int MostRows = 10_000;

    /// <summary>The riskiest warnings are read, up to this many.</summary>
    private const int MostWarnings = 500;

    /// <summary>
    /// Reading tracks and light curves wakes their actors. So a page that polls keeps them this long, or
    /// <see cref="Rest"/> times as long as they took to read.
    /// </summary>
    private static readonly TimeSpan ShortestKeep = TimeSpan.FromSeconds(10);

    private const int Rest = 20;

    private static readonly ConditionalWeakTable<Node, Sample> Samples = [];

    /// <param name="reports">Of every object.</param>
    /// <param name="polling">The caller will soon ask again, so what is costly may be some seconds old.</param>
    public static async Task<Situation> OfAsync(
        Node node,
        IReadOnlyList<V1.TrackReport> reports,
        bool polling,
        CancellationToken cancel
    )
    {
        Conditions conditions = await node.Context.Environment.NewestAsync(cancel);
        V1.Model model = conditions.Settings.Model;
        V1.CatalogueQuery newest = new Paging(0, MostRows).Query(V1.CatalogueQuery.Types.Part.Events);
        V1.CataloguePage announced = await node.Context.AskAsync<FindingsStep, V1.CataloguePage>(newest, cancel);
        Page<RejectionView> rejected = await CatalogueQueries.RejectionsAsync(node, new(0, MostRows), "", cancel);
        if (!polling || !Samples.TryGetValue(node, out Sample? sample) || sample.IsStale)
        {
            sample = await SampleAsync(node, reports, cancel);
            Samples.AddOrUpdate(node, sample);
        }

        return new()
        {
            Now = reports.Max(report => report.LastObserved?.ToEpoch()),
            Model = model,
            Objects = [.. reports.Select(report => ObjectStanding.Of(CatalogueSearch.RowOf(report)))],
            Events =
            [
                .. reports.SelectMany(report => report.Events, (report, e) => EventView.Of(report.Object, e.ToEvent())),
                .. announced.Events.Select(entry => EventView.Of(entry.Object, entry.Event.ToEvent())),
            ],
            Conjunctions = model.Watch() is { } watch ? await WarningsAsync(node, watch, cancel) : null,
            ForecastsReentries = model.ReentryAheadS > 0,
            Clouds = [.. (await node.CloudsAsync(cancel)).Select(CloudStanding.Of)],
            Spinners = sample.Spinners,
            Density = conditions.Analyses,
            Stations = new((await node.CalibrationAsync(cancel)).Stations, sample.Residuals),
            Standing = await node.StandingAsync(cancel),
            Rejections =
            [
                .. rejected.Items.Reverse().Select(r => new Rejection(new(r.Source, r.Line), r.Reason, r.Text)),
            ],
        };
    }

    private static async Task<ConjunctionResults> WarningsAsync(
        Node node,
        WatchSettings watch,
        CancellationToken cancel
    )
    {
        var query = new V1.EncounterQuery { Statuses = { V1.Encounter.Types.Status.Warning }, Limit = MostWarnings };
        V1.EncounterPage page = await node.EncountersAsync(query, cancel);
        return ConjunctionResults.Of(page, watch);
    }

    /// <summary>Of the objects last observed, as on the stations' page.</summary>
    private static async Task<Sample> SampleAsync(
        Node node,
        IReadOnlyList<V1.TrackReport> reports,
        CancellationToken cancel
    )
    {
        long start = Stopwatch.GetTimestamp();
        var residuals = new StationResiduals();
        const int most = CatalogueQueries.DefaultObjectSample;
        await foreach (Track track in CatalogueQueries.NewestTracksAsync(node, most, cancel))
        {
            residuals.Add(track);
        }

        List<Spinner?> spinners = [];
        IEnumerable<V1.TrackReport> lit = reports.Where(report => report.HasMagnitudes);
        foreach (V1.TrackReport report in lit.OrderByDescending(report => report.LastObserved?.TaiNs).Take(most))
        {
            spinners.Add(Spinner.Of(await node.ModesAsync(report.Object, cancel)));
        }

        return new(residuals.Rows, [.. spinners.OfType<Spinner>()], Stopwatch.GetElapsedTime(start));
    }

    private sealed record Sample(ResidualStatistics[] Residuals, Spinner[] Spinners, TimeSpan Cost)
    {
        private readonly long _taken = Stopwatch.GetTimestamp();

        public bool IsStale => Stopwatch.GetElapsedTime(_taken) is var age && age > ShortestKeep && age > Rest * Cost;
    }
}
