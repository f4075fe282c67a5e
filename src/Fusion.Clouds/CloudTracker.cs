namespace Fusion.Clouds;

/// <summary>Returns for one fragment's tracker, and its prior if the tracker is new.</summary>
public sealed record HandOver(string Object, Prior? Prior, ImmutableList<Sighting> Sightings);

/// <summary>
/// A cloud after some returns, with those that it did not take and the fragments that are ready for trackers.
/// </summary>
/// <param name="Left">The sightings that are not the cloud's, in the order given.</param>
public sealed record CloudStep(Cloud Cloud, ImmutableArray<Sighting> Left, ImmutableArray<HandOver> HandOvers);

/// <summary>
/// The pure step of one cloud: it takes its own returns from the untagged ones, follows them as a group and as chains,
/// and hands fragments over.
/// </summary>
public sealed class CloudTracker(CloudModel model)
{
    /// <summary>
    /// A return within this squared distance is the cloud's. The farthest fragment of an explosion lies at about 160.
    /// </summary>
    internal const double Reach = 200;

    private const double Hour = 3600;
    private const int MostRecords = 72;

    private readonly GroupFilter _filter = new(model);
    private readonly Territories _territories = new(model.Forces);

    /// <param name="rivals">Other clouds, which will be offered what this one leaves.</param>
    public CloudStep Step(Cloud cloud, IReadOnlyList<Sighting> sightings, IReadOnlyList<CloudOrigin> rivals)
    {
        CloudOrigin origin = cloud.Origin;
        List<Scan> scans = Scan.Of(
            sightings.Where(s => s.Time > origin.Time && s.Time - origin.Time < CloudOrigin.Life),
            model.Forces.Earth
        );
        Dictionary<Echo, Vector3d> headings = Snapshots.Headings(scans);
        var (chains, seeds) = (new Chains(cloud.Chains, model.Forces), new Seeds(origin, model.Forces));
        var outline = new Outline(cloud.Group.Shape, model.Forces);
        HashSet<Sighting> taken = new(ReferenceEqualityComparer.Instance);
        Dictionary<int, Prior> priors = [];
        int seed = origin.Parent.Aggregate(17, (hash, letter) => unchecked(31 * hash + letter));
        foreach (Scan scan in scans)
        {
            if (
                Math.Floor((scan.Time - origin.Time) / Hour) > Math.Floor((cloud.Time - origin.Time) / Hour)
                && cloud.Time > origin.Time
                && cloud.History.LastOrDefault()?.Time != cloud.Time
            )
            {
                cloud = Sharpen(cloud with { Chains = [.. chains.All] });
            }

            outline = ReferenceEquals(outline.Start, cloud.Group.Shape)
                ? outline
                : new(cloud.Group.Shape, model.Forces);
            ILookup<bool, Echo> repeated = scan
                .Echoes.Index()
                .ToLookup(
                    e => e.Index > 0 && e.Item.Sighting.CompareTo(scan.Echoes[e.Index - 1].Sighting) == 0,
                    e => e.Item
                );
            Echo[] all = [.. repeated[false]];
            Echo?[] free = [.. all];
            chains.Prune(scan.Time);
            chains.Extend(scan, free, members: true);
            chains.Extend(scan, free, members: false);
            for (int i = 0; i < free.Length; i++)
            {
                if (free[i] is { } echo && outline.At(scan.Time) is var shape && Claims(echo, shape))
                {
                    free[i] = null;
                    bool begun =
                        scan.Time >= cloud.Time && seeds.From(echo, shape) is { } orbit && chains.Begin(orbit, echo);
                    cloud = begun ? cloud : cloud with { Loose = cloud.Loose + 1 };
                }
            }

            // A scan that the cloud fills holds false returns all over the sky too, which later steps could only chain
            // into false objects.
            if (
                free.Count(echo => echo is null) is var filled
                && filled >= GroupFilter.FewestReturns
                && free.Length - filled <= 2 + filled / 8
                && rivals.Count == 0
            )
            {
                Echo[] strays = [.. free.OfType<Echo>().Where(echo => echo.Sighting.Observation.Track.Length == 0)];
                taken.UnionWith(strays.Select(echo => echo.Sighting));
                cloud = cloud with { Loose = cloud.Loose + strays.Length };
            }

            Scan own = scan with { Echoes = [.. all.Where((_, i) => free[i] is null)] };
            if (own.Echoes.IsEmpty)
            {
                continue;
            }

            Echo[] copies =
            [
                .. repeated[true].Where(copy => own.Echoes.Any(echo => echo.Sighting.CompareTo(copy.Sighting) == 0)),
            ];
            taken.UnionWith(own.Echoes.Concat(copies).Select(echo => echo.Sighting));
            Coverage coverage = cloud.Coverages.GetValueOrDefault(scan.Station, Coverage.Usual).With(own);
            int handed = cloud.HandedOver;
            chains.Change(chain =>
                chain is { Number: 0, IsMember: true, Clear: >= Chain.ClearToHandOver }
                && PriorOf(cloud, chain, handed + 1) is { } prior
                && priors.TryAdd(++handed, prior)
                    ? chain with
                    {
                        Number = handed,
                    }
                    : chain
            );
            cloud = cloud with
            {
                Time = Epoch.Max(cloud.Time, scan.Time),
                Group = _filter.Update(cloud.Group, own, coverage, seed),
                Coverages = cloud.Coverages.SetItem(scan.Station, coverage),
                Duplicates = cloud.Duplicates + copies.Length,
                HandedOver = handed,
            };
        }

        ImmutableArray<HandOver> given =
        [
            .. chains
                .All.Concat(chains.Ended)
                .Where(chain => chain.Number > 0 && !chain.Held.IsEmpty)
                .OrderBy(chain => chain.Number)
                .Select(chain => new HandOver(
                    cloud.NameOf(chain.Number),
                    priors.GetValueOrDefault(chain.Number),
                    chain.Held
                )),
        ];
        chains.Change(chain => chain.Number > 0 ? chain with { Held = [] } : chain);
        return new(
            cloud with
            {
                Chains = [.. chains.All],
                Loose = cloud.Loose + chains.Dropped,
            },
            [.. sightings.Where(sighting => !taken.Contains(sighting))],
            given
        );

        // Rivals are compared as all were before any was seen, so that the order in which they act does not matter.
        bool Claims(Echo echo, CloudShape shape) =>
            (
                shape.Measure(echo.Position).Distance2 < Reach
                || (origin.Kind == CloudKind.Deployment && Unseen(origin, echo, shape.Epoch).Distance2 < Reach)
            )
            && (
                !headings.TryGetValue(echo, out Vector3d heading)
                || origin.KeepsPace(heading - shape.Abreast(echo.Position).State.Velocity)
            )
            && rivals.All(rival =>
                rival.Time >= shape.Epoch
                || Unseen(rival, echo, shape.Epoch).Cost >= Unseen(origin, echo, shape.Epoch).Cost
            );

        (double Distance2, double Cost) Unseen(CloudOrigin of, Echo echo, Epoch time) =>
            _territories.At(of, time).Measure(echo.Position);
    }

