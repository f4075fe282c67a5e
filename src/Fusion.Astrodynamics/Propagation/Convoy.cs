using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics;

/// <summary>
/// A quick propagation of unrelated low objects, one to a lane, in fixed steps with no control of error. A body's
/// result does not depend on the others. It leaves out tides and relativity.
/// </summary>
/// <remarks>
/// The bodies coast under the point mass and J2. All other forces are a hundred thousand times smaller, and are given
/// as impulses at the three Gauss points of a step (Laskar and Robutel's SABA3). Drag changes slowly and its density is
/// dear, so it all comes at the middle one.
/// </remarks>
internal static class Convoy
{
    public const int StepSeconds = 300;

    /// <summary>
    /// A low orbit crosses a wave of this degree in about one step. Three impulses miss shorter ones.
    /// </summary>
    public const int HighestDegree = 21;

    /// <summary>
    /// Bounds on r / v at perigee, in seconds. Under them a step is too long, and over them wasteful.
    /// </summary>
    private const double LeastTimeScale = 810,
        MostTimeScale = 3000;

    /// <summary>In metres. Under this height drag is no longer small.</summary>
    private const double LowestPerigee = 230e3;

    /// <summary>Above this height, in metres, there is no drag.</summary>
    private const double DragCeiling = 3000e3;

    private const int Impulses = 3;

    /// <summary>The shares of a step before, between and after its Gauss points.</summary>
    private static readonly double[] Coasts =
    [
        0.5 - Math.Sqrt(0.15),
        Math.Sqrt(0.15),
        Math.Sqrt(0.15),
        0.5 - Math.Sqrt(0.15),
    ];

    private static readonly double[] ImpulseWeights = [5.0 / 18, 8.0 / 18, 5.0 / 18];

    /// <summary>Richardson's weights for leapfrog in one, two, three and four parts, which give order eight.</summary>
    private static readonly double[] Extrapolation = [-1.0 / 360, 16.0 / 45, -729.0 / 280, 1024.0 / 315];

    /// <summary>Whether a body's orbit is one that these steps suit.</summary>
    public static bool CanCarry(in Body body)
    {
        Vector3d momentum = body.Position.Cross(body.Velocity);
        double eccentricity = (body.Velocity.Cross(momentum) / EarthMu - body.Position.Unit()).Length;
        double perigee = momentum.Dot(momentum) / (EarthMu * (1 + eccentricity));
        return eccentricity < 1
            && perigee > EarthRadius + LowestPerigee
            && perigee * perigee / momentum.Length is > LeastTimeScale and < MostTimeScale;
    }

    /// <summary>Moves the bodies in place, by about <see cref="StepSeconds"/> at most, and fades what fades.</summary>
    public static void Step(ForceModel model, Epoch start, double seconds, Span<Body> bodies)
    {
        model.Cancel.ThrowIfCancellationRequested();
        if (Vector512.IsHardwareAccelerated)
        {
            Step<Lanes8>(model, start, seconds, bodies);
        }
        else if (Vector256.IsHardwareAccelerated)
        {
            Step<Lanes4>(model, start, seconds, bodies);
        }
        else
        {
            Step<Lanes2>(model, start, seconds, bodies);
        }
    }

