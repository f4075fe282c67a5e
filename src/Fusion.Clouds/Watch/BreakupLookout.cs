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

/// <summary>
/// Opens clouds, on notices or on finding a crowd about a catalogued orbit, and keeps catalogued objects' returns out
/// of them.
/// </summary>
internal sealed class BreakupLookout(CloudModel model)
{
    /// <summary>
    /// Crowded scans of one station less than this many seconds apart are one pass of a crowd.
    /// </summary>
    private const double PassGap = 130;

    /// <summary>
    /// A pass that nothing explains yet is held for at most this many seconds, in case more of it will.
    /// </summary>
    private const double LongestHold = 600;

    /// <summary>
    /// An object with a larger position sigma, in metres, cannot be told from the fragments around it.
    /// </summary>
    private const double MostPositionSigma = 30e3;

    /// <summary>A parent's orbit is not propagated further than this to the time of a notice.</summary>
    private const double LongestPropagation = 60 * Constants.Day;

    /// <summary>
    /// A new object first seen within this many seconds of a cloud's birth is no suspect for another.
    /// </summary>
    private const double StrayTime = 3600;

    /// <summary>A crowd whose median is within this squared Mahalanobis distance of a cloud is that cloud.</summary>
    private const double SameCloudSquared = 25;

    private readonly PriorExtents _priorExtents = new(model.Forces);

    /// <param name="now">The time of the cycle's watermark.</param>
    /// <param name="flush">No more input is coming for now, so nothing should be kept waiting.</param>
    public WatchStep Step(
        WatchState state,
        Epoch? now,
        bool flush,
        IEnumerable<CloudNotice> notices,
        IEnumerable<Sighting> untagged,
        ICatalogue known
    )
    {
        List<CloudOrigin> clouds = [.. state.Clouds];
        ILookup<bool, CloudNotice> isDue = state
            .Pending.Concat(notices)
            .OrderBy(notice => notice.Time)
            .ThenBy(notice => notice.Parent, StringComparer.Ordinal)
            .ToLookup(notice => flush || notice.Time <= now);
        var refused = OpenOnNotices(isDue[true], clouds, known);

        Sighting[] all = state.Held.IsEmpty ? [.. untagged] : [.. state.Held.Concat(untagged).Order()];
        bool mayHoldCrowd = InterpolatedScans.MayHoldCrowd(all);
        bool anyCloudActive = all.Length > 0 && clouds.Exists(cloud => all[^1].Time - cloud.Time < CloudOrigin.Life);
        List<Scan> scans = mayHoldCrowd || anyCloudActive ? Scan.Of(all, model.Forces.Earth) : [];
        HashSet<Sighting> held = new(ReferenceEqualityComparer.Instance);
        foreach (List<Scan> pass in mayHoldCrowd ? CrowdedPasses(scans) : [])
        {
            bool mayGoOn = !flush && now - pass[^1].Time < PassGap && now - pass[0].Time < LongestHold;
            CrowdVerdict verdict = Examine(pass, scans, clouds, known);
            while (verdict.Cloud is { } detected && !(mayGoOn && detected.Date is { IsSharp: false }))
            {
                // One pass may show two new clouds.
                clouds.Add(detected);
                verdict = Examine(pass, scans, clouds, known);
            }

            if (mayGoOn && !verdict.IsExplained)
            {
                held.UnionWith(all.Where(s => s.Receiver.Name == pass[0].Station && pass[0].Time - s.Time < PassGap));
            }
        }

        // A watermark may fall in the middle of a scan.
        IEnumerable<Echo> unfinished = scans.Where(scan => !flush && scan.Time >= now).SelectMany(scan => scan.Echoes);
        held.UnionWith(unfinished.Where(echo => !echo.HasTrackName).Select(echo => echo.Sighting));

        HashSet<Sighting> catalogued = CataloguedAmongClouds(scans, clouds, known);
        return new(
            new WatchState
            {
                Clouds = [.. clouds],
                Pending = [.. isDue[false]],
                Held = [.. all.Where(held.Contains)],
            },
            [.. all.Where(s => !held.Contains(s) && !catalogued.Contains(s))],
            [.. all.Where(s => !held.Contains(s) && catalogued.Contains(s))],
            [.. refused]
        );
    }

    /// <summary>Whether an object is a cloud's fragment, or a parent that broke up.</summary>
    private static bool BelongsTo(List<CloudOrigin> clouds, string name) =>
        clouds.Exists(cloud =>
            name.StartsWith(cloud.Prefix, StringComparison.Ordinal)
            || (name == cloud.Parent && cloud.Kind == CloudKind.Breakup)
        );

    /// <summary>A fragment that got a tracker as a new object, before its cloud was opened.</summary>
    private static bool IsStrayOf(CloudOrigin cloud, KnownOrbit orbit) =>
        orbit.Name.StartsWith(Tracking.TrackInitiator.Prefix, StringComparison.Ordinal)
        && orbit.Since - cloud.Time is > 0 and < StrayTime;

