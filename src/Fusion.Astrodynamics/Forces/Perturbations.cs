using System.Runtime.CompilerServices;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics;

/// <summary>The properties of one block of bodies, a body to a lane.</summary>
internal struct LaneBodies<T>
    where T : unmanaged, ILanes<T>
{
    public T Ballistic;
    public T ExtraBallistic;
    public T Srp;
    public LaneVector<T> Thrust;
}

/// <summary>The small forces, in GCRF, for a block of lanes at one instant.</summary>
internal static class Perturbations<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Jit.Kernel)]
    public static LaneVector<T> Harmonics(HarmonicSeries series, in Rotation toItrf, in LaneVector<T> position)
    {
        LaneVector<T> pull = series.Acceleration(
            new LaneVector<T>(position.Dot(toItrf.X), position.Dot(toItrf.Y), position.Dot(toItrf.Z))
        );
        Rotation back = toItrf.Inverse();
        return new(pull.Dot(back.X), pull.Dot(back.Y), pull.Dot(back.Z));
    }

    /// <summary>A distant mass's pull on the object, less its pull on the Earth.</summary>
    [MethodImpl(Jit.Kernel)]
    public static LaneVector<T> ThirdBody(in Vector3d body, double mu, in LaneVector<T> position)
    {
        LaneVector<T> toBody = LaneVector<T>.All(body) - position;
        T distance2 = toBody.Dot(toBody);
        double fromEarth = body.Length;
        return LaneVector<T>
            .All(-mu / (fromEarth * fromEarth * fromEarth) * body)
            .Plus(mu / (distance2 * T.Sqrt(distance2)), toBody);
    }

    /// <summary>The pull of the bulge that a distant mass raises on the solid Earth, with Love number 0.30.</summary>
    [MethodImpl(Jit.Kernel)]
    public static LaneVector<T> Tide(in Vector3d body, double mu, in LaneVector<T> position)
    {
        double distance = body.Length;
        const double radius5 = EarthRadius * EarthRadius * EarthRadius * EarthRadius * EarthRadius;
        double strength = 1.5 * 0.30 * mu * radius5 / (distance * distance * distance);
        Vector3d direction = body / distance;
        T inverse2 = 1.0 / position.Dot(position);
        T along = position.Dot(direction);
        T scale = inverse2 * inverse2 * T.Sqrt(inverse2) * strength;
        return (scale * (1.0 - along * along * inverse2 * 5.0) * position).Plus(
            scale * along * 2.0,
            LaneVector<T>.All(direction)
        );
    }

    /// <summary>The Schwarzschild term (IERS Conventions 2010, eq. 10.12).</summary>
    [MethodImpl(Jit.Kernel)]
    public static LaneVector<T> Relativity(in LaneVector<T> position, in LaneVector<T> velocity)
    {
        T inverse = 1.0 / T.Sqrt(position.Dot(position));
        T scale = inverse * inverse * inverse * (EarthMu / (SpeedOfLight * SpeedOfLight));
        return (scale * (inverse * (4 * EarthMu) - velocity.Dot(velocity)) * position).Plus(
            scale * position.Dot(velocity) * 4.0,
            velocity
        );
    }

    [MethodImpl(Jit.Inline)]
    public static LaneVector<T> TidesAndRelativity(
        in EarthSunMoon sky,
        in LaneVector<T> position,
        in LaneVector<T> velocity
    ) => Tide(sky.Sun, SunMu, position) + Tide(sky.Moon, MoonMu, position) + Relativity(position, velocity);

    /// <summary>Drag per unit of Cd·A/m, in an atmosphere that turns with the Earth.</summary>
    [MethodImpl(Jit.Kernel)]
    public static LaneVector<T> Drag(T density, in Vector3d spin, in LaneVector<T> position, in LaneVector<T> velocity)
    {
        LaneVector<T> wind = velocity - LaneVector<T>.All(spin).Cross(position);
        return density * T.Sqrt(wind.Dot(wind)) * -0.5 * wind;
    }

    /// <summary>Sunlight on a sphere.</summary>
    /// <param name="srp">Cr·A/m times the sunlit share.</param>
    [MethodImpl(Jit.Kernel)]
    public static LaneVector<T> Sunlight(T srp, in Vector3d sun, in LaneVector<T> position)
    {
        LaneVector<T> away = position - LaneVector<T>.All(sun);
        T distance2 = away.Dot(away);
        return srp * (SolarPressure * AstronomicalUnit * AstronomicalUnit) / (distance2 * T.Sqrt(distance2)) * away;
    }

    /// <param name="thrust">Radial, along-track and cross-track.</param>
    [MethodImpl(Jit.Kernel)]
    public static LaneVector<T> Thrust(in LaneVector<T> thrust, in LaneVector<T> position, in LaneVector<T> velocity)
    {
        LaneVector<T> momentum = position.Cross(velocity);
        T perRadius = 1.0 / T.Sqrt(position.Dot(position));
        T perMomentum = 1.0 / T.Sqrt(momentum.Dot(momentum));
        return (thrust.X * perRadius * position)
            .Plus(thrust.Y * perRadius * perMomentum, momentum.Cross(position))
            .Plus(thrust.Z * perMomentum, momentum);
    }

    /// <summary>
    /// The height above the ellipsoid to first order in the flattening: good to 40 m, and far better in differences.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static T RoughAltitude(in LaneVector<T> position, in Vector3d pole)
    {
        T radius2 = position.Dot(position);
        T z = position.Dot(pole);
        return T.MultiplyAdd(z * z / radius2, EarthRadius * EarthFlattening, T.Sqrt(radius2) - EarthRadius);
    }
}