    [MethodImpl(Jit.Kernel)]
    private static void Step<T>(ForceModel model, Epoch start, double seconds, Span<Body> bodies)
        where T : unmanaged, ILanes<T>
    {
        HarmonicSeries series = model.Gravity.Series(model.Degree, model.Order);
        ReadOnlySpan<EarthSunMoon> skies =
        [
            model.Earth.At(start + Coasts[0] * seconds),
            model.Earth.At(start + seconds / 2),
            model.Earth.At(start + (1 - Coasts[0]) * seconds),
        ];
        var central = new Central(skies[1].ToItrf.Z, model.Gravity.Mu, series.Oblateness);
        double extraAtMiddle = Math.Exp(-seconds / 2 / Body.ExtraBallisticLife);
        double thrustAtMiddle = Math.Exp(-seconds / 2 / Body.ThrustLife);
        for (; !bodies.IsEmpty; bodies = bodies[Math.Min(T.Count, bodies.Length)..])
        {
            int count = Math.Min(T.Count, bodies.Length);
            LaneVector<T> position = default;
            LaneVector<T> velocity = default;
            LaneBodies<T> block = default;
            for (int lane = 0; lane < T.Count; lane++)
            {
                ref readonly Body body = ref bodies[lane < count ? lane : 0];
                position[lane] = body.Position;
                velocity[lane] = body.Velocity;
                block.Thrust[lane] = thrustAtMiddle * body.Thrust;
                LaneVector<T>.Lane(ref block.Ballistic, lane) = body.Ballistic + extraAtMiddle * body.ExtraBallistic;
                LaneVector<T>.Lane(ref block.Srp, lane) = body.Srp;
            }

            for (int i = 0; i < Impulses; i++)
            {
                Coast(central, Coasts[i] * seconds, ref position, ref velocity);
                LaneVector<T> change = ImpulseWeights[i] * Pull(model, series, skies[i], block.Srp, position);
                if (i == 1)
                {
                    T density = Density(model, skies[i], position, count);
                    change += block.Ballistic * Perturbations<T>.Drag(density, skies[i].Spin, position, velocity);
                    change += Perturbations<T>.Thrust(block.Thrust, position, velocity);
                }

                velocity = velocity.Plus(seconds, change);
            }

            Coast(central, Coasts[Impulses] * seconds, ref position, ref velocity);
            for (int lane = 0; lane < count; lane++)
            {
                ref Body body = ref bodies[lane];
                body = body with
                {
                    Position = position[lane],
                    Velocity = velocity[lane],
                    ExtraBallistic = extraAtMiddle * extraAtMiddle * body.ExtraBallistic,
                    Thrust = thrustAtMiddle * thrustAtMiddle * body.Thrust,
                };
            }
        }
    }

    /// <summary>The harmonics, the Sun and Moon, and sunlight.</summary>
    [MethodImpl(Jit.Kernel)]
    private static LaneVector<T> Pull<T>(
        ForceModel model,
        HarmonicSeries series,
        in EarthSunMoon sky,
        T srp,
        in LaneVector<T> position
    )
        where T : unmanaged, ILanes<T>
    {
        LaneVector<T> sum = Perturbations<T>.Harmonics(series, sky.ToItrf, position);
        if (model.SunAndMoon)
        {
            sum +=
                Perturbations<T>.ThirdBody(sky.Sun, SunMu, position)
                + Perturbations<T>.ThirdBody(sky.Moon, MoonMu, position);
        }

        T sunlit = T.Min(T.Max((Shadow.Clearance(position, sky.Sun) + 1.0) * 0.5, 0.0), 1.0);
        return sum + Perturbations<T>.Sunlight(srp * sunlit, sky.Sun, position);
    }

    [MethodImpl(Jit.Kernel)]
    private static T Density<T>(ForceModel model, in EarthSunMoon sky, LaneVector<T> position, int count)
        where T : unmanaged, ILanes<T>
    {
        T density = 0.0;
        for (int lane = 0; lane < count; lane++)
        {
            if (position[lane].Length < EarthRadius + DragCeiling)
            {
                Geodetic place = Geodetic.FromItrf(sky.ToItrf * position[lane]);
                LaneVector<T>.Lane(ref density, lane) = model.Atmosphere.At(sky.Epoch, place).Density;
            }
        }

        return density;
    }

    /// <summary>Leapfrog in one to four parts, extrapolated to parts of no length.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void Coast<T>(
        in Central central,
        double seconds,
        ref LaneVector<T> position,
        ref LaneVector<T> velocity
    )
        where T : unmanaged, ILanes<T>
    {
        LaneVector<T> moved = default;
        LaneVector<T> gained = default;
        for (int parts = 1; parts <= Extrapolation.Length; parts++)
        {
            T part = seconds / parts;
            T half = seconds / parts / 2;
            LaneVector<T> place = position.Plus(half, velocity);
            LaneVector<T> speed = velocity;
            for (int i = 1; i <= parts; i++)
            {
                speed = speed.Plus(
                    part,
                    CentralGravity.Acceleration(place, central.Pole, central.Mu, central.Oblateness)
                );
                place = place.Plus(i < parts ? part : half, speed);
            }

            moved = moved.Plus(Extrapolation[parts - 1], place - position);
            gained = gained.Plus(Extrapolation[parts - 1], speed - velocity);
        }

        position += moved;
        velocity += gained;
    }

    private readonly record struct Central(Vector3d Pole, double Mu, double Oblateness);
}
