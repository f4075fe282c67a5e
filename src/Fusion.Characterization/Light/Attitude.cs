namespace Fusion.Characterization;

/// <summary>
/// How a body points: at the Earth, at the Sun, fixed among the stars, or spinning about a fixed axis.
/// </summary>
public enum AttitudeMode
{
    Nadir,
    Sun,
    Inertial,
    Spin,
}

/// <summary>A rule for how a body is turned.</summary>
public interface IAttitude
{
    /// <summary>The body's axes in GCRF when the light left it.</summary>
    Rotation Axes(in Lighting lighting);
}

/// <summary>
/// Body z toward the Earth (with y against the orbit's pole), toward the Sun, or along a fixed axis about which the
/// body may spin.
/// </summary>
public sealed record Attitude(AttitudeMode Mode) : IAttitude
{
    internal static ImmutableArray<string> ModeNames { get; } = ["nadir", "sun", "inertial", "spin"];

    /// <summary>A unit vector in GCRF.</summary>
    public Vector3d Axis { get; init; } = Vector3d.UnitZ;

    /// <summary>Of one right-handed turn, in seconds.</summary>
    public double Period { get; init; }

    /// <summary>The angle of body x from the node of its plane on the equator, at <see cref="Epoch"/>.</summary>
    public double Phase { get; init; }

    public Epoch Epoch { get; init; }

    public string ModeName => ModeNames[(int)Mode];

    public Rotation Axes(in Lighting lighting)
    {
        var (time, position, velocity) = lighting.State;
        if (Mode == AttitudeMode.Nadir)
        {
            Vector3d z = -position.Unit();
            Vector3d y = -position.Cross(velocity).Unit();
            return new(y.Cross(z), y, z);
        }

        return Mode == AttitudeMode.Sun
            ? About(lighting.ToSun, 0)
            : About(Axis, Mode == AttitudeMode.Spin ? Phase + Math.Tau * ((time - Epoch) / Period % 1) : Phase);
    }

    /// <summary>Why no body can be turned so, or null.</summary>
    public string? Fault() =>
        !Enum.IsDefined(Mode) ? "the attitude is unknown"
        : !(Math.Abs(Axis.Length - 1) < 1e-9 && double.IsFinite(Phase)) ? "the spin axis or phase is not a number"
        : Mode == AttitudeMode.Spin && Period is not (>= 0.01 and <= 1e7)
            ? "the spin period is not between 0.01 and 1e7 s"
        : null;

    internal static Rotation About(Vector3d z, double angle)
    {
        Vector3d node = Vector3d.UnitZ.Cross(z);
        node = node.Length < 1e-9 ? Vector3d.UnitX : node.Unit();
        var (sin, cos) = Math.SinCos(angle);
        Vector3d x = cos * node + sin * z.Cross(node);
        return new(x, z.Cross(x), z);
    }
}
