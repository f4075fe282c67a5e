namespace Fusion.Tracking;

/// <summary>Rough two-body orbits through a pass, good enough for least squares to start from.</summary>
internal static class OrbitGuess
{
    private const int MostPoints = 12;

    /// <summary>
    /// From positions: Lambert's problem by shooting, for several pairs of points far apart in the pass. The orbit with
    /// the least median miss wins, so a wild point cannot lead.
    /// </summary>
    public static State<Gcrf>? FromPositions(IEnumerable<Glimpse> glimpses, Epoch at)
    {
        Glimpse[] points = Thin([.. glimpses.Where(glimpse => glimpse.Position is not null)]);
        int ends = Math.Min(3, (points.Length + 1) / 2);
        return Enumerable
            .Range(0, ends * ends)
            .Select(i => Through(points[i / ends], points[^(1 + i % ends)]))
            .OfType<State<Gcrf>>()
            .OrderBy(state =>
                points
                    .Select(point => (Coast(state, point.Time).Position - point.Position!.Value).Length)
                    .Order()
                    .ElementAt((points.Length * 2 - 1) / 3)
            )
            .Select(state => (State<Gcrf>?)Coast(state, at))
            .FirstOrDefault();
    }

    /// <summary>
    /// From directions: a search over the two unknown ranges at the ends of the pass, as in Gooding's method, for the
    /// orbit that best meets the directions between them and is not more eccentric than it need be. It narrows on the
    /// best cell of a grid, so it cannot diverge.
    /// </summary>
    public static State<Gcrf>? FromDirections(IEnumerable<Glimpse> glimpses, Epoch at, double eccentricitySigma)
    {
        Glimpse[] points = Thin([.. glimpses.Where(glimpse => glimpse.Direction is not null)]);
        if (points.Length < 3 || points[^1].Time == points[0].Time)
        {
            return null;
        }

        // The unknowns are the logarithm of the mean range, and the mean range rate over the local circular speed.
        double span = points[^1].Time - points[0].Time;
        (double Cost, double LogRange, double Rate, State<Gcrf>? State) best = (
            double.MaxValue,
            Math.Log(6e6),
            0,
            null
        );
        for (
            var (level, width, height) = (0, 3.6, 1.3);
            level < 7;
            (level, width, height) = (level + 1, width / (level == 0 ? 8 : 2.5), height / 2.5)
        )
        {
            var (_, logRange, rate, _) = best;
            int columns = level == 0 ? 36 : 5,
                rows = level == 0 ? 10 : 5;
            for (int i = -columns; i <= columns; i++)
            {
                for (int j = -rows; j <= rows; j++)
                {
                    double u = logRange + width * i / columns,
                        v = rate + height * j / rows,
                        range = Math.Exp(u);
                    double change = v * Math.Sqrt(Constants.EarthMu / (Constants.EarthRadius + range)) * span / 2;
                    if (
                        Math.Abs(change) < range
                        && Through(
                            points[0] with
                            {
                                Distance = range - change,
                            },
                            points[^1] with
                            {
                                Distance = range + change,
                            }
                        )
                            is { } state
                        && Cost(state, points, eccentricitySigma) is var cost
                        && cost < best.Cost
                    )
                    {
                        best = (cost, u, v, state);
                    }
                }
            }
        }

        return best.State is { } found ? Coast(found, at) : null;
    }

    private static double Cost(State<Gcrf> state, Glimpse[] points, double eccentricitySigma)
    {
        Equinoctial orbit = Chart.For(state.Position, state.Velocity).Elements(state);
        return orbit.PerigeeRadius < Constants.EarthRadius + Flight.Reentry
            ? double.MaxValue
            : Math.Pow(orbit.Eccentricity / eccentricitySigma, 2)
                + points.Sum(point =>
                    5
                    * Math.Log(
                        1
                            + Math.Pow(
                                (Coast(state, point.Time).Position - point.Site.Position).AngleTo(
                                    point.Direction!.Value
                                ) / point.AngleSigma,
                                2
                            ) / 10
                    )
                );
    }

    private static Glimpse[] Thin(Glimpse[] points) =>
        points.Length <= MostPoints
            ? points
            : [.. Enumerable.Range(0, MostPoints).Select(i => points[i * (points.Length - 1) / (MostPoints - 1)])];

    public static State<Gcrf> Coast(State<Gcrf> state, Epoch to)
    {
        Chart chart = Chart.For(state.Position, state.Velocity);
        double[] x = chart.Coordinates(state);
        x[Chart.Longitude] += x[Chart.MeanMotion] * (to - state.Epoch);
        return chart.ToState(x, to);
    }

    /// <summary>The bound orbit from one position to another, less than a quarter of a turn on; or null.</summary>
    private static State<Gcrf>? Through(Glimpse first, Glimpse last)
    {
        Vector3d from = first.Position!.Value,
            to = last.Position!.Value;
        double span = last.Time - first.Time,
            rate = Equinoctial.MeanMotion((from.Length + to.Length) / 2),
            reach = Math.Sin(rate * span) / rate;
        var state = new State<Gcrf>(first.Time, from, (to - Math.Cos(rate * span) * from) / reach);
        for (int i = 0; i < 20 && Chart.For(from, state.Velocity).Elements(state).IsBound; i++)
        {
            Vector3d miss = to - Coast(state, last.Time).Position;
            if (miss.Length < 1)
            {
                return state;
            }

            state = state with { Velocity = state.Velocity + miss / reach };
        }

        return null;
    }
}
