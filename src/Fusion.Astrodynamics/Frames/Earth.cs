using System.Runtime.CompilerServices;

namespace Fusion.Astrodynamics;

/// <summary>How the Earth is turned and where the Sun and Moon stand, in GCRF, at one instant.</summary>
internal readonly record struct EarthSunMoon(Epoch Epoch, Rotation ToItrf, Vector3d Spin, Vector3d Sun, Vector3d Moon);

/// <summary>
/// The turning Earth, with the Sun and Moon. All that changes slowly is worked out once an hour and interpolated, so
/// one instance should serve every object. It is safe to share between threads.
/// </summary>
public sealed class Earth(EarthOrientation orientation)
{
    private const long Hour = 3_600_000_000_000;
    private readonly Knot?[] _knots = new Knot?[1 << 14];

    /// <summary>The Earth with UT1 = UTC and no polar motion.</summary>
    public static Earth Nominal { get; } = new(EarthOrientation.None);

    public EarthOrientation Orientation { get; } = orientation;

    internal EarthSunMoon At(Epoch epoch)
    {
        var (a, b, share) = Around(epoch);
        Rotation intermediate = Blend(a.ToIntermediate, b.ToIntermediate, share);

        // Beyond the table UT1 follows UTC through its leap seconds, and such a step must not be smeared over the hour.
        double ut1MinusTai =
            Math.Abs(b.Ut1MinusTai - a.Ut1MinusTai) < 0.5
                ? double.Lerp(a.Ut1MinusTai, b.Ut1MinusTai, share)
                : Orientation.At(epoch).Ut1MinusTai;
        Rotation toItrf =
            Blend(a.PolarMotion, b.PolarMotion, share)
            * (Rotation.AboutZ(EarthOrientation.RotationAngle(epoch, ut1MinusTai)) * intermediate);
        return new(
            epoch,
            toItrf,
            Constants.EarthRotationRate * intermediate.Z,
            Blend(a.Sun, b.Sun, share),
            Blend(a.Moon, b.Moon, share)
        );
    }

    /// <summary>From GCRF to the true equator, with x at the origin of the Earth rotation angle.</summary>
    internal Rotation ToIntermediate(Epoch epoch)
    {
        var (a, b, share) = Around(epoch);
        return Blend(a.ToIntermediate, b.ToIntermediate, share);
    }

    [MethodImpl(Jit.Inline)]
    private static Vector3d Blend(Vector3d a, Vector3d b, double share) => a + share * (b - a);

    private static Rotation Blend(in Rotation a, in Rotation b, double share) =>
        new(Blend(a.X, b.X, share), Blend(a.Y, b.Y, share), Blend(a.Z, b.Z, share));

    private (Knot Before, Knot After, double Share) Around(Epoch epoch)
    {
        long hour = epoch.Floor(Hour);
        return (KnotAt(hour), KnotAt(hour + 1), (epoch.TaiNanoseconds - hour * Hour) / (double)Hour);
    }

    private Knot KnotAt(long hour)
    {
        ref Knot? slot = ref _knots[hour & (_knots.Length - 1)];
        return slot is { } known && known.Hour == hour ? known : slot = Compute(hour);
    }

    private Knot Compute(long hour)
    {
        var epoch = new Epoch(hour * Hour);
        var (toTrueOfDate, siderealOffset) = PrecessionNutation.At(epoch);
        var (poleX, poleY, ut1MinusTai) = Orientation.At(epoch);
        return new(
            hour,
            Rotation.AboutZ(siderealOffset) * toTrueOfDate,
            Rotation.AboutX(-poleY) * Rotation.AboutY(-poleX),
            ut1MinusTai,
            SunAndMoon.Sun(epoch),
            SunAndMoon.Moon(epoch)
        );
    }

    private sealed record Knot(
        long Hour,
        Rotation ToIntermediate,
        Rotation PolarMotion,
        double Ut1MinusTai,
        Vector3d Sun,
        Vector3d Moon
    );
}
