namespace Fusion.Clouds;

/// <summary>What is kept between cycles about the clouds as a whole.</summary>
internal sealed record WatchState
{
    /// <summary>Every cloud, in the order of opening.</summary>
    public ImmutableArray<CloudOrigin> Clouds { get; init; } = [];

    /// <summary>Notices whose time has not come.</summary>
    public ImmutableArray<CloudNotice> Pending { get; init; } = [];

    /// <summary>Returns kept for the next cycle, when the rest of their scan or their crowd will have come.</summary>
    public ImmutableArray<Sighting> Held { get; init; } = [];
}

/// <param name="Offered">For the clouds to choose from.</param>
/// <param name="Passed">The returns of catalogued objects, which no cloud may take.</param>
internal sealed record WatchStep(
    WatchState State,
    ImmutableArray<Sighting> Offered,
    ImmutableArray<Sighting> Passed,
    ImmutableArray<(CloudNotice Notice, string Reason)> Refused
);

/// <summary>The catalogue, as the lookout needs it.</summary>
internal interface IKnownOrbits
{
    Belief? this[string name] { get; }

    /// <summary>The epoch of the first orbit that an object had.</summary>
    Epoch Since(string name);

    /// <summary>
    /// The objects that may be within <paramref name="reach"/> metres of one of some places, in order of their names.
    /// </summary>
    IEnumerable<(string Name, Belief Belief)> Near(Epoch time, Vector3d[] places, double reach);
}

/// <summary>
/// Opens clouds, on notices or on finding a crowd about a catalogued orbit, and keeps catalogued objects' returns out
/// of them.
/// </summary>
internal sealed class BreakupLookout(CloudModel model)
{
    /// <summary>
    /// Crowded scans less than this many seconds apart are one visit, and a visit that explains nothing is held for no
    /// longer than this.
    /// </summary>
    private const double VisitGap = 130,
        LongestHold = 600;

    /// <summary>
    /// An object whose place is known less well than this, in metres, cannot be told from the fragments around it.
    /// </summary>
    private const double Vaguest = 30e3;

    private readonly BreakupFinder _finder = new(model);
    private readonly Territories _territories = new(model.Forces);

    /// <param name="now">The time of the mark.</param>
    /// <param name="flush">No more input is coming for now, so nothing should be kept waiting.</param>
    public WatchStep Step(
        WatchState state,
        Epoch? now,
        bool flush,
        IEnumerable<CloudNotice> notices,
        IEnumerable<Sighting> untagged,
        IKnownOrbits known
    )
    {
        List<CloudOrigin> clouds = [.. state.Clouds];
        List<(CloudNotice, string)> refused = [];
        ILookup<bool, CloudNotice> due = state
            .Pending.Concat(notices)
            .OrderBy(notice => notice.Time)
            .ThenBy(notice => notice.Parent, StringComparer.Ordinal)
            .ToLookup(notice => flush || notice.Time <= now);
        foreach (CloudNotice notice in due[true])
        {
            if (clouds.Find(cloud => cloud.Parent == notice.Parent) is { } open)
            {
                refused.AddRange(
                    open.Time == notice.Time
                        ? []
                        : [(notice, $"the object \"{notice.Parent}\" is a cloud already, since {open.Time}")]
                );
            }
            else if (
                known[notice.Parent] is { } parent
                && Math.Abs(notice.Time - parent.Epoch) < 60 * Constants.Day
                && CloudOrigin.Of(notice, parent, model.Tracking) is { } origin
            )
            {
                clouds.Add(origin);
            }
            else
            {
                refused.Add(
                    (
                        notice,
                        known[notice.Parent] is null
                            ? $"the parent \"{notice.Parent}\" is unknown, or has no orbit; add it to the catalogue"
                            : $"the orbit of the parent \"{notice.Parent}\" does not reach {notice.Time}"
                    )
                );
            }
        }

        Sighting[] all = state.Held.IsEmpty ? [.. untagged] : [.. state.Held.Concat(untagged).Order()];
        bool crowded = Snapshots.MayHoldCrowd(all);
        List<Scan> scans =
            crowded || clouds.Exists(cloud => all.Length > 0 && all[^1].Time - cloud.Time < CloudOrigin.Life)
                ? Scan.Of(all, model.Forces.Earth)
                : [];
        HashSet<Sighting> held = new(ReferenceEqualityComparer.Instance);
        foreach (
            List<Scan> visit in Visits(
                crowded
                    ? scans
                        .Where(scan => scan.Echoes[0].Sighting.Observation.Track.Length == 0)
                        .Concat(Snapshots.Of(scans, model.Forces.Earth))
                    : []
            )
        )
        {
            if (Find(visit, clouds, known) is { } found)
            {
                clouds.Add(found);
            }
            else if (
                !flush
                && now - visit[^1].Time < VisitGap
                && now - visit[0].Time < LongestHold
                && !clouds.Exists(cloud => Explains(cloud, visit[^1]))
            )
            {
                held.UnionWith(
                    all.Where(s => s.Receiver.Name == visit[0].Station && visit[0].Time - s.Time < VisitGap)
                );
            }
        }

        // A mark may fall in the middle of a scan.
        held.UnionWith(
            scans
                .Where(scan => !flush && scan.Time >= now)
                .SelectMany(scan => scan.Echoes)
                .Select(echo => echo.Sighting)
                .Where(s => s.Observation.Track.Length == 0)
        );
        HashSet<Sighting> passed = Visitors(scans, clouds, known);
        return new(
            new()
            {
                Clouds = [.. clouds],
                Pending = [.. due[false]],
                Held = [.. all.Where(held.Contains)],
            },
            [.. all.Where(s => !held.Contains(s) && !passed.Contains(s))],
            [.. all.Where(s => !held.Contains(s) && passed.Contains(s))],
            [.. refused]
        );
    }

