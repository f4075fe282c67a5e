namespace Fusion.Astrodynamics;

/// <summary>Names the frame of a <see cref="State{TFrame}"/>, so that a forgotten rotation does not compile.</summary>
public interface IFrame
{
    /// <summary>From GCRF to this frame.</summary>
    static abstract Rotation Axes(Epoch epoch, Earth earth);

    /// <summary>The frame's angular velocity, in GCRF.</summary>
    static virtual Vector3d Spin(Epoch epoch, Earth earth) => Vector3d.Zero;
}

/// <summary>The inertial frame in which Fusion works.</summary>
public readonly struct Gcrf : IFrame
{
    public static Rotation Axes(Epoch epoch, Earth earth) => Rotation.Identity;
}

/// <summary>The Earth-fixed frame.</summary>
public readonly struct Itrf : IFrame
{
    public static Rotation Axes(Epoch epoch, Earth earth) => earth.At(epoch).ToItrf;

    public static Vector3d Spin(Epoch epoch, Earth earth) => earth.At(epoch).Spin;
}

/// <summary>True equator, mean equinox: the frame of SGP4.</summary>
public readonly struct Teme : IFrame
{
    public static Rotation Axes(Epoch epoch, Earth earth) =>
        Rotation.AboutZ(-PrecessionNutation.TemeOrigin(epoch)) * earth.ToIntermediate(epoch);
}

/// <summary>The mean equator and equinox of J2000.</summary>
public readonly struct Eme2000 : IFrame
{
    public static Rotation Axes(Epoch epoch, Earth earth) => PrecessionNutation.FrameBias;
}

/// <summary>The mean equator and equinox of date.</summary>
public readonly struct MeanOfDate : IFrame
{
    public static Rotation Axes(Epoch epoch, Earth earth) => PrecessionNutation.ToMeanOfDate(epoch);
}

/// <summary>The true equator and equinox of date.</summary>
public readonly struct TrueOfDate : IFrame
{
    public static Rotation Axes(Epoch epoch, Earth earth) => PrecessionNutation.At(epoch).ToTrueOfDate;
}

/// <summary>A position (m) and velocity (m/s) at one instant, in one frame.</summary>
public readonly record struct State<TFrame>(Epoch Epoch, Vector3d Position, Vector3d Velocity)
    where TFrame : IFrame
{
    public State<TOther> To<TOther>(Earth earth)
        where TOther : IFrame
    {
        Rotation from = TFrame.Axes(Epoch, earth);
        Rotation to = TOther.Axes(Epoch, earth);
        Vector3d position = from.Undo(Position);
        Vector3d velocity =
            from.Undo(Velocity) + (TFrame.Spin(Epoch, earth) - TOther.Spin(Epoch, earth)).Cross(position);
        return new(Epoch, to * position, to * velocity);
    }
}
