namespace Fusion.Clouds;

/// <summary>Takes one cloud through the scans of one step, in time order. It lives for that step alone.</summary>
internal sealed class ScanProcessor(Cloud start, MembershipGate gate, GroupFilter groupFilter, ForceModel forces)
{
    private const double SecondsPerHour = 3600;

    /// <summary>Three days of hourly records are kept, to answer questions about the past.</summary>
    private const int MostRecords = 72;

    /// <summary>
    /// A cloud fills a scan if it leaves at most two returns, and one more for every eight that it takes.
    /// </summary>
    private const int ClutterAllowance = 2;
    private const int ReturnsPerClutter = 8;

    /// <summary>
    /// The sigmas of a new tracker's prior, in m and m/s. They are so much wider than the track's own that the tracker
    /// can be given the same returns without counting them twice.
    /// </summary>
    private const double PriorPositionSigma = 3000;
    private const double PriorVelocitySigma = 20;

    private readonly FragmentTracks _tracks = new(start.Chains, forces);
    private readonly TrackInitiator _initiator = new(start.Origin, forces);
    private readonly HashSet<Sighting> _taken = new(ReferenceEqualityComparer.Instance);

    /// <summary>The priors of the trackers that this step starts, by their numbers.</summary>
    private readonly Dictionary<int, Prior> _priors = [];

    private Cloud _cloud = start;
    private ShapeEphemeris _predictedShape = new(start.Group.Shape, forces);

    public void Process(Scan scan)
    {
        if (BeginsNewHour(scan.Time))
        {
            RecordAndRefreshGroup();
        }

        var (returns, duplicates) = scan.SplitDuplicates();

        // A return becomes null here once the cloud has taken it.
        Echo?[] unassigned = [.. returns];
        _tracks.Prune(scan.Time);
        _tracks.Extend(scan, unassigned, confirmed: true);
        _tracks.Extend(scan, unassigned, confirmed: false);
        StartTracks(scan.Time, unassigned);
        RemoveClutter(unassigned);

        Scan own = scan with
        {
            Echoes = [.. returns.Where((echo, i) => unassigned[i] is null && !_tracks.Foreign.Contains(echo))],
        };
        if (own.Echoes.IsEmpty)
        {
            return;
        }

        Take(own, duplicates);
        NumberSeparatedFragments();
        UpdateGroup(own);
    }

    /// <summary>Ends the step, and releases the returns that are held for fragments with trackers.</summary>
    /// <param name="offered">All the sightings that the step was given.</param>
    public CloudStep Finish(IReadOnlyList<Sighting> offered)
    {
        ImmutableArray<HandOver> handOvers =
        [
            .. _tracks
                .All.Concat(_tracks.Ended)
                .Where(track => track.HasTracker && !track.Held.IsEmpty)
                .OrderBy(track => track.Number)
                .Select(track => new HandOver(
                    _cloud.NameOf(track.Number),
                    _priors.GetValueOrDefault(track.Number),
                    track.Held
                )),
        ];
        _tracks.ReleaseHandedOverReturns();
        Cloud cloud = _cloud with { Chains = [.. _tracks.All], Loose = _cloud.Loose + _tracks.Dropped };
        return new(cloud, [.. offered.Where(sighting => !_taken.Contains(sighting))], handOvers);
    }

    /// <summary>Whether a time is in a later hour of the cloud's age than its newest, unrecorded, return.</summary>
    private bool BeginsNewHour(Epoch time)
    {
        Epoch eventTime = _cloud.Origin.Time;
        double hour = Math.Floor((time - eventTime) / SecondsPerHour);
        double lastHour = Math.Floor((_cloud.Time - eventTime) / SecondsPerHour);
        bool hasBeenSeen = _cloud.Time > eventTime;
        return hour > lastHour && hasBeenSeen && _cloud.History.LastOrDefault()?.Time != _cloud.Time;
    }

    /// <summary>
    /// Keeps a record, and replaces the group's centroid and extent with the estimate that includes the members' own
    /// orbits. A group that no scan has updated is only propagated.
    /// </summary>
    private void RecordAndRefreshGroup()
    {
        Cloud cloud = _cloud with { Chains = [.. _tracks.All] };
        CloudRecord record = cloud.Now;
        CloudShape shape =
            cloud.Group.Returns > 0
                ? CloudEstimate.Of(cloud.Origin, record, cloud.Time, forces).Shape
                : cloud.Group.Shape.At(cloud.Time, forces);
        ImmutableList<CloudRecord> kept =
            cloud.History.Count == MostRecords ? cloud.History.RemoveAt(0) : cloud.History;
        _cloud = cloud with
        {
            Redated = cloud.Date(forces),
            History = kept.Add(record),
            Group = cloud.Group with { Shape = shape },
        };
    }