    private static bool BelongsTo(List<CloudOrigin> clouds, string name) =>
        clouds.Exists(cloud =>
            name.StartsWith(cloud.Prefix, StringComparison.Ordinal)
            || (name == cloud.Parent && cloud.Kind == CloudKind.Breakup)
        );

    private static List<List<Scan>> Visits(IEnumerable<Scan> scans)
    {
        List<List<Scan>> visits = [];
        foreach (
            Scan scan in scans
                .Where(scan => scan.Echoes.Length >= BreakupFinder.Crowd)
                .OrderBy(scan => scan.Time)
                .ThenBy(scan => scan.Station, StringComparer.Ordinal)
        )
        {
            if (
                visits.FindLast(visit => visit[0].Station == scan.Station) is { } last
                && scan.Time - last[^1].Time <= VisitGap
            )
            {
                last.Add(scan);
            }
            else
            {
                visits.Add([scan]);
            }
        }

        return visits;
    }

    private bool Explains(CloudOrigin cloud, Scan scan) =>
        scan.Time - cloud.Time is > 0 and < CloudOrigin.Life
        && _territories.At(cloud, scan.Time).Measure(scan.Middle()).Distance2 < 25;

    private CloudOrigin? Find(List<Scan> visit, List<CloudOrigin> clouds, IKnownOrbits known)
    {
        if (
            BreakupFinder.Pairs(visit) is not { Count: > 0 } pairs
            || clouds.Exists(cloud => Explains(cloud, pairs[pairs.Count / 2].First))
        )
        {
            return null;
        }

        // A train of catalogued satellites is a crowd too.
        Dictionary<string, Course> courses = [];
        Scan middle = pairs[pairs.Count / 2].First;
        pairs =
        [
            .. pairs
                .Select(pair => (First: Strangers(pair.First), Second: Strangers(pair.Second)))
                .Where(pair => Math.Min(pair.First.Echoes.Length, pair.Second.Echoes.Length) >= BreakupFinder.Crowd),
        ];

        // A fragment that has been catalogued since the event explains the crowd nearly as well as its parent does.
        var trials = known
            .Near(middle.Time, [middle.Middle()], BreakupFinder.Reach)
            .Where(near =>
                pairs.Count > 0 && !BelongsTo(clouds, near.Name) && !clouds.Exists(cloud => cloud.Parent == near.Name)
            )
            .Select(near => (near.Name, near.Belief, Verdict: _finder.Weigh(near.Belief, pairs)))
            .Where(trial => trial.Verdict is not null)
            .OrderBy(trial => known.Since(trial.Name) > trial.Verdict!.Value.Time)
            .ThenByDescending(trial => trial.Verdict!.Value.Score);
        if (trials.FirstOrDefault() is not (var name, var parent, var (time, _)))
        {
            return null;
        }

        // Objects that were let go gently show no one time of parting.
        CloudNotice notice = _finder.IsGentle(parent, visit)
            ? new(name, visit[0].Time - LongestHold, CloudKind.Deployment)
            : new(name, time);
        return CloudOrigin.Of(notice, parent, model.Tracking) is { } origin ? origin with { Detected = true } : null;

        Scan Strangers(Scan scan) =>
            scan with
            {
                Echoes = [.. scan.Echoes.Except(Catalogued(scan, clouds, known, courses))],
            };
    }

    /// <summary>The one return of a scan that best fits each catalogued object.</summary>
    private IEnumerable<Echo> Catalogued(
        Scan scan,
        List<CloudOrigin> clouds,
        IKnownOrbits known,
        Dictionary<string, Course> courses
    )
    {
        return known
            .Near(scan.Time, [.. scan.Echoes.Select(echo => echo.Position)], 0)
            .Where(near => !BelongsTo(clouds, near.Name))
            .Select(near =>
                courses.TryGetValue(near.Name, out Course? flown)
                    ? flown
                    : courses[near.Name] = new(LightOrbit.Of(near.Belief), model.Forces)
            )
            .SelectMany(course =>
                Chains.Candidates(course, scan, scan.Echoes, Vaguest).OrderBy(pair => pair.Cost).Take(1)
            )
            .Select(pair => scan.Echoes[pair.Echo]);
    }

    /// <summary>The catalogued objects' returns, in the scans that a cloud may take from.</summary>
    private HashSet<Sighting> Visitors(List<Scan> scans, List<CloudOrigin> clouds, IKnownOrbits known)
    {
        HashSet<Sighting> passed = new(ReferenceEqualityComparer.Instance);
        Dictionary<string, Course> courses = [];
        Dictionary<Echo, Vector3d> headings = Snapshots.Headings(scans);
        foreach (Scan scan in scans.Where(scan => clouds.Exists(cloud => MayTake(cloud, scan))))
        {
            passed.UnionWith(Catalogued(scan, clouds, known, courses).Select(echo => echo.Sighting));
        }

        return passed;

        bool MayTake(CloudOrigin cloud, Scan scan) =>
            scan.Time - cloud.Time is > 0 and < CloudOrigin.Life
            && (
                scan.Echoes is not [var echo]
                || (
                    _territories.At(cloud, scan.Time) is var shape
                    && shape.Measure(echo.Position).Distance2 < CloudTracker.Reach
                    && (
                        !headings.TryGetValue(echo, out Vector3d heading)
                        || cloud.KeepsPace(heading - shape.Abreast(echo.Position).State.Velocity)
                    )
                )
            );
    }
}
