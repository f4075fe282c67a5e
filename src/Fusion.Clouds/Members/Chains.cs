namespace Fusion.Clouds;

/// <summary>Returns that are taken to be of one fragment, and the orbit through them.</summary>
/// <param name="First">When the first was received.</param>
internal sealed record Chain(LightOrbit Orbit, Epoch First)
{
    /// <summary>With this many returns a chain is a member of the cloud.</summary>
    public const int HitsToConfirm = 4;

    /// <summary>
    /// With this many that no other return could have stood in for, a member has separated, and gets a tracker.
    /// </summary>
    public const int ClearToHandOver = 8;

    public int Hits { get; init; } = 1;

    public int Clear { get; init; }

    /// <summary>The number in its tracker's name; zero until it is handed over.</summary>
    public int Number { get; init; }

    /// <summary>The returns that no tracker has yet.</summary>
    public ImmutableList<Sighting> Held { get; init; } = [];

    public bool IsMember => Hits >= HitsToConfirm;

    /// <summary>One pass may leave the drag below zero, and in low air a forecast would then climb away.</summary>
    public Member Member =>
        new(Number, Orbit.Epoch, Orbit.Body with { Ballistic = Math.Max(Orbit.Body.Ballistic, 0.01) });
}

/// <summary>
/// Links each scan's returns to a cloud's chains. It lives for one step of the cloud, and is not to be shared between
/// threads.
/// </summary>
internal sealed class Chains(IEnumerable<Chain> chains, ForceModel forces)
{
    /// <summary>
    /// The squared gate, which an honest return fails once in 60,000 times; and the widest prediction that is still
    /// used, in metres.
    /// </summary>
    public const double Gate = 25,
        Vaguest = 100e3;

    /// <summary>The seconds for which a chain that is not yet a member waits for its next return.</summary>
    private const double Patience = 100;

    private const int MostTentative = 5000,
        MostHeld = 500;

    private readonly List<Link> _links = [.. chains.Select(chain => new Link(chain, forces))];

    public IEnumerable<Chain> All => _links.Select(link => link.Chain);

    /// <summary>The returns of the chains that have ended, and were never handed over.</summary>
    public long Dropped { get; private set; }

    /// <summary>Members whose trackers must still be given returns, though their chains have ended.</summary>
    public List<Chain> Ended { get; } = [];

    /// <summary>
    /// Each return that a course's gate holds, with −2 ln of its likelihood, and the course's prediction.
    /// </summary>
    public static List<(int Echo, double Cost, LightOrbit Predicted)> Candidates(
        Course course,
        Scan scan,
        IReadOnlyList<Echo?> echoes,
        double vaguest
    )
    {
        List<(int, double, LightOrbit)> found = [];
        if (
            course.StateAt(scan.Time) is not { } state
            || (state.Position - scan.Site.Position).Dot(scan.Site.ToLocal.Z) < -vaguest
        )
        {
            return found;
        }

        LightOrbit? predicted = null;
        for (int i = 0; i < echoes.Count; i++)
        {
            if (
                echoes[i] is { } echo
                && (echo.Position - state.Position).Length is var gap
                && gap < 5 * vaguest
                && (predicted ??= course.At(scan.Time)) is { } orbit
                && orbit.PositionSigma is var sigma
                && sigma < vaguest
                && gap * gap < Gate * (sigma * sigma + echo.Across + echo.Along) + 1e4
                && orbit.MissRoot(echo) is var root
                && root.Length2(orbit.Miss(echo).Values()) is < Gate and var distance2
            )
            {
                found.Add((i, distance2 + 2 * root.LogDiagonal(3), orbit));
            }
        }

        return found;
    }

    /// <summary>
    /// Gives returns to the members, or to the other chains: the likeliest pairs first, and one return to a chain.
    /// Those taken become null.
    /// </summary>
    public void Extend(Scan scan, Echo?[] echoes, bool members)
    {
        List<(Link Link, int Echo, double Cost, LightOrbit Predicted, bool Alone)> pairs = [];
        foreach (
            Link link in _links.Where(link =>
                link.Chain.IsMember == members && (members || scan.Time > link.Chain.Orbit.Epoch)
            )
        )
        {
            var found = Candidates(link.Course, scan, echoes, Vaguest);
            pairs.AddRange(found.Select(pair => (link, pair.Echo, pair.Cost, pair.Predicted, found.Count == 1)));
        }

        HashSet<Link> served = [];
        foreach (var (link, index, _, predicted, alone) in pairs.OrderBy(pair => pair.Cost))
        {
            if (echoes[index] is { } echo && served.Add(link))
            {
                // A late return goes to the tracker, which can go back for it. This filter cannot.
                Chain chain = link.Chain with { Held = link.Chain.Held.Add(echo.Sighting) };
                echoes[index] = null;
                link.Chain =
                    scan.Time <= chain.Orbit.Epoch
                        ? chain
                        : chain with
                        {
                            Orbit = predicted.With(echo),
                            Hits = chain.Hits + 1,
                            Clear = chain.Clear + (alone ? 1 : 0),
                        };
                if (!members && link.Chain.IsMember)
                {
                    Merge(link);
                }
            }
        }
    }

