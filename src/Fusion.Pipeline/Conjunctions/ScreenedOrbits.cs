using Fusion.Conjunctions;

namespace Fusion.Pipeline;

/// <summary>
/// The catalogue's orbits and their paths, in the memory of the node that screens. It is only a cache: it is read from
/// the shards a page at a time, is never stored or sent, and holds the same after a restart as without one.
/// </summary>
internal sealed class ScreenedOrbits
{
    /// <summary>An orbit older than this many days says nothing of where its object is.</summary>
    private const int OldestDays = 30;

    /// <summary>
    /// A pass whose normalised innovation squared, per degree of freedom, is over this was a surprise.
    /// </summary>
    private const double SurprisingConsistency = 4;

    private readonly SortedDictionary<string, (V1.TrackReport Report, PropagatedObject? Path)> _orbits = new(
        StringComparer.Ordinal
    );

    private long _cycle = -1;
    private TrackingModel? _pathModel;

    /// <summary>Null if the object is not in orbit.</summary>
    public static PropagatedObject? PathOf(V1.TrackReport report, TrackingModel model) =>
        report.IsInOrbit()
            ? new(
                new(report.Object)
                {
                    Name = report.Name,
                    Designator = report.Designator,
                    Class = report.Class,
                },
                report.Belief.ToBelief(),
                model
            )
            {
                Basis = report.Status == V1.Status.Prior ? CovarianceBasis.Unconfirmed : CovarianceBasis.Estimated,
                Doubt = DoubtOf(report),
            }
            : null;

    public static bool IsTooOld(PropagatedObject path, Epoch now) => now - path.Epoch > OldestDays * Constants.Day;

    /// <summary>Brings the orbits to the end of a cycle that is not yet followed.</summary>
    public async Task ReadAsync(NodeContext node, long cycle, Conditions conditions, CancellationToken cancel)
    {
        if (!ReferenceEquals(_pathModel, conditions.Settings.Tracking) || cycle < _cycle)
        {
            _orbits.Clear();
            _cycle = -1;
            _pathModel = conditions.Settings.Tracking;
        }

        var query = new V1.FrozenOrbitQuery { Cycle = cycle, ChangedAfter = _cycle };
        List<V1.TrackReport>[] shards = await Task.WhenAll(
            Enumerable.Range(0, EntityIds.Shards).Select(shard => node.FrozenOrbitsAsync(shard, query, cancel))
        );
        foreach (V1.TrackReport report in shards.SelectMany(reports => reports))
        {
            PropagatedObject? path = PathOf(report, _pathModel);
            if (_orbits.GetValueOrDefault(report.Object).Path is { } former)
            {
                path?.Succeed(former);
            }

            _orbits[report.Object] = (report, path);
        }

        _cycle = cycle;
        TrackingModel forecasts = (conditions.Tracking with { Cycle = cycle }).Until(cancel);
        foreach (var (_, path) in _orbits.Values)
        {
            path?.ForecastModel = forecasts;
        }
    }

    public HashSet<string> ChangedAfter(long cycle) =>
        [.. _orbits.Where(orbit => orbit.Value.Report.Cycle > cycle).Select(orbit => orbit.Key)];

    /// <summary>In order of name.</summary>
    public ScreenedObject[] Usable(Epoch now) =>
        [.. _orbits.Values.Select(orbit => orbit.Path).OfType<PropagatedObject>().Where(path => !IsTooOld(path, now))];

    /// <summary>The objects that lack a path for some of a window, which has been screened.</summary>
    public IEnumerable<Unscreened> Unscreened(Epoch from, Epoch to)
    {
        foreach (var (name, (report, path)) in _orbits)
        {
            string? reason =
                path is null ? (report.Belief is null ? "it has no orbit" : "it has decayed")
                : IsTooOld(path, from) ? $"its orbit is over {OldestDays} days old"
                : path.At(from) is null || path.At(to) is null ? path.WhyAbsent
                : null;
            if (reason is not null)
            {
                yield return new(name, reason);
            }
        }
    }

    private static string DoubtOf(V1.TrackReport report) =>
        report.Status switch
        {
            V1.Status.Tentative => "its track is tentative",
            V1.Status.Manoeuvring => "it is manoeuvring",
            V1.Status.Lost => "its track is lost",
            _ when report.Doubt.Length > 0 => report.Doubt,
            _ when report.Consistency > SurprisingConsistency => "its last pass fitted worse than it allows",
            _ => "",
        };
}