    /// <summary>Takes each unassigned return that passes the gate, and starts a track from it if it can.</summary>
    private void StartTracks(Epoch time, Echo?[] unassigned)
    {
        if (!ReferenceEquals(_predictedShape.Start, _cloud.Group.Shape))
        {
            _predictedShape = new(_cloud.Group.Shape, forces);
        }

        bool late = time < _cloud.Time;
        for (int i = 0; i < unassigned.Length; i++)
        {
            if (unassigned[i] is not { } echo)
            {
                continue;
            }

            CloudShape shape = _predictedShape.At(time);
            Membership membership = gate.Of(echo, shape);
            if (
                membership == Membership.Neighbour
                && !late
                && _tracks.HasRoom
                && _initiator.FromStream(echo, shape) is { } foreign
            )
            {
                _tracks.StartForeign(foreign, echo);
            }

            if (membership != Membership.Own)
            {
                continue;
            }

            unassigned[i] = null;
            LightOrbit? orbit = late ? null : _initiator.From(echo, shape);
            if (orbit is not null && _tracks.HasRoom)
            {
                _tracks.Start(orbit, echo);
            }
            else
            {
                _cloud = _cloud with { Loose = _cloud.Loose + 1 };
            }
        }
    }

    /// <summary>
    /// A scan that the cloud fills holds false returns all over the sky too, which association could only link into
    /// false objects. They are discarded, unless their station has joined them into a pass.
    /// </summary>
    private void RemoveClutter(Echo?[] unassigned)
    {
        int taken = unassigned.Count(echo => echo is null);
        int left = unassigned.Length - taken;
        bool fillsScan = taken >= GroupFilter.FewestReturns && left <= ClutterAllowance + taken / ReturnsPerClutter;
        if (!fillsScan || gate.HasRivals)
        {
            return;
        }

        Echo[] clutter = [.. unassigned.OfType<Echo>().Where(echo => !echo.HasTrackName)];
        _taken.UnionWith(clutter.Select(echo => echo.Sighting));
        _cloud = _cloud with { Loose = _cloud.Loose + clutter.Length };
    }

    /// <summary>Marks the cloud's returns as taken, and with them their duplicates.</summary>
    private void Take(Scan own, List<Echo> duplicates)
    {
        Echo[] ownDuplicates = [.. duplicates.Where(duplicate => own.Echoes.Any(duplicate.IsDuplicateOf))];
        _taken.UnionWith(own.Echoes.Concat(ownDuplicates).Select(echo => echo.Sighting));
        _cloud = _cloud with { Duplicates = _cloud.Duplicates + ownDuplicates.Length };
    }

    /// <summary>Gives each fragment that has just separated the number and the prior of its tracker.</summary>
    private void NumberSeparatedFragments()
    {
        for (int i = 0; i < _tracks.Count; i++)
        {
            if (_tracks[i].IsReadyForTracker)
            {
                _tracks.Disown(i, gate.IsOfRival);
            }

            Chain track = _tracks[i];
            int number = _cloud.HandedOver + 1;
            if (track.IsReadyForTracker && PriorOf(track, number) is { } prior)
            {
                _priors.Add(number, prior);
                _tracks[i] = track with { Number = number };
                _cloud = _cloud with { HandedOver = number };
            }
        }
    }

    private void UpdateGroup(Scan own)
    {
        Coverage fieldOfView = _cloud.Coverages.GetValueOrDefault(own.Station, Coverage.Usual).With(own);
        _cloud = _cloud with
        {
            Time = Epoch.Max(_cloud.Time, own.Time),
            Group = groupFilter.Update(_cloud.Group, own, fieldOfView, _cloud.Origin.Seed, _cloud.Origin.Kind),
            Coverages = _cloud.Coverages.SetItem(own.Station, fieldOfView),
        };
    }

    /// <summary>The track's orbit a second before its first return, or null if that is no valid prior.</summary>
    private Prior? PriorOf(Chain track, int number)
    {
        bool debris = _cloud.Origin.Kind == CloudKind.Breakup;
        var prior = new Prior(_cloud.NameOf(number))
        {
            State = Flight.Propagate(forces, track.Orbit.Epoch, track.Orbit.Body, track.First - 1),
            Covariance = Prior.Isotropic(PriorPositionSigma, PriorVelocitySigma),
            Ballistic = debris ? CloudShape.Ballistic : null,
            BallisticSigma = debris ? LightOrbit.BallisticSigma : null,
            Srp = debris ? CloudShape.Ballistic / 2 : null,
            SrpSigma = debris ? LightOrbit.BallisticSigma / 2 : null,
            Class = debris ? "debris" : "active",
            Origin = new($"the cloud {_cloud.Origin.Parent}", 0),
        };
        return prior.State is not null && prior.Fault() is null ? prior : null;
    }
}
