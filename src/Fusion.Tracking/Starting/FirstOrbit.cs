namespace Fusion.Tracking;

/// <summary>
/// Starts an orbit from one pass: a rough guess, refined by the filter under a prior that says little.
/// </summary>
internal static class FirstOrbit
{
    /// <summary>
    /// Most orbits are near circular, and some are far from it. A short arc cannot tell, so both are tried and later
    /// passes choose.
    /// </summary>
    private static readonly double[] EccentricitySigmas = [0.01, 0.4];

    /// <summary>
    /// The orbits that the pass could be on; none if it cannot fix one, as with range and Doppler alone.
    /// </summary>
    public static IEnumerable<PassUpdate> Candidates(TrackingModel model, Prior prior, ImmutableArray<Sighting> pass)
    {
        model = model.For(pass);
        Glimpse[] glimpses = [.. pass.Select(sighting => Glimpse.Of(sighting, model.Forces.Earth))];
        State<Gcrf>? given = pass.LastOrDefault(s => s.Observation.Orbit is not null) is { } last
            ? OrbitGuess.Coast(last.Observation.Orbit!.At(last.Time), pass[^1].Time)
            : null;
        bool located = given is not null || glimpses.Count(glimpse => glimpse.Position is not null) >= 3;
        foreach (double sigma in located ? EccentricitySigmas[^1..] : EccentricitySigmas)
        {
            State<Gcrf>? guess = given
                ?? (
                    located
                        ? OrbitGuess.FromPositions(glimpses, pass[^1].Time)
                        : OrbitGuess.FromDirections(glimpses, pass[^1].Time, sigma)
                );
            if (
                guess is not { } state
                || Chart.For(state.Position, state.Velocity) is var chart && !chart.Elements(state).IsBound
            )
            {
                continue;
            }

            double[] x = chart.Coordinates(state);
            Belief vague = prior
                .Start(
                    model,
                    state.Epoch,
                    chart,
                    Gaussian.Independent([x[0], 0, 0, x[3], x[4], x[5]], [0.3 * x[0], sigma, sigma, 0.5, 0.5, 1])
                )
                .Expecting(pass);
            Gaussian wide = vague.Merged();
            var measurements = new PassMeasurements(model.ForcesFor(vague), vague, wide, pass);
            if (
                IteratedUpdate.Run(model.Filter, measurements, wide, [.. x, .. wide.Mean[Chart.Orbit..]]) is { } fit
                && IsFixed(fit.Update.Posterior)
                && PassUpdate.Begin(vague, measurements, fit) is { } update
            )
            {
                yield return update;
            }
        }
    }

    /// <summary>The same start, with its pass made linear about a better estimate.</summary>
    public static PassUpdate? Again(TrackingModel model, PassUpdate first, Gaussian about) =>
        IteratedUpdate.About(model.Filter, first.Measurements, first.Start.Merged(), about) is { } fit
            ? PassUpdate.Begin(first.Start, first.Measurements, fit)
            : null;

    private static bool IsFixed(Gaussian state) =>
        Chart.Elements(state.Mean) is { IsBound: true } orbit
        && state.Sigma(Chart.MeanMotion) < 0.15 * orbit.N
        && orbit.ApogeeRadius > Constants.EarthRadius + Flight.Reentry
        && orbit.PerigeeRadius > 0.8 * Constants.EarthRadius;
}
