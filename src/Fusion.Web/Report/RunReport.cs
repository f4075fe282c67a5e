using Fusion.Clouds;
using Fusion.Density;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>
/// The report of a tracking run, gathered while its result files are written. It keeps sums and a few chosen objects,
/// and every table and plot is cut to a fixed size, so neither it nor the page grows with the observations.
/// </summary>
internal sealed class RunReport : IResultWatcher
{
    private const int MostFeatured = 4;
    private const int MostLit = 2;
    private const int MostClouds = 4;
    private const int MostRows = 100;
    private const int MostStations = 200;
    private const int MostPlottedStations = 4;
    private const int MostDots = 10_000;

    private readonly StationResiduals _stations = new();
    private readonly CovarianceRealism _realism = new();
    private readonly List<Featured> _featured = [];
    private readonly List<Featured> _lit = [];
    private readonly List<Html> _clouds = [];
    private readonly List<Spinner> _spinners = [];
    private Situation _situation = new();
    private Since _since = new();
    private CalibrationState _calibration = CalibrationState.Empty;
    private Html? _density;
    private Html? _population;
    private Html? _reentries;
    private Html? _conjunctions;
    private Epoch _first = Epoch.Latest;
    private Epoch _last = Epoch.Earliest;
    private int _cloudCount;

    public void See(ObjectOverview overview, Track track)
    {
        _stations.Add(track);
        _realism.Add(track);
        if (!track.Passes.IsEmpty)
        {
            _first = Epoch.Min(_first, track.Passes[0].Start);
            _last = Epoch.Max(_last, track.Passes[^1].End);
            int rank = Math.Max(
                RunVerdict.Concern(overview).Rank,
                track.Passes.Any(pass => !pass.Events.IsEmpty) ? 3 : 0
            );
            Keep(
                _featured,
                MostFeatured,
                new(overview, track, overview.Orbit is null ? 0 : 1e12 * rank + overview.Used + overview.SetAside)
            );
            int magnitudes = track.Passes.Sum(pass =>
                pass.Sightings.Count(sighting => sighting.Observation.Magnitude is not null)
            );
            Keep(_lit, MostLit, new(overview, track, magnitudes));
        }
    }

    public void See(CalibrationState calibration) => _calibration = calibration;

    public void See(V1.Modes modes)
    {
        _lit.Find(lit => lit.Track.Object == modes.Object)?.Modes = modes;
        _spinners.AddRange(Spinner.Of(modes) is { } spinner ? [spinner] : []);
    }

    public void See(IReadOnlyList<Reentry> reentries) => _reentries = ProductPanels.ReentrySection(reentries);

    public void See(Cloud cloud, CloudEstimate estimate, CloudOutlook outlook)
    {
        _situation = _situation with { Clouds = [.. _situation.Clouds, CloudStanding.Of(cloud)] };
        if (_cloudCount++ < MostClouds)
        {
            _clouds.Add($"<h3 class=\"subject\">{cloud.Origin.Parent}</h3>{MethodPanels.Cloud(cloud, estimate)}");
            _clouds.Add(ProductPanels.Outlook(estimate, outlook, Links.None));
        }
    }

    public void See(DensityHistory history)
    {
        _situation = _situation with { Density = history };
        if (history.Newest is { } newest)
        {
            int layer = MethodPanels.BestLayer(newest);
            int stride = 1 + history.Analyses.Length / 500;
            DensityMean[] means =
            [
                .. history
                    .Analyses.ToArray()
                    .Where((_, i) => i % stride == 0)
                    .Select(analysis => DensityMean.Of(analysis, layer)),
            ];
            _density = Grid(
                Figure(DensityPlots.Correction(newest, layer)),
                Figure(DensityPlots.Uncertainty(newest, layer)),
                Figure(DensityPlots.OverTime(means))
            );
        }
    }

    public void See(V1.PopulationForecast forecast) =>
        _population = MethodPanels.Population(forecast, byAltitude: false);

    public void See(ConjunctionResults conjunctions)
    {
        _situation = _situation with { Conjunctions = conjunctions };
        _conjunctions = ConjunctionReport.Section(conjunctions);
    }

