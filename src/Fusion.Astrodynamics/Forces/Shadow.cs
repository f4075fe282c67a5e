using System.Runtime.CompilerServices;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics;

/// <summary>The conical shadow of a spherical Earth, with its penumbra.</summary>
internal static class Shadow
{
    /// <summary>The share of the Sun's disc that is seen from a position.</summary>
    public static double SunlitShare(Vector3d position, Vector3d sun)
    {
        Lanes1 clearance = Clearance(LaneVector<Lanes1>.All(position), sun);
        double u = Math.Clamp(LaneVector<Lanes1>.Lane(ref clearance, 0), -1, 1);
        return 0.5 + u * (0.75 - 0.25 * u * u);
    }

    /// <summary>
    /// How far the Sun's centre stands above the Earth's limb, in solar radii when near it: under −1 is umbra and over
    /// 1 full light. It is smooth everywhere.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    internal static T Clearance<T>(in LaneVector<T> position, in Vector3d sun)
        where T : unmanaged, ILanes<T>
    {
        LaneVector<T> toSun = LaneVector<T>.All(sun) - position;
        T radius2 = position.Dot(position);
        T toLimb = T.Sqrt(T.Max(radius2 - EarthRadius * EarthRadius, 0.0));
        return T.MultiplyAdd(toLimb, T.Sqrt(toSun.Dot(toSun)), position.Dot(toSun)) * (1 / (EarthRadius * SunRadius));
    }

    /// <summary>The mean sunlit share while the clearance moves evenly from one value to another.</summary>
    [MethodImpl(Jit.Inline)]
    internal static T MeanShare<T>(T from, T to)
        where T : unmanaged, ILanes<T>
    {
        T low = T.Min(from, to) - 1e-4;
        T high = T.Max(from, to) + 1e-4;
        return (Integral(high) - Integral(low)) / (high - low);
    }

    [MethodImpl(Jit.Inline)]
    private static T Integral<T>(T clearance)
        where T : unmanaged, ILanes<T>
    {
        T u = T.Min(T.Max(clearance, -1.0), 1.0);
        T u2 = u * u;
        return T.MultiplyAdd(u2, T.MultiplyAdd(u2, -0.0625, 0.375), u * 0.5) + T.Max(clearance - 1.0, 0.0);
    }
}
