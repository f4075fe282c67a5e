using System.Runtime.CompilerServices;
using static Fusion.Astrodynamics.Jit;

namespace Fusion.Astrodynamics;

/// <summary>One vector in space per lane.</summary>
internal struct LaneVector<T>
    where T : unmanaged, ILanes<T>
{
    public T X;
    public T Y;
    public T Z;

    [MethodImpl(Inline)]
    public LaneVector(T x, T y, T z)
    {
        X = x;
        Y = y;
        Z = z;
    }

    public Vector3d this[int lane]
    {
        [MethodImpl(Inline)]
        get => new(Lane(ref X, lane), Lane(ref Y, lane), Lane(ref Z, lane));
        [MethodImpl(Inline)]
        set => (Lane(ref X, lane), Lane(ref Y, lane), Lane(ref Z, lane)) = value;
    }

    [MethodImpl(Inline)]
    public static LaneVector<T> operator +(in LaneVector<T> a, in LaneVector<T> b) =>
        new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(Inline)]
    public static LaneVector<T> operator -(in LaneVector<T> a, in LaneVector<T> b) =>
        new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Inline)]
    public static LaneVector<T> operator *(T scale, in LaneVector<T> a) => new(scale * a.X, scale * a.Y, scale * a.Z);

    [MethodImpl(Inline)]
    public static LaneVector<T> All(in Vector3d v) => new(v.X, v.Y, v.Z);

    [MethodImpl(Inline)]
    public static ref double Lane(ref T lanes, int lane) => ref Unsafe.Add(ref Unsafe.As<T, double>(ref lanes), lane);

    /// <summary>This vector plus <paramref name="scale"/> times another.</summary>
    [MethodImpl(Inline)]
    public readonly LaneVector<T> Plus(T scale, in LaneVector<T> other) =>
        new(T.MultiplyAdd(scale, other.X, X), T.MultiplyAdd(scale, other.Y, Y), T.MultiplyAdd(scale, other.Z, Z));

    [MethodImpl(Inline)]
    public readonly T Dot(in LaneVector<T> other) => T.MultiplyAdd(X, other.X, T.MultiplyAdd(Y, other.Y, Z * other.Z));

    [MethodImpl(Inline)]
    public readonly T Dot(in Vector3d other) => T.MultiplyAdd(X, other.X, T.MultiplyAdd(Y, other.Y, Z * other.Z));

    [MethodImpl(Inline)]
    public readonly LaneVector<T> Cross(in LaneVector<T> other) =>
        new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);
}
