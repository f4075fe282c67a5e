using System.Runtime.CompilerServices;

namespace Fusion.Astrodynamics;

/// <summary>A change of axes. Its rows are the new axes, written in the old ones.</summary>
public readonly record struct Rotation(Vector3d X, Vector3d Y, Vector3d Z)
{
    public static Rotation Identity => new(Vector3d.UnitX, Vector3d.UnitY, Vector3d.UnitZ);

    public Vector3d this[int axis] =>
        axis == 0 ? X
        : axis == 1 ? Y
        : Z;

    [MethodImpl(Jit.Inline)]
    public static Vector3d operator *(in Rotation rotation, Vector3d v) =>
        new(rotation.X.Dot(v), rotation.Y.Dot(v), rotation.Z.Dot(v));

    /// <summary>The rotation <paramref name="first"/> followed by <paramref name="second"/>.</summary>
    public static Rotation operator *(in Rotation second, in Rotation first) =>
        new(first.Undo(second.X), first.Undo(second.Y), first.Undo(second.Z));

    public static Rotation AboutX(double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        return new(Vector3d.UnitX, new(0, cos, sin), new(0, -sin, cos));
    }

    public static Rotation AboutY(double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        return new(new(cos, 0, -sin), Vector3d.UnitY, new(sin, 0, cos));
    }

    public static Rotation AboutZ(double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        return new(new(cos, sin, 0), new(-sin, cos, 0), Vector3d.UnitZ);
    }

    /// <summary>The radial, along-track and cross-track axes of an orbit.</summary>
    public static Rotation OrbitFrame(Vector3d position, Vector3d velocity)
    {
        Vector3d radial = position.Unit();
        Vector3d cross = position.Cross(velocity).Unit();
        return new(radial, cross.Cross(radial), cross);
    }

    /// <summary>Takes a vector in the new axes back to the old ones.</summary>
    [MethodImpl(Jit.Inline)]
    public Vector3d Undo(Vector3d v) => v.X * X + v.Y * Y + v.Z * Z;

    public Rotation Inverse() => new(new(X.X, Y.X, Z.X), new(X.Y, Y.Y, Z.Y), new(X.Z, Y.Z, Z.Z));
}
