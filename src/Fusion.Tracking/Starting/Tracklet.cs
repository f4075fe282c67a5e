namespace Fusion.Tracking;

/// <summary>
/// One station's pass with directions, made ready for initial orbit determination: its outliers dropped, its points
/// reduced to three normal places, and the orbits that it allows mapped.
/// </summary>
internal sealed class Tracklet
{
    /// <summary>Three places hold a pass's direction, rate and curvature.</summary>
    private const int PlaceCount = 3;

    /// <summary>The first guess is searched for with this many points, so that one outlier cannot lead.</summary>
    private const int GuessPoints = 5;

    /// <summary>The reweighted fit has settled by then.</summary>
    private const int FitRounds = 6;

    /// <summary>A point with a number that is this many sigmas off is an outlier, as in the filter.</summary>
    private const double OutlierSigmas = 4.5;

    /// <summary>A pass that scatters this many times its station's sigma measures nothing.</summary>
    private const double LargestScatter = 6;

    /// <summary>
    /// With this much scatter an end point is suspected, and it goes if that lowers the scatter as much.
    /// </summary>
    private const double SuspectScatter = 2;

    /// <summary>The sigma of a normal distribution over its median absolute value.</summary>
    private const double SigmaPerMedian = 1.48;

    /// <summary>The share of an angle's sigma that a whole pass has in common, from its stars and its clock.</summary>
    private const double CommonAngleShare = 0.5;

    /// <summary>The same for a range, in metres: the troposphere's delay is not taken out.</summary>
    private const double CommonRangeError = 20;

    /// <summary>Holds the fit near the first guess in what the pass does not measure.</summary>
    private static readonly double[] GuessSigmas = [0.1, 300, 0.1, 0.1, 0.01, 0.01];

    private static long s_made;

    private Tracklet(Station station, ShortArc arc, AdmissibleRegion region, double scatter)
    {
        Arc = arc;
        Region = region;
        Scatter = scatter;
        CommonErrors = new(arc.Rows, 3);
        double angleError = double.Hypot(station.AngleBiasSigma, CommonAngleShare * station.AngleSigma!.Value);
        int row = 0;
        foreach (NormalPlace place in arc.Places)
        {
            CommonErrors[row++, 0] = angleError / place.AngleSigma;
            CommonErrors[row++, 1] = angleError / place.AngleSigma;
            if (place.Distance is not null)
            {
                CommonErrors[row++, 2] = double.Hypot(station.RangeBiasSigma, CommonRangeError) / place.DistanceSigma;
            }
        }
    }

    /// <summary>Tells it from every other in this process. No result depends on its value.</summary>
    public long Id { get; } = Interlocked.Increment(ref s_made);

    public ShortArc Arc { get; }

    public Epoch Time => Arc.Time;

    public AdmissibleRegion Region { get; }

    /// <summary>The factor, at least 1, by which its points scatter more than their station says.</summary>
    public double Scatter { get; }

    /// <summary>The root of the errors that its places share, in their sigmas.</summary>
    public Matrix CommonErrors { get; }

    /// <summary>What <see cref="ArcSearch"/> has found for sets of tracklets that end with this one.</summary>
    public Dictionary<string, ArcSolution[]> Solved { get; } = [];

    /// <summary>One for each station that gives three directions or more on some orbit, in time order.</summary>
    public static Tracklet[] In(ImmutableArray<Sighting> pass, Earth earth) =>
        [
            .. pass.Select(sighting => LineOfSight.Of(sighting, earth))
                .Where(point => point.Direction is not null)
                .GroupBy(point => point.Sighting.Receiver.Name)
                .Select(points => Cleanest([.. points], earth))
                .OfType<Tracklet>()
                .OrderBy(tracklet => tracklet.Time),
        ];

    /// <summary>The guess goes through the end points, so an outlier there shows only once it is left out.</summary>
    private static Tracklet? Cleanest(LineOfSight[] points, Earth earth)
    {
        Tracklet? whole = Of(points, earth);
        if (whole?.Scatter < SuspectScatter || points.Length <= OrbitGuess.FewestPoints + 1)
        {
            return whole;
        }

        Tracklet? cut = new[] { Of(points[1..], earth), Of(points[..^1], earth) }.MinBy(one =>
            one?.Scatter ?? LargestScatter
        );
        return whole is null || SuspectScatter * cut?.Scatter < whole.Scatter ? cut : whole;
    }

