namespace Fusion.Tracking;

/// <summary>Rough two-body orbits through a pass, good enough for least squares to start from.</summary>
internal static class OrbitGuess
{
    /// <summary>Three positions, or three directions, are the fewest that fix an orbit.</summary>
    public const int FewestPoints = 3;

    /// <summary>A pass is thinned to this many points, since a guess needs no more.</summary>
    private const int MostPoints = 12;

    /// <summary>Each of this many first positions is paired with each of as many last ones.</summary>
    private const int PointsAtEachEnd = 3;

    /// <summary>Shooting stops within this many metres of its target, or fails after this many shots.</summary>
    private const double ShootingTolerance = 1,
        MostShots = 20;

    /// <summary>
    /// The range search's first grid is centred on this range (m), and reaches from 160 to 220,000 km.
    /// </summary>
    private const double CentralRange = 6e6;

    /// <summary>The grids of the range search, each about the best cell of the one before.</summary>
    private const int GridLevels = 7;

    private static readonly Grid FirstGrid = new(LogRangeReach: 3.6, Columns: 36, RateReach: 1.3, Rows: 10);

    /// <summary>
    /// From positions: Lambert's problem by shooting, for several pairs of points far apart in the pass. The orbit that
    /// best meets two thirds of the points wins, so an outlier cannot lead.
    /// </summary>
    public static State<Gcrf>? FromPositions(IEnumerable<LineOfSight> pass, Epoch at)
    {
        LineOfSight[] points = Thin([.. pass.Where(point => point.Position is not null)]);
        int ends = Math.Min(PointsAtEachEnd, (points.Length + 1) / 2);
        return Enumerable
            .Range(0, ends * ends)
            .Select(pair => SolveLambert(points[pair / ends], points[^(1 + pair % ends)]))
            .OfType<State<Gcrf>>()
            .OrderBy(state => TwoThirdsMiss(state, points))
            .Select(state => (State<Gcrf>?)PropagateTwoBody(state, at))
            .FirstOrDefault();
    }

    /// <summary>
    /// From directions: a search over the two unknown ranges at the ends of the pass, as in Gooding's method, for the
    /// orbit that best meets the directions between them and is not more eccentric than it need be. It narrows on the
    /// best cell of a grid, so it cannot diverge.
    /// </summary>
    public static State<Gcrf>? FromDirections(IEnumerable<LineOfSight> pass, Epoch at)
    {
        LineOfSight[] points = Thin([.. pass.Where(point => point.Direction is not null)]);
        if (points.Length < FewestPoints || points[^1].Time == points[0].Time)
        {
            return null;
        }

        var best = new Trial(Math.Log(CentralRange), Rate: 0, State: null, Cost: double.MaxValue);
        Grid grid = FirstGrid;
        for (int level = 0; level < GridLevels; level++)
        {
            best = BestOnGrid(grid, best, points);

            // The first grid is finer in range than the later ones, so the search narrows faster after it.
            double rangeNarrowing = level == 0 ? 8 : 2.5;
            grid = new(grid.LogRangeReach / rangeNarrowing, Columns: 5, grid.RateReach / 2.5, Rows: 5);
        }

        return best.State is { } found ? PropagateTwoBody(found, at) : null;
    }

    public static State<Gcrf> PropagateTwoBody(State<Gcrf> state, Epoch to)
    {
        Chart chart = Chart.For(state.Position, state.Velocity);
        double[] elements = chart.Coordinates(state);
        elements[Chart.Longitude] += elements[Chart.MeanMotion] * (to - state.Epoch);
        return chart.ToState(elements, to);
    }

    public static LineOfSight[] Thin(LineOfSight[] points, int most = MostPoints) =>
        points.Length <= most
            ? points
            : [.. Enumerable.Range(0, most).Select(i => points[i * (points.Length - 1) / (most - 1)])];

    private static double TwoThirdsMiss(State<Gcrf> state, LineOfSight[] points) =>
        points
            .Select(point => (PropagateTwoBody(state, point.Time).Position - point.Position!.Value).Length)
            .Order()
            .ElementAt((points.Length * 2 - 1) / 3);

