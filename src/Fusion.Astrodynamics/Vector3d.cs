using System.Runtime.CompilerServices;

namespace Fusion.Astrodynamics;

/// <summary>A vector in space.</summary>
public readonly record struct Vector3d(double X, double Y, double Z)
{
    public static Vector3d Zero => default;

    public static Vector3d UnitX => new(1, 0, 0);

    public static Vector3d UnitY => new(0, 1, 0);

    public static Vector3d UnitZ => new(0, 0, 1);

    public double Length => Math.Sqrt(Dot(this));

    public bool IsFinite => double.IsFinite(X + Y + Z);

    public double this[int axis] =>
        axis == 0 ? X
        : axis == 1 ? Y
        : Z;

    [MethodImpl(Jit.Inline)]
    public static Vector3d operator +(Vector3d a, Vector3d b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(Jit.Inline)]
    public static Vector3d operator -(Vector3d a, Vector3d b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Jit.Inline)]
    public static Vector3d operator -(Vector3d a) => new(-a.X, -a.Y, -a.Z);

    [MethodImpl(Jit.Inline)]
    public static Vector3d operator *(double scale, Vector3d a) => new(scale * a.X, scale * a.Y, scale * a.Z);

    [MethodImpl(Jit.Inline)]
    public static Vector3d operator /(Vector3d a, double divisor) => 1 / divisor * a;

    /// <summary>The unit vector at a longitude (or right ascension) and latitude (or declination).</summary>
    public static Vector3d FromSpherical(double longitude, double latitude)
    {
        var (sinLongitude, cosLongitude) = Math.SinCos(longitude);
        var (sinLatitude, cosLatitude) = Math.SinCos(latitude);
        return new(cosLatitude * cosLongitude, cosLatitude * sinLongitude, sinLatitude);
    }

    public Vector3d Unit() => this / Length;

    [MethodImpl(Jit.Inline)]
    public double Dot(Vector3d other) => X * other.X + Y * other.Y + Z * other.Z;

    [MethodImpl(Jit.Inline)]
    public Vector3d Cross(Vector3d other) =>
        new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);

    public double AngleTo(Vector3d other) => Math.Atan2(Cross(other).Length, Dot(other));
}