    /// <summary>Adds a cloud for each notice, and returns the notices that were refused. A repeat is ignored.</summary>
    private List<(CloudNotice Notice, string Reason)> OpenOnNotices(
        IEnumerable<CloudNotice> notices,
        List<CloudOrigin> clouds,
        ICatalogue known
    )
    {
        List<(CloudNotice, string)> refused = [];
        foreach (CloudNotice notice in notices)
        {
            if (clouds.Find(cloud => cloud.Parent == notice.Parent) is { } open)
            {
                if (open.Time != notice.Time)
                {
                    refused.Add((notice, $"the object \"{notice.Parent}\" is a cloud already, since {open.Time}"));
                }
            }
            else if (known.Find(notice.Parent)?.Belief is not { } parent)
            {
                string reason = $"the parent \"{notice.Parent}\" is unknown, or has no orbit; add it to the catalogue";
                refused.Add((notice, reason));
            }
            else if (
                Math.Abs(notice.Time - parent.Epoch) < LongestPropagation
                && CloudOrigin.Of(notice, parent, model.Tracking) is { } origin
            )
            {
                clouds.Add(origin);
            }
            else
            {
                refused.Add((notice, $"the orbit of the parent \"{notice.Parent}\" does not reach {notice.Time}"));
            }
        }

        return refused;
    }

    /// <summary>The real scans, and those that are interpolated from named passes.</summary>
    private IEnumerable<Scan> ScansOf(List<Scan> scans) =>
        scans.Where(scan => !scan.Echoes[0].HasTrackName).Concat(InterpolatedScans.Of(scans, model.Forces.Earth));

    /// <summary>The crowded scans, in runs of one station.</summary>
    private List<List<Scan>> CrowdedPasses(List<Scan> scans)
    {
        IEnumerable<Scan> crowded = ScansOf(scans)
            .Where(scan => scan.Echoes.Length >= BreakupFinder.CrowdSize)
            .OrderBy(scan => scan.Time)
            .ThenBy(scan => scan.Station, StringComparer.Ordinal);
        List<List<Scan>> passes = [];
        foreach (Scan scan in crowded)
        {
            List<Scan>? last = passes.FindLast(pass => pass[0].Station == scan.Station);
            if (last is not null && scan.Time - last[^1].Time <= PassGap)
            {
                last.Add(scan);
            }
            else
            {
                passes.Add([scan]);
            }
        }

        return passes;
    }

    private bool IsExplained(Scan scan, List<CloudOrigin> clouds) =>
        clouds.Exists(cloud =>
            cloud.IsActiveAt(scan.Time)
            && _priorExtents.At(cloud, scan.Time).Measure(scan.MedianPosition()).Distance2 < SameCloudSquared
        );

    /// <param name="scans">All of the cycle.</param>
    private CrowdVerdict Examine(List<Scan> pass, List<Scan> scans, List<CloudOrigin> clouds, ICatalogue known)
    {
        List<(Scan First, Scan Second)> pairs = BreakupFinder.Pairs(pass);
        if (pairs.Count == 0)
        {
            return new(null, IsExplained(pass[^1], clouds));
        }

        // A known cloud's extent soon holds all of its plane, so any whole object in the crowd is still a suspect.
        List<(Scan First, Scan Second)> fullest = BreakupFinder.Fullest(pairs);
        List<(Scan First, Scan Second)> throughout = BreakupFinder.Throughout(pairs);
        bool isExplained = IsExplained(fullest[fullest.Count / 2].First, clouds);
        Suspect[] suspects = [.. Suspects(throughout, clouds, isExplained, known)];
        if (suspects.Length == 0)
        {
            return new(null, isExplained);
        }

        var search = new CrowdSearch(model, pass);
        IEnumerable<Scan> around = ScansOf(scans.FindAll(IsAround)).OrderBy(scan => scan.Time);
        CloudOrigin? cloud = search.ByOrbits(AmongStrangers(Uncatalogued(throughout, clouds, known)), around, clouds);
        if (cloud is null && !isExplained)
        {
            fullest = Uncatalogued(fullest, clouds, known);
            cloud = search.ByPairs(AmongStrangers(fullest), fullest);
        }

        return new(cloud, IsExplained: false);

        Suspect[] AmongStrangers(List<(Scan First, Scan Second)> crowds) =>
            Array.FindAll(suspects, suspect => BreakupFinder.IsSuspect(suspect.Path, crowds));

        bool IsAround(Scan scan) =>
            scan.Station == pass[0].Station
            && pass[0].Time - scan.Time < PassGap
            && scan.Time - pass[^1].Time < PassGap;
    }