    private static Tracklet? Of(LineOfSight[] points, Earth earth)
    {
        LineOfSight middle = points[points.Length / 2];
        bool ranged = points.Count(point => point.Position is not null) >= OrbitGuess.FewestPoints;
        State<Gcrf>? guess = ranged
            ? OrbitGuess.FromPositions(points, middle.Time)
            : OrbitGuess.FromDirections(OrbitGuess.Thin(points, GuessPoints), middle.Time);
        if (guess is not { } state)
        {
            return null;
        }

        // The coordinates are taken about the guess, since the middle point may be an outlier.
        NormalPlace[] seen = [.. points.Select(point => PlaceOf(point, earth))];
        Vector3d toward = (state.Position - middle.Site.Position).Unit();
        var whole = new ShortArc(
            seen,
            new(middle.Time, middle.Site.Position, toward, 0, null, 0),
            middle.Site.Velocity
        );
        double[] fitted = FitRobustly(whole, whole.CoordinatesOf(state));
        state = whole.StateOf(fitted);
        double[] misses = whole.Misses(state);
        double limit = OutlierSigmas * RobustScatter(misses);
        int[] kept = [.. Enumerable.Range(0, seen.Length).Zip(WorstMisses(seen, misses)).Where(IsKept).Select(Index)];
        double scatter = ScatterOf(whole.With([.. kept.Select(i => seen[i])]).Misses(state));
        if (kept.Length < OrbitGuess.FewestPoints || !(scatter < LargestScatter))
        {
            return null;
        }

        IEnumerable<NormalPlace> places = kept.Index()
            .GroupBy(pair => PlaceCount * (2 * pair.Index + 1) / (2 * kept.Length), pair => seen[pair.Item])
            .Select(group => Average([.. group], state, middle.Sighting.Receiver, scatter, earth));
        ShortArc arc = whole.With([.. places]);
        var region = new AdmissibleRegion(arc, fitted);
        return region.Cells.Count == 0 ? null : new(middle.Sighting.Receiver, arc, region, scatter);

        bool IsKept((int Index, double Miss) point) => point.Miss < limit;

        static int Index((int Index, double Miss) point) => point.Index;
    }

    private static NormalPlace PlaceOf(LineOfSight point, Earth earth)
    {
        Station station = point.Sighting.Receiver;
        Vector3d direction = point.Direction!.Value;
        if (station.StellarAberration && point.Sighting.Observation.RightAscension is not null)
        {
            direction = (direction + PassMeasurements.Aberration(earth, point.Time)).Unit();
        }

        // A bistatic path is turned into a distance with the direction, and so takes on its error.
        double distanceSigma =
            station.RangeSigma + (point.Sighting.Transmitter is null ? 0 : point.Distance * point.AngleSigma) ?? 0;
        return new(point.Time, point.Site.Position, direction, point.AngleSigma, point.Distance, distanceSigma);
    }

    /// <summary>Least squares, reweighted for a Cauchy loss.</summary>
    private static double[] FitRobustly(ShortArc arc, double[] guess)
    {
        Gaussian prior = Gaussian.Independent(guess, GuessSigmas);
        double[] y = guess;
        for (int round = 0; round < FitRounds; round++)
        {
            LinearModel model = arc.Linearize(y);
            double knee = OutlierSigmas / 2 * RobustScatter(model.Value);
            double[] sigmas = [.. model.Value.Select(miss => double.Hypot(1, miss / knee))];
            y = new Evidence(model, [.. model.Value.Select(miss => -miss)], sigmas).Apply(prior).Posterior.Mean;
        }

        return y;
    }

    private static double RobustScatter(double[] misses) =>
        Math.Max(1, SigmaPerMedian * misses.Select(Math.Abs).Order().ElementAt(misses.Length / 2));

    private static double ScatterOf(double[] misses) =>
        Math.Max(1, Math.Sqrt(Matrix.Dot(misses, misses) / Math.Max(1, misses.Length - ShortArc.Angles)));

    private static IEnumerable<double> WorstMisses(NormalPlace[] places, double[] misses)
    {
        int row = 0;
        foreach (NormalPlace place in places)
        {
            yield return misses[row..(row + place.Rows)].Max(Math.Abs);
            row += place.Rows;
        }
    }

    /// <summary>The fitted orbit at the points' mean time, plus their mean residual.</summary>
    private static NormalPlace Average(
        NormalPlace[] points,
        State<Gcrf> fitted,
        Station station,
        double scatter,
        Earth earth
    )
    {
        Epoch time = points[0].Time + points.Average(point => point.Time - points[0].Time);
        Vector3d site = Site.Of(station, earth.At(time)).Position;
        Vector3d sight = ShortArc.Sight(fitted, time, site);
        Vector3d direction = sight.Unit();
        List<double> excesses = [];
        foreach (NormalPlace point in points)
        {
            Vector3d computed = ShortArc.Sight(fitted, point.Time, point.Site);
            direction += (point.Direction - computed.Unit()) / points.Length;
            excesses.AddRange(point.Distance is { } distance ? [distance - computed.Length] : []);
        }

        return new(
            time,
            site,
            direction.Unit(),
            scatter * points[0].AngleSigma / Math.Sqrt(points.Length),
            excesses.Count == 0 ? null : sight.Length + excesses.Average(),
            scatter * points.Max(point => point.DistanceSigma) / Math.Sqrt(Math.Max(1, excesses.Count))
        );
    }
}