    /// <summary>False if there are too many already.</summary>
    public bool Begin(LightOrbit orbit, Echo echo)
    {
        bool room = _links.Count < MostTentative || _links.Count(link => !link.Chain.IsMember) < MostTentative;
        _links.AddRange(room ? [new(new(orbit, orbit.Epoch) { Held = [echo.Sighting] }, forces)] : []);
        return room;
    }

    /// <summary>
    /// Ends the chains that found no more returns, those that have come down, and those that never separate.
    /// </summary>
    public void Prune(Epoch now) =>
        _links.RemoveAll(link =>
        {
            Chain chain = link.Chain;
            bool ends = chain.IsMember
                ? (now > chain.Orbit.Epoch && link.Course.StateAt(now) is null)
                    || (chain.Number == 0 && chain.Held.Count > MostHeld)
                : now - chain.Orbit.Epoch > Patience;
            Dropped += ends && chain.Number == 0 ? chain.Held.Count : 0;
            Ended.AddRange(ends && chain.Number > 0 ? [chain] : []);
            return ends;
        });

    public void Change(Func<Chain, Chain> change) => _links.ForEach(link => link.Chain = change(link.Chain));

    /// <summary>
    /// A new member that is an old one found again goes on under the old one's name. Two that were seen side by side
    /// are never one.
    /// </summary>
    private void Merge(Link fresh)
    {
        Chain young = fresh.Chain;
        var (old, distance2) = _links
            .Where(link => link != fresh && link.Chain.IsMember && link.Chain.Orbit.Epoch < young.First)
            .Select(link => (Link: link, Distance2: Apart(link.Course, young.Orbit)))
            .DefaultIfEmpty((fresh, double.MaxValue))
            .MinBy(pair => pair.Item2);
        if (distance2 < 40)
        {
            old.Chain = old.Chain with
            {
                Orbit = young.Orbit,
                Hits = old.Chain.Hits + young.Hits,
                Held = old.Chain.Held.AddRange(young.Held),
            };
            _links.Remove(fresh);
        }
    }

    /// <summary>
    /// The squared distance between two orbits, in elements, allowing for more error along the track than the filter
    /// knows of.
    /// </summary>
    private static double Apart(Course old, LightOrbit young)
    {
        if (
            old.StateAt(young.Epoch) is not { } state
            || (state.Position - young.State.Position).Length > 20 * Vaguest
            || old.At(young.Epoch) is not { } predicted
        )
        {
            return double.MaxValue;
        }

        Chart chart = Chart.For(state.Position, state.Velocity);
        double[] x = chart.Coordinates(state),
            gap = Matrix.Sum(Chart.Near(chart.Coordinates(young.State), x), -1, x);
        double span = young.Epoch - old.Start.Epoch,
            slip = 2e-5 + 2e-8 * span;
        Matrix sum = (9 * CloudShape.FromCartesian(chart, state).Carry(predicted.Covariance.Block(0, 0, 6, 6)))
            .Add(1, CloudShape.FromCartesian(chart, young.State).Carry(young.Covariance.Block(0, 0, 6, 6)))
            .Add(1, Matrix.Diagonal(5e-5 * x[0], 5e-5, 5e-5, 5e-5, 5e-5, slip).Gram());
        return sum.Cholesky().Length2(gap) is var distance2 && double.IsFinite(distance2) ? distance2 : double.MaxValue;
    }

    private sealed class Link(Chain chain, ForceModel forces)
    {
        private Course? _course;

        public Chain Chain { get; set; } = chain;

        public Course Course =>
            ReferenceEquals(_course?.Start, Chain.Orbit) ? _course : _course = new(Chain.Orbit, forces);
    }
}