    public void See(ResultRequest request, V1.Model model, V1.Standing standing, IEnumerable<V1.ObjectEvent> announced)
    {
        // A service's own forecasts of re-entries are in no result file, and stand unless new ones were asked for.
        IEnumerable<EventView> falls =
            from entry in announced
            where request.ReentryDays is null && entry.Event.Kind is Reentry.EventKind or ReentryStep.ClearedEvent
            select EventView.Of(entry.Object, entry.Event.ToEvent());
        _since = Since.Parse(request.Since ?? Since.All, "since");
        _situation = _situation with
        {
            Model = model,
            Standing = standing,
            Events = [.. falls],
            ForecastsReentries = request.ReentryDays is not null || model.ReentryAheadS > 0,
        };
    }

    public RunOverview Finish(RunOverview run, IReadOnlyList<Station> stations, Earth earth, ResultFolder folder)
    {
        ResidualStatistics[] sums = _stations.Rows;
        EventView[] events =
        [
            .. run
                .Events.Select(entry => EventView.Of(entry.Object, entry.Event))
                .OrderBy(e => e.TimeUtc)
                .ThenBy(e => e.Object, StringComparer.Ordinal),
        ];
        AttentionList attention = Attention.Of(Situation(run, events, sums), _since);
        var report = new Report(
            "Tracking report",
            _first > _last
                ? "No observations reached an object."
                : $"Observations from {Show.Time(_first)} to {Show.Time(_last)} UTC",
            RunVerdict.Tracked(run, sums.Select(row => row.Station).Distinct().Count(), _cloudCount),
            _realism.Judge(run.Truth)
        )
        {
            Attention = attention,
        };
        report.Add(
            "Overview",
            run.Objects.Count + stations.Count == 0 ? null
                : _realism.Plot() is { } plot ? Split(Map(run, stations, earth), Figure(plot, 370, 370)!)
                : Map(run, stations, earth)
        );
        report.Add(
            "Events",
            events.Length == 0
                ? null
                : Listed(Tables.Events(events.TakeLast(MostRows), Links.None), events.Length, "events.csv", "newest")
        );
        report.Add("Conjunctions", _conjunctions);
        report.Add("Stations", sums.Length == 0 ? null : Stations(sums));
        report.Add("Objects", run.Objects.Count == 0 ? null : Html.Of($"{Objects(run)}{_featured.Select(Detail)}"));
        report.Add("Light curves", _lit.Count == 0 ? null : Html.Of($"{_lit.Select(LightCurve)}"));
        report.Add(
            "Clouds",
            _cloudCount == 0
                ? null
                : Html.Of(
                    $"{_clouds}{(_cloudCount > MostClouds ? EmptyState($"clouds.csv has all {_cloudCount}.") : null)}"
                )
        );
        report.Add("Re-entries", _reentries);
        report.Add("Density", _density);
        report.Add("Population", _population);
        report.Add(
            "Rejected input",
            run.Rejections.Count == 0
                ? null
                : Listed(
                    Tables.Rejections(run.Rejections.Take(MostRows).Select(RejectionView.Of)),
                    run.Rejections.Count,
                    "rejected.csv",
                    "first"
                )
        );
        report.Save(folder);
        return run with { Attention = attention };
    }

    private Situation Situation(RunOverview run, EventView[] events, ResidualStatistics[] sums) =>
        _situation with
        {
            First = _first <= _last ? _first : null,
            Now = _first <= _last ? _last : null,
            Objects = [.. run.Objects.Select(ObjectStanding.Of)],
            Events = [.. events, .. _situation.Events],
            Spinners = _spinners,
            Stations = new(_calibration.Stations, sums),
            Rejections = run.Rejections,
        };

    /// <summary>Keeps the highest scores above zero, and of equal ones the earlier.</summary>
    private static void Keep(List<Featured> best, int most, Featured candidate)
    {
        if (candidate.Score > 0)
        {
            best.Insert(best.FindLastIndex(other => other.Score >= candidate.Score) + 1, candidate);
            best.RemoveRange(Math.Min(most, best.Count), Math.Max(0, best.Count - most));
        }
    }

    private static Html Listed(Html table, int count, string file, string which)
    {
        string note =
            count > MostRows
                ? $"The {which} {MostRows} of {count:N0}; {file} has them all."
                : $"{count:N0} in all, as in {file}.";
        return $"<div class=\"panel listing\">{table}<p class=\"note\">{note}</p></div>";
    }

    private static Html LightCurve(Featured lit) =>
        $"<h3 class=\"subject\">{lit.Track.Object}</h3>{MethodPanels.Light(lit.Track, lit.Modes)}";

