namespace Fusion.Clouds;

/// <summary>
/// Coordinates that bend with an orbit: the logarithm of the radius, and the angles along and across the track, each
/// times the reference's radius so as to be in metres. A cloud that is an arc in space is nearly an ellipsoid in these.
/// </summary>
internal readonly struct CurvilinearFrame(in State<Gcrf> reference)
{
    public const int Radial = 0;
    public const int AlongTrack = 1;
    public const int CrossTrack = 2;

    private readonly Rotation _axes = Rotation.OrbitFrame(reference.Position, reference.Velocity);

    public double Radius { get; } = reference.Position.Length;

    /// <summary>The radial, along-track and cross-track coordinates of a position in GCRF.</summary>
    public double[] Of(Vector3d position)
    {
        Vector3d local = _axes * position;
        double radial = Radius * Math.Log(local.Length / Radius);
        double alongTrack = Radius * Math.Atan2(local.Y, local.X);
        double crossTrack = Radius * Math.Asin(Math.Clamp(local.Z / local.Length, -1, 1));
        return [radial, alongTrack, crossTrack];
    }

    /// <summary>A return's noise in these coordinates.</summary>
    public Matrix Noise(Echo echo)
    {
        Vector3d up = echo.Position.Unit();
        Vector3d ahead = _axes.Z.Cross(up).Unit();
        var axesAtReturn = new Rotation(up, ahead, up.Cross(ahead));
        return (echo with { Direction = axesAtReturn * echo.Direction }).Noise();
    }

    /// <summary>H: how these coordinates change with the elements, at <paramref name="elements"/>.</summary>
    public Matrix Jacobian(Chart chart, double[] elements)
    {
        CurvilinearFrame self = this;
        return Algebra.Jacobian(x => self.Of(chart.ToState(x, default).Position), elements, CloudShape.Steps(elements));
    }
}
