namespace Fusion.Tracking;

/// <summary>
/// Initial orbit determination from one pass: a two-body guess, refined by the filter under a diffuse prior.
/// </summary>
internal static class InitialOrbit
{
    /// <summary>
    /// The diffuse prior's sigmas: of the mean motion as a share of itself, of p and q, and of the longitude.
    /// </summary>
    private const double MeanMotionShare = 0.3,
        PlaneSigma = 0.5,
        LongitudeSigma = 1;

    /// <summary>
    /// A pass has fixed an orbit only if it has at least halved the diffuse prior's sigma of mean motion.
    /// </summary>
    private const double FixedMeanMotionShare = 0.15;

    /// <summary>A short arc's perigee is poorly known, so it may lie as low as this, in Earth radii.</summary>
    private const double LowestPerigee = 0.8;

    /// <summary>
    /// Most orbits are near circular, and some are far from it. A short arc of angles cannot tell, so both are tried
    /// and later passes choose.
    /// </summary>
    private static readonly double[] EccentricitySigmas = [0.01, 0.4];

    /// <summary>
    /// The orbits that the pass could be on; none if it cannot fix one, as with range and Doppler alone.
    /// </summary>
    public static IEnumerable<PassUpdate> Candidates(TrackingModel model, Prior prior, ImmutableArray<Sighting> pass)
    {
        model = model.For(pass);
        foreach (var (guess, eccentricitySigma) in Guesses(pass, model.Forces.Earth))
        {
            if (guess is { } state && Refine(model, prior, pass, state, eccentricitySigma) is { } update)
            {
                yield return update;
            }
        }
    }

    /// <summary>The same start, with its pass linearized about a better estimate.</summary>
    public static PassUpdate? Relinearize(TrackingModel model, PassUpdate first, Gaussian about) =>
        IteratedUpdate.About(model.Filter, first.Measurements, first.Start.Merged(), about) is { } fit
            ? PassUpdate.Begin(first.Start, first.Measurements, fit)
            : null;

    /// <summary>
    /// Two-body states at the end of the pass, each with the prior on eccentricity to refine it under.
    /// </summary>
    private static IEnumerable<(State<Gcrf>? State, double EccentricitySigma)> Guesses(
        ImmutableArray<Sighting> pass,
        Earth earth
    )
    {
        Epoch end = pass[^1].Time;
        LineOfSight[] points = [.. pass.Select(sighting => LineOfSight.Of(sighting, earth))];
        double anyEccentricity = EccentricitySigmas[^1];
        if (pass.LastOrDefault(sighting => sighting.Observation.Orbit is not null) is { } given)
        {
            return [(OrbitGuess.PropagateTwoBody(given.Observation.Orbit!.At(given.Time), end), anyEccentricity)];
        }

        if (points.Count(point => point.Position is not null) >= OrbitGuess.FewestPoints)
        {
            return [(OrbitGuess.FromPositions(points, end), anyEccentricity)];
        }

        return EccentricitySigmas.Select(sigma => (OrbitGuess.FromDirections(points, end, sigma), sigma));
    }

    private static PassUpdate? Refine(
        TrackingModel model,
        Prior prior,
        ImmutableArray<Sighting> pass,
        State<Gcrf> guess,
        double eccentricitySigma
    )
    {
        Chart chart = Chart.For(guess.Position, guess.Velocity);
        Equinoctial orbit = chart.Elements(guess);
        if (!orbit.IsBound)
        {
            return null;
        }

        Gaussian aboutCircular = Gaussian.Independent(
            [orbit.N, 0, 0, orbit.P, orbit.Q, orbit.Lambda],
            [MeanMotionShare * orbit.N, eccentricitySigma, eccentricitySigma, PlaneSigma, PlaneSigma, LongitudeSigma]
        );
        Belief diffuse = prior.Start(model, guess.Epoch, chart, aboutCircular).PreparedFor(pass);
        Gaussian state = diffuse.Merged();
        var measurements = new PassMeasurements(model.ForcesFor(diffuse), diffuse, state, pass);
        double[] start = [.. chart.Coordinates(guess), .. state.Mean[Chart.Orbit..]];
        BatchFit? fit = IteratedUpdate.Run(model.Filter, measurements, state, start);
        return fit is not null && IsFixed(fit.Update.Posterior) ? PassUpdate.Begin(diffuse, measurements, fit) : null;
    }

    private static bool IsFixed(Gaussian state) =>
        Chart.Elements(state.Mean) is { IsBound: true } orbit
        && state.Sigma(Chart.MeanMotion) < FixedMeanMotionShare * orbit.N
        && orbit.ApogeeRadius > Constants.EarthRadius + Flight.Reentry
        && orbit.PerigeeRadius > LowestPerigee * Constants.EarthRadius;
}
