namespace Fusion.Web;

/// <summary>
/// The point under an object, from its <see cref="MeanEllipse"/>: good enough for a map of the world, and quick enough
/// for a whole catalogue.
/// </summary>
internal sealed record GroundPoint(double LatDeg, double LonDeg)
{
    public static GroundPoint Of(Geodetic place) =>
        new(place.Latitude / Constants.Degree, Math.IEEERemainder(place.Longitude / Constants.Degree, 360));

    /// <returns>Null if the orbit is no ellipse.</returns>
    public static GroundPoint? Under(in State<Gcrf> state, in EarthSunMoon then)
    {
        Chart chart = Chart.For(state.Position, state.Velocity);
        Equinoctial orbit = chart.Elements(state);
        return orbit.IsBound && new MeanEllipse(orbit, state) is { SemiMajorAxis: > 0 } ellipse
            ? Of(Geodetic.FromItrf(then.ToItrf * chart.Turn(ellipse.At(then.Epoch).Position)))
            : null;
    }

    /// <summary>The track from a time, over some orbits or a day at most. Negative turns go back.</summary>
    public static IEnumerable<GroundPoint> Track(State<Gcrf> state, Epoch from, double turns, Earth earth)
    {
        const int Steps = 150;
        double span = Math.Clamp(
            turns * Chart.For(state.Position, state.Velocity).Elements(state).Period,
            -Constants.Day,
            Constants.Day
        );
        return Enumerable
            .Range(0, double.IsFinite(span) ? Steps + 1 : 0)
            .Select(i => Under(state, earth.At(from + i * span / Steps)))
            .OfType<GroundPoint>();
    }
}