    /// <summary>
    /// Keeps a record, and lets the members' orbits put the group's centroid and extent right. A group that was never
    /// seen whole is only flown on.
    /// </summary>
    private Cloud Sharpen(Cloud cloud)
    {
        CloudRecord now = cloud.Now;
        CloudShape shape =
            cloud.Group.Returns > 0
                ? CloudEstimate.Of(cloud.Origin, now, cloud.Time, model.Forces).Shape
                : cloud.Group.Shape.At(cloud.Time, model.Forces);
        return cloud with
        {
            History = (cloud.History.Count == MostRecords ? cloud.History.RemoveAt(0) : cloud.History).Add(now),
            Group = cloud.Group with { Shape = shape },
        };
    }

    /// <summary>
    /// The chain's orbit before its first return, made so much vaguer that the tracker can be given the same returns
    /// without counting them twice.
    /// </summary>
    private Prior? PriorOf(Cloud cloud, Chain chain, int number)
    {
        bool debris = cloud.Origin.Kind == CloudKind.Breakup;
        var prior = new Prior(cloud.NameOf(number))
        {
            State = Flight.Propagate(model.Forces, chain.Orbit.Epoch, chain.Orbit.Body, chain.First - 1),
            Covariance = Prior.Isotropic(3000, 20),
            Ballistic = debris ? CloudShape.Ballistic : null,
            BallisticSigma = debris ? LightOrbit.BallisticSigma : null,
            Srp = debris ? CloudShape.Ballistic / 2 : null,
            SrpSigma = debris ? LightOrbit.BallisticSigma / 2 : null,
            Class = debris ? "debris" : "active",
            Origin = new($"the cloud {cloud.Origin.Parent}", 0),
        };
        return prior.State is not null && prior.Fault() is null ? prior : null;
    }
}
