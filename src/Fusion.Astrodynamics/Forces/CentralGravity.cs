using System.Runtime.CompilerServices;

namespace Fusion.Astrodynamics;

/// <summary>
/// The point mass and J2: all but a hundred-thousandth of the force on a low orbit, and cheap enough to iterate on.
/// </summary>
internal static class CentralGravity
{
    /// <param name="oblateness">(3/2) J2 GM R².</param>
    [MethodImpl(Jit.Inline)]
    public static LaneVector<T> Acceleration<T>(
        in LaneVector<T> position,
        in Vector3d pole,
        double mu,
        double oblateness
    )
        where T : unmanaged, ILanes<T> =>
        Acceleration(position, 1.0 / T.Sqrt(position.Dot(position)), pole, mu, oblateness);

    /// <param name="inverse">One over the distance.</param>
    [MethodImpl(Jit.Inline)]
    public static LaneVector<T> Acceleration<T>(
        in LaneVector<T> position,
        T inverse,
        in Vector3d pole,
        double mu,
        double oblateness
    )
        where T : unmanaged, ILanes<T>
    {
        T inverse2 = inverse * inverse;
        T inverse3 = inverse2 * inverse;
        T z = position.Dot(pole);
        T bulge = inverse3 * inverse2 * oblateness;
        T radial = T.MultiplyAdd(bulge, T.MultiplyAdd(z * z, inverse2 * 5.0, -1.0), inverse3 * -mu);
        T axial = bulge * z * -2.0;
        return new(
            T.MultiplyAdd(radial, position.X, axial * pole.X),
            T.MultiplyAdd(radial, position.Y, axial * pole.Y),
            T.MultiplyAdd(radial, position.Z, axial * pole.Z)
        );
    }
}
