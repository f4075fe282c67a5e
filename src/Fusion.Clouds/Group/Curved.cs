namespace Fusion.Clouds;

/// <summary>
/// Coordinates that bend with an orbit: the logarithm of the radius, and the angles along and across the track, each
/// times the reference's radius so as to be in metres. A cloud that is an arc in space is nearly an ellipsoid in these.
/// </summary>
internal readonly struct Curved(in State<Gcrf> reference)
{
    private readonly Rotation _axes = Rotation.OrbitFrame(reference.Position, reference.Velocity);

    public double Radius { get; } = reference.Position.Length;

    public double[] Of(Vector3d position) =>
        _axes * position is var p
            ?
            [
                Radius * Math.Log(p.Length / Radius),
                Radius * Math.Atan2(p.Y, p.X),
                Radius * Math.Asin(Math.Clamp(p.Z / p.Length, -1, 1)),
            ]
            : [];

    /// <summary>A return's noise in these coordinates.</summary>
    public Matrix Noise(Echo echo)
    {
        Vector3d up = echo.Position.Unit(),
            ahead = _axes.Z.Cross(up).Unit();
        return (echo with { Direction = new Rotation(up, ahead, up.Cross(ahead)) * echo.Direction }).Noise();
    }

    /// <summary>H: how these coordinates change with the elements, at <paramref name="elements"/>.</summary>
    public Matrix Slope(Chart chart, double[] elements)
    {
        Curved self = this;
        return Algebra.Slope(x => self.Of(chart.ToState(x, default).Position), elements, CloudShape.Steps(elements));
    }
}
