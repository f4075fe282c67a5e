namespace Fusion.Conjunctions;

/// <summary>
/// What a small impulse along the track does to a path: a change of its elements, which then drifts in longitude. So
/// it applies to any path, whatever propagates that. Oblateness changes the effect by about a hundredth.
/// </summary>
internal sealed class BurnEffect
{
    private readonly Chart _chart;
    private readonly double[] _change;

    /// <param name="known">Any state of the path without the burn.</param>
    public BurnEffect(in State<Gcrf> known, Epoch time, double deltaV)
    {
        Time = time;
        _chart = Chart.For(known.Position, known.Velocity);
        double[] before = _chart.Coordinates(known);
        before[Chart.Longitude] += before[Chart.MeanMotion] * (time - known.Epoch);
        State<Gcrf> state = _chart.ToState(before, time);
        Vector3d impulse = deltaV * Rotation.OrbitFrame(state.Position, state.Velocity).Y;
        double[] after = Chart.Near(_chart.Coordinates(state with { Velocity = state.Velocity + impulse }), before);
        _change = Matrix.Sum(after, -1, before);
        SizeChange = Math.Abs(Chart.Elements(after).SemiMajorAxis - Chart.Elements(before).SemiMajorAxis);
    }

    public Epoch Time { get; }

    /// <summary>Of the semi-major axis, in metres, without its sign.</summary>
    public double SizeChange { get; }

    public State<Gcrf> Apply(in State<Gcrf> state)
    {
        double[] elements = Matrix.Sum(_chart.Coordinates(state), 1, _change);
        elements[Chart.Longitude] += _change[Chart.MeanMotion] * (state.Epoch - Time);
        return _chart.ToState(elements, state.Epoch);
    }

    public ConjunctionObject Apply(ConjunctionObject body) =>
        body.InElements()?.CarriedTo(Apply(body.State)) is { } moved ? body.On(moved) : body;
}