    /// <summary>
    /// A train of catalogued satellites is a crowd too. These are the pairs that are crowded without such.
    /// </summary>
    private List<(Scan First, Scan Second)> Uncatalogued(
        List<(Scan First, Scan Second)> pairs,
        List<CloudOrigin> clouds,
        ICatalogue known
    )
    {
        Scan[] paired = [.. pairs.SelectMany(pair => (Scan[])[pair.First, pair.Second])];
        List<Echo>[] catalogued = CataloguedReturns(paired, clouds, known);
        return
        [
            .. pairs
                .Select((_, i) => (First: Rest(2 * i), Second: Rest(2 * i + 1)))
                .Where(pair => BreakupFinder.Size(pair) >= BreakupFinder.CrowdSize),
        ];

        Scan Rest(int i) => paired[i] with { Echoes = [.. paired[i].Echoes.Except(catalogued[i])] };
    }

    /// <summary>The catalogued objects that could be a crowd's parent.</summary>
    /// <param name="isExplained">
    /// A known cloud holds the crowd, so what was first seen since that is its fragment.
    /// </param>
    private IEnumerable<Suspect> Suspects(
        List<(Scan First, Scan Second)> pairs,
        List<CloudOrigin> clouds,
        bool isExplained,
        ICatalogue known
    )
    {
        IEnumerable<Vicinity> crowds = pairs.Select(pair => new Vicinity(
            pair.First.Time,
            [pair.First.MedianPosition()],
            BreakupFinder.SearchRadius
        ));
        return known
            .Near([.. crowds])
            .SelectMany(near => near)
            .DistinctBy(orbit => orbit.Name)
            .Where(orbit => !BelongsTo(clouds, orbit.Name) && !clouds.Exists(cloud => cloud.Parent == orbit.Name))
            .Where(orbit => !isExplained || !clouds.Exists(cloud => cloud.IsActiveAt(orbit.Since)))
            .Where(orbit => !clouds.Exists(cloud => IsStrayOf(cloud, orbit)))
            .Select(orbit => new Suspect(orbit, new(LightOrbit.Of(orbit.Belief), model.Forces)))
            .Where(suspect => BreakupFinder.IsSuspect(suspect.Path, pairs));
    }

    /// <summary>For each scan, the one return that best fits each catalogued object.</summary>
    private List<Echo>[] CataloguedReturns(IReadOnlyList<Scan> scans, List<CloudOrigin> clouds, ICatalogue known)
    {
        // An object's propagator is kept from scan to scan.
        Dictionary<string, CoarsePropagator> propagators = [];
        List<KnownOrbit>[] near = known.Near([.. scans.Select(VicinityOf)]);
        return [.. scans.Zip(near, (scan, orbits) => BestReturns(scan, orbits).ToList())];

        static Vicinity VicinityOf(Scan scan) => new(scan.Time, [.. scan.Echoes.Select(echo => echo.Position)], 0);

        IEnumerable<Echo> BestReturns(Scan scan, List<KnownOrbit> orbits)
        {
            foreach (KnownOrbit orbit in orbits.Where(orbit => !BelongsTo(clouds, orbit.Name)))
            {
                if (!propagators.TryGetValue(orbit.Name, out CoarsePropagator? propagator))
                {
                    propagator = new(LightOrbit.Of(orbit.Belief), model.Forces);
                    propagators[orbit.Name] = propagator;
                }

                List<GatedReturn> gated = ReturnGating.Candidates(propagator, scan, scan.Echoes, MostPositionSigma);
                if (gated.Count > 0)
                {
                    yield return scan.Echoes[gated.MinBy(candidate => candidate.Cost).Index];
                }
            }
        }
    }

    /// <summary>The catalogued objects' returns, in the scans that a cloud may take from.</summary>
    private HashSet<Sighting> CataloguedAmongClouds(List<Scan> scans, List<CloudOrigin> clouds, ICatalogue known)
    {
        Dictionary<Echo, Vector3d> velocities = InterpolatedScans.Velocities(scans);
        List<Scan> contested = scans.FindAll(scan => clouds.Exists(cloud => MayTakeFrom(cloud, scan, velocities)));
        IEnumerable<Echo> catalogued = CataloguedReturns(contested, clouds, known).SelectMany(echoes => echoes);
        return new(catalogued.Select(echo => echo.Sighting), ReferenceEqualityComparer.Instance);
    }

    /// <summary>
    /// A scan of one return is tested against the cloud's prior extent. Any fuller scan may hold a member.
    /// </summary>
    private bool MayTakeFrom(CloudOrigin cloud, Scan scan, Dictionary<Echo, Vector3d> velocities)
    {
        if (!cloud.IsActiveAt(scan.Time))
        {
            return false;
        }

        if (scan.Echoes is not [var echo])
        {
            return true;
        }

        CloudShape shape = _priorExtents.At(cloud, scan.Time);
        return shape.Measure(echo.Position).Distance2 < MembershipGate.GateSquared
            && MembershipGate.MovesWith(cloud, shape, echo, velocities);
    }

    /// <param name="Cloud">The new cloud that a crowded pass shows, if any.</param>
    /// <param name="IsExplained">A known cloud holds the crowd, and no whole object is in it.</param>
    private sealed record CrowdVerdict(CloudOrigin? Cloud, bool IsExplained);
}