    private static Html Objects(RunOverview run)
    {
        IEnumerable<ObjectOverview> shown = run
            .Objects.OrderBy(o => o.Used + o.SetAside == 0 ? 1 : -RunVerdict.Concern(o).Rank)
            .Take(MostRows);
        Html table = Table(
            "Objects",
            [
                "Object",
                "Status",
                ">Used",
                ">Set aside",
                "Epoch (UTC)",
                ">Perigee (km)",
                ">Apogee (km)",
                ">Inclination (°)",
                ">Radial σ",
                ">Along σ",
                ">Cross σ",
            ],
            shown.Select(Row)
        );
        return Listed(table, run.Objects.Count, "states.csv", "most pressing");

        static Html[] Row(ObjectOverview o)
        {
            if (o.Orbit is not { State: var (epoch, position, velocity) } orbit)
            {
                return
                [
                    o.Object,
                    Badge("no orbit", Tone.Watch),
                    $"{o.Used:N0}",
                    $"{o.SetAside:N0}",
                    .. Enumerable.Repeat<Html>(Show.None, 7),
                ];
            }

            Equinoctial elements = Chart.For(position, velocity).Elements(orbit.State);
            Vector3d sigmas = orbit.OrbitFrameSigmas();
            return
            [
                o.Object,
                Status(TrackTables.Name(orbit.Status), o.Doubt),
                $"{o.Used:N0}",
                $"{o.SetAside:N0}",
                Show.Time(epoch),
                Show.Height(elements.PerigeeRadius - Constants.EarthRadius),
                Show.Height(elements.ApogeeRadius - Constants.EarthRadius),
                $"{position.Cross(velocity).AngleTo(Vector3d.UnitZ) / Constants.Degree:F2}",
                Show.Length(sigmas.X),
                Show.Length(sigmas.Y),
                Show.Length(sigmas.Z),
            ];
        }
    }

    private static Html Detail(Featured one)
    {
        string why = one.Track.Passes.SelectMany(pass => pass.Events).LastOrDefault()?.Kind.Replace('-', ' ')
            ?? RunVerdict.Concern(one.Overview).Why;
        Html plots = Pair(
            Figure(TrackPlots.Uncertainty(one.Track, []), 560, 270),
            Figure(TrackPlots.Residuals(one.Track, null), 560, 270)
        );
        return $"<h3 class=\"subject\">{one.Track.Object} <span class=\"note\">"
            + $"{(why.Length > 0 ? why : "among the most observed")}</span></h3>{plots}";
    }

    /// <summary>The stations that need attention get their plots.</summary>
    private Html Stations(ResidualStatistics[] sums)
    {
        StationRecord[] records = [.. _calibration.Stations];
        IEnumerable<Html> plots = CalibrationPanels
            .WorstFirst(records)
            .Where(station => station.Verdict.NeedsAttention)
            .Take(MostPlottedStations)
            .Select(station =>
                Html.Of($"<h3 class=\"subject\">{station.Record.Name}</h3>{CalibrationPanels.Plots(station.Record)}")
            );
        Html?[] parts =
        [
            records.Length == 0 ? null : CalibrationPanels.Verdicts(records, Links.None, MostStations),
            .. plots,
            CalibrationPanels.Biases(records, Links.None, MostStations),
            Panel(StationPanels.Title, StationPanels.Caution, StationPanels.Health(sums, Links.None, MostStations)),
        ];
        return $"{parts}";
    }

    private Html Map(RunOverview run, IReadOnlyList<Station> stations, Earth earth)
    {
        OrbitEstimate[] orbits =
        [
            .. run
                .Objects.Select(o => o.Orbit)
                .OfType<OrbitEstimate>()
                .Where(orbit => orbit.Status != TrackStatus.Decayed),
        ];
        Epoch time =
            _first <= _last ? _last
            : orbits.Length > 0 ? orbits[0].State.Epoch
            : default;
        EarthSunMoon sky = earth.At(time);
        int stride = 1 + orbits.Length / MostDots;
        WorldMap map = new WorldMap("Stations and objects").Dots(
            "object",
            stride == 1 ? "object" : $"one object in {stride}",
            [
                .. orbits
                    .Where((_, i) => i % stride == 0)
                    .Select(orbit => GroundPoint.Under(orbit.State, sky))
                    .OfType<GroundPoint>(),
            ]
        );
        return Panel(
            "Stations and objects",
            orbits.Length == 0 ? "" : $"At {Show.Time(time)} UTC",
            map.Stations(stations.Take(MostStations), Links.None).ToHtml()
        );
    }

    private sealed record Featured(ObjectOverview Overview, Track Track, double Score)
    {
        public V1.Modes? Modes { get; set; }
    }
}