    private static Trial BestOnGrid(Grid grid, Trial centre, LineOfSight[] points)
    {
        Trial best = centre;
        for (int column = -grid.Columns; column <= grid.Columns; column++)
        {
            for (int row = -grid.Rows; row <= grid.Rows; row++)
            {
                double logRange = centre.LogRange + grid.LogRangeReach * column / grid.Columns;
                double rate = centre.Rate + grid.RateReach * row / grid.Rows;
                if (OrbitAtRange(points[0], points[^1], Math.Exp(logRange), rate) is not { } state)
                {
                    continue;
                }

                double cost = Cost(state, points);
                if (cost < best.Cost)
                {
                    best = new(logRange, rate, state, cost);
                }
            }
        }

        return best;
    }

    /// <summary>The orbit through two directions, for a mean range and a <see cref="Trial.Rate"/>.</summary>
    private static State<Gcrf>? OrbitAtRange(in LineOfSight first, in LineOfSight last, double range, double rate)
    {
        double circularSpeed = Math.Sqrt(Constants.EarthMu / (Constants.EarthRadius + range));
        double halfChange = rate * circularSpeed * (last.Time - first.Time) / 2;
        return Math.Abs(halfChange) < range
            ? SolveLambert(first with { Distance = range - halfChange }, last with { Distance = range + halfChange })
            : null;
    }

    /// <summary>A χ² of the eccentricity, plus a loss for each direction.</summary>
    private static double Cost(State<Gcrf> state, LineOfSight[] points)
    {
        Equinoctial orbit = Chart.For(state.Position, state.Velocity).Elements(state);
        if (orbit.PerigeeRadius < Constants.EarthRadius + Flight.Reentry)
        {
            return double.MaxValue;
        }

        return Math.Pow(orbit.Eccentricity / OrbitFamily.Any.EccentricitySigma, 2)
            + points.Sum(point => DirectionLoss(state, point));
    }

    /// <summary>A Cauchy loss: half the squared miss within some three sigmas, and only logarithmic beyond.</summary>
    private static double DirectionLoss(State<Gcrf> state, in LineOfSight point)
    {
        Vector3d lineOfSight = PropagateTwoBody(state, point.Time).Position - point.Site.Position;
        double sigmas = lineOfSight.AngleTo(point.Direction!.Value) / point.AngleSigma;
        return 5 * Math.Log(1 + Math.Pow(sigmas, 2) / 10);
    }

    /// <summary>
    /// The bound orbit from one position to another, less than a quarter of a revolution on; or null.
    /// </summary>
    private static State<Gcrf>? SolveLambert(LineOfSight first, LineOfSight last)
    {
        Vector3d from = first.Position!.Value;
        Vector3d to = last.Position!.Value;
        double seconds = last.Time - first.Time;

        // The Lagrange coefficients of a circular orbit, r = f r₀ + g v₀, give the first shot and each correction.
        double meanMotion = Equinoctial.MeanMotion((from.Length + to.Length) / 2);
        double f = Math.Cos(meanMotion * seconds);
        double g = Math.Sin(meanMotion * seconds) / meanMotion;
        var state = new State<Gcrf>(first.Time, from, (to - f * from) / g);
        for (int shot = 0; shot < MostShots && Chart.For(from, state.Velocity).Elements(state).IsBound; shot++)
        {
            Vector3d miss = to - PropagateTwoBody(state, last.Time).Position;
            if (miss.Length < ShootingTolerance)
            {
                return state;
            }

            state = state with { Velocity = state.Velocity + miss / g };
        }

        return null;
    }

    /// <summary>How far a grid reaches either side of its centre in each unknown, and in how many steps.</summary>
    private readonly record struct Grid(double LogRangeReach, int Columns, double RateReach, int Rows);

    /// <summary>One cell of the range search.</summary>
    /// <param name="LogRange">The logarithm of the mean range.</param>
    /// <param name="Rate">The mean range rate over the local circular speed.</param>
    private readonly record struct Trial(double LogRange, double Rate, State<Gcrf>? State, double Cost);
}
