namespace Fusion.Tracking;

/// <summary>
/// Initial orbit determination from one pass that gives positions: a two-body guess, refined by the filter under a
/// diffuse prior. <see cref="TrackletStart"/> starts from directions alone.
/// </summary>
internal static class InitialOrbit
{
    /// <summary>
    /// The diffuse prior's sigmas: of the mean motion as a share of itself, of h and k, of p and q, and of the
    /// longitude.
    /// </summary>
    private const double MeanMotionShare = 0.3,
        EccentricitySigma = 0.4,
        PlaneSigma = 0.5,
        LongitudeSigma = 1;

    /// <summary>
    /// A pass has fixed an orbit only if it has at least halved the diffuse prior's sigma of mean motion.
    /// </summary>
    private const double FixedMeanMotionShare = 0.15;

    /// <summary>A short arc's perigee is poorly known, so it may lie as low as this, in Earth radii.</summary>
    private const double LowestPerigee = 0.8;

    public static double[] DiffuseSigmas(double meanMotion) =>
        [MeanMotionShare * meanMotion, EccentricitySigma, EccentricitySigma, PlaneSigma, PlaneSigma, LongitudeSigma];

    /// <summary>Null if the pass cannot fix an orbit, as with directions alone, or range and Doppler alone.</summary>
    public static PassUpdate? FromPositions(TrackingModel model, Prior prior, ImmutableArray<Sighting> pass)
    {
        if (Guess(pass, model.Forces.Earth) is not { } guess)
        {
            return null;
        }

        Chart chart = Chart.For(guess.Position, guess.Velocity);
        Equinoctial orbit = chart.Elements(guess);
        if (!orbit.IsBound)
        {
            return null;
        }

        Gaussian diffuse = Gaussian.Independent(
            [orbit.N, 0, 0, orbit.P, orbit.Q, orbit.Lambda],
            DiffuseSigmas(orbit.N)
        );
        PassUpdate? update = Fit(model, prior, pass, chart, diffuse, chart.Coordinates(guess));
        return update is not null && IsFixed(update.Fit.Update.Posterior) ? update : null;
    }

    /// <summary>The step that begins an orbit from what is assumed of its elements at the end of a pass.</summary>
    /// <param name="guess">The elements at which the fit begins.</param>
    public static PassUpdate? Fit(
        TrackingModel model,
        Prior prior,
        ImmutableArray<Sighting> pass,
        Chart chart,
        Gaussian assumed,
        double[] guess
    )
    {
        model = model.For(pass);
        Belief start = prior.Start(model, pass[^1].Time, chart, assumed).PreparedFor(pass);
        Gaussian state = start.Merged();
        var measurements = new PassMeasurements(model.ForcesFor(start), start, state, pass);
        BatchFit? fit = IteratedUpdate.Run(model.Filter, measurements, state, [.. guess, .. state.Mean[Chart.Orbit..]]);
        return fit is null ? null : PassUpdate.Begin(start, measurements, fit);
    }

    /// <summary>The same start, with its pass linearized about a better estimate.</summary>
    public static PassUpdate? Relinearize(TrackingModel model, PassUpdate first, Gaussian about) =>
        IteratedUpdate.About(model.Filter, first.Measurements, first.Start.Merged(), about) is { } fit
            ? PassUpdate.Begin(first.Start, first.Measurements, fit)
            : null;

    /// <summary>A two-body state at the end of the pass.</summary>
    private static State<Gcrf>? Guess(ImmutableArray<Sighting> pass, Earth earth)
    {
        Epoch end = pass[^1].Time;
        if (pass.LastOrDefault(sighting => sighting.Observation.Orbit is not null) is { } given)
        {
            return OrbitGuess.PropagateTwoBody(given.Observation.Orbit!.At(given.Time), end);
        }

        LineOfSight[] points = [.. pass.Select(sighting => LineOfSight.Of(sighting, earth))];
        bool located = points.Count(point => point.Position is not null) >= OrbitGuess.FewestPoints;
        return located ? OrbitGuess.FromPositions(points, end) : null;
    }

    private static bool IsFixed(Gaussian state) =>
        Chart.Elements(state.Mean) is { IsBound: true } orbit
        && state.Sigma(Chart.MeanMotion) < FixedMeanMotionShare * orbit.N
        && orbit.ApogeeRadius > Constants.EarthRadius + Flight.Reentry
        && orbit.PerigeeRadius > LowestPerigee * Constants.EarthRadius;
}
