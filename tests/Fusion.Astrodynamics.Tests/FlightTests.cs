using CsCheck;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics.Tests;

public class FlightTests
{
    private static readonly Epoch Start = Epoch.Parse("2019-07-26T00:00:00Z");
    private static readonly ForceModel Full = new(
        Earth.Nominal,
        GravityField.Egm96,
        new DensityTable(SpaceWeather.Moderate)
    )
    {
        Degree = 12,
        Order = 12,
        TidesAndRelativity = true,
    };
    private static readonly ForceModel PointMass = Full with
    {
        Degree = 0,
        Order = 0,
        SunAndMoon = false,
        TidesAndRelativity = false,
    };

    private static readonly Gen<Equinoctial> Orbits = Gen.Select(
        Gen.Int[300, 36000],
        Gen.Int[0, 75],
        Gen.Int[0, 170],
        Gen.Int[0, 359],
        Gen.Int[0, 359],
        Gen.Int[0, 359],
        (perigee, e, i, node, argument, anomaly) =>
            Equinoctial.FromKeplerian(
                (EarthRadius + (e % 2 == 0 ? perigee : 300 + perigee / 50) * 1e3) / (1 - e / 100.0),
                e / 100.0,
                i * Degree,
                node * Degree,
                argument * Degree,
                anomaly * Degree
            )
    );

    [Fact]
    public void Elements_come_back_from_their_state() =>
        Orbits.Holds(orbit =>
            Assert.Equal(
                0,
                (Equinoctial.From(orbit.ToState(Start)).ToState(Start).Position - orbit.ToState(Start).Position).Length,
                1e-4
            )
        );

    [Fact]
    public void Impulse_gradients_are_the_derivatives_of_the_elements() =>
        Orbits.Holds(orbit =>
        {
            var (_, position, velocity) = orbit.ToState(Start);
            Vector3d[] gradients = new Vector3d[6];
            Vector3d push = new(3e-3, -5e-3, 4e-3);
            orbit.ImpulseGradients(position, velocity, gradients);
            Equinoctial a = Equinoctial.From(position, velocity + push),
                b = Equinoctial.From(position, velocity - push);
            double[] differences =
            [
                a.N - b.N,
                a.H - b.H,
                a.K - b.K,
                a.P - b.P,
                a.Q - b.Q,
                Angles.Signed(a.Lambda - b.Lambda),
            ];
            Assert.All(differences, (difference, i) =>
                Assert.Equal(difference / 2, gradients[i].Dot(push), 1e-5 * gradients[i].Length * push.Length + 1e-13)
            );
        });

    [Fact]
    public void With_a_point_mass_it_follows_Kepler_for_a_day_either_way() =>
        Gen.Select(Orbits, Gen.Bool)
            .Holds(
                given =>
                {
                    double span = given.Item2 ? Day : -Day;
                    Assert.Equal(
                        0,
                        (
                            Flight.Propagate(PointMass, Start, BodyOn(given.Item1), Start + span)!.Value.Position
                            - given.Item1.After(span).ToState(Start).Position
                        ).Length,
                        0.02
                    );
                },
                cases: 60
            );

    [Fact]
    public void States_inside_a_step_are_as_good_as_the_tolerance() =>
        Orbits.Holds(
            orbit =>
            {
                Flight flight = Flight.Begin(PointMass, Start, BodyOn(orbit));
                var state = new State<Gcrf>[1];
                for (double time = 0; time < 6000; time += 371)
                {
                    Assert.True(flight.Sample(Start + time, Start + 6000, state));
                    Assert.Equal(
                        0,
                        (state[0].Position - orbit.After(time).ToState(Start).Position).Length,
                        10 * PointMass.Tolerance
                    );
                }
            },
            cases: 40
        );

    [Theory, InlineData(2), InlineData(4), InlineData(8)]
    public void Every_lane_width_gives_the_scalar_answer(int lanes) =>
        Gen.Select(Orbits, Gen.Int[2, 17])
            .Holds(
                given =>
                {
                    // The spread reaches past the distance at which a lane looks its air up for itself.
                    Body[] bodies =
                    [
                        .. Enumerable
                            .Range(0, given.Item2)
                            .Select(i =>
                                BodyOn(given.Item1.After(0.3 * i)) with
                                {
                                    Ballistic = 0.002 * i,
                                    Srp = 0.02,
                                    Thrust = new(0, 1e-7 * i, 0),
                                }
                            ),
                    ];
                    Flight scalar = Flight.Begin(Full, Start, bodies, 1),
                        wide = Flight.Begin(Full, Start, bodies, lanes);
                    Assert.True(scalar.FlyTo(Start + 7200) && wide.FlyTo(Start + 7200));
                    Assert.All(bodies, (_, i) => Assert.Equal(0, (scalar[i].Position - wide[i].Position).Length, 1e-3));
                },
                cases: 12
            );

    /// <summary>Half a day's drag moves these by up to kilometres, and the table of density is good to 1 %.</summary>
    [Fact]
    public void A_coarse_model_keeps_within_its_tolerance_and_a_thousandth_of_the_drag() =>
        Orbits.Holds(
            orbit =>
            {
                ForceModel fine = Full with { Degree = 30, Order = 30 };
                ForceModel coarse = fine with { Tolerance = 1e-3 };
                Body dragged = BodyOn(orbit) with { Ballistic = 0.02 };
                double drag = (End(fine, dragged) - End(fine, BodyOn(orbit))).Length;
                Assert.Equal(0, (End(coarse, dragged) - End(fine, dragged)).Length, 200 * 1e-3 + drag / 1000);

                static Vector3d End(ForceModel model, Body body) =>
                    Flight.Propagate(model, Start, body, Start + Day / 2)!.Value.Position;
            },
            cases: 60
        );

    /// <summary>The bounds are those of a coarse model's ordinary steps.</summary>
    [Theory, InlineData(21), InlineData(36)]
    public void A_coast_ends_as_near_though_its_steps_are_longer(int degree) =>
        Orbits.Holds(
            orbit =>
            {
                ForceModel fine = Full with { Degree = degree, Order = degree };
                ForceModel coarse = fine with { Tolerance = 1e-3 };
                Body dragged = BodyOn(orbit) with { Ballistic = 0.02, Srp = 0.02 };
                Vector3d end = Ends(fine, FlightUse.Lasting, dragged)[0];
                double drag = (end - Ends(fine, FlightUse.Lasting, dragged with { Ballistic = 0 })[0]).Length;
                Assert.Equal(0, (Ends(coarse, FlightUse.Coast, dragged)[0] - end).Length, 200 * 1e-3 + drag / 1000);
            },
            cases: 60
        );

    [Fact]
    public void Bodies_that_share_the_small_forces_give_the_slopes_of_those_that_do_not() =>
        Orbits.Holds(
            orbit =>
            {
                ForceModel fine = Full with { Degree = 21, Order = 21 };
                Body lead = BodyOn(orbit) with { Ballistic = 0.005, Srp = 0.02, Thrust = new(0, 1e-6, 0) };
                Body[] bodies =
                [
                    lead,
                    lead with
                    {
                        Position = lead.Position + 50 * lead.Position.Unit(),
                    },
                    lead with
                    {
                        Velocity = lead.Velocity + 0.2 * lead.Position.Cross(lead.Velocity).Unit(),
                    },
                    lead with
                    {
                        Ballistic = 0.0051,
                    },
                    lead with
                    {
                        ExtraBallistic = 0.0001,
                    },
                    lead with
                    {
                        Srp = 0.03,
                    },
                ];
                Vector3d[] own = Ends(fine, FlightUse.Lasting, bodies);
                Vector3d[] shared = Ends(fine with { Tolerance = 1e-3 }, FlightUse.Coast, bodies);
                Assert.All(bodies, (_, i) =>
                {
                    Vector3d offset = own[i] - own[0];
                    Assert.Equal(0, (shared[i] - shared[0] - offset).Length, 0.01 * offset.Length + 1e-3);
                });
            },
            cases: 40
        );

    /// <summary>The second step holds a leap second, through which a nominal UT1 follows UTC.</summary>
    [Theory, InlineData("2019-07-26T00:50:00Z", -1400), InlineData("2016-12-31T23:50:00Z", 1400)]
    public void A_coarse_step_has_nearly_the_sky_of_each_node(string start, double length)
    {
        var skies = new EarthSunMoon[Collocation.Count];
        StepSky.Along(Full with { Tolerance = 1e-3 }, Epoch.Parse(start), length, skies);
        Assert.All(skies, sky =>
        {
            EarthSunMoon exact = Earth.Nominal.At(sky.Epoch);
            Assert.Equal(0, (sky.ToItrf.X - exact.ToItrf.X).Length + (sky.ToItrf.Z - exact.ToItrf.Z).Length, 5e-8);
            Assert.Equal(0, (sky.Moon - exact.Moon).Length / exact.Moon.Length, 1e-5);
        });
    }

    [Fact]
    public void Sunlight_across_shadow_edges_does_not_depend_on_the_steps()
    {
        Body body = BodyOn(Equinoctial.FromKeplerian(7.1e6, 0.001, 98 * Degree, 2.2, 0, 0)) with { Srp = 0.1 };
        Flight small = Flight.Begin(PointMass, Start, body);
        for (double time = 5; time <= Day / 2; time += 5)
        {
            small.FlyTo(Start + time);
        }

        Vector3d free = Flight.Propagate(PointMass, Start, body, small.Time)!.Value.Position;
        Assert.InRange(
            (free - Flight.Propagate(PointMass, Start, body with { Srp = 0 }, small.Time)!.Value.Position).Length,
            30,
            1000
        );
        Assert.Equal(0, (free - small[0].Position).Length, 0.05);
    }

    [Fact]
    public void A_step_allocates_nothing()
    {
        Body[] bodies =
        [
            .. Enumerable
                .Range(0, 16)
                .Select(i =>
                    BodyOn(Equinoctial.FromKeplerian(6.9e6 + i, 0.001, 1, 0, 0, 0)) with
                    {
                        Ballistic = 0.02,
                        Srp = 0.02,
                    }
                ),
        ];
        Flight.Begin(Full, Start, bodies).FlyTo(Start + Day);
        Flight flight = Flight.Begin(Full, Start, bodies);
        long before = GC.GetAllocatedBytesForCurrentThread();
        flight.FlyTo(Start + Day);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void A_body_that_comes_down_ends_the_flight()
    {
        Flight flight = Flight.Begin(
            Full,
            Start,
            BodyOn(Equinoctial.FromKeplerian(EarthRadius + 170e3, 0, 1, 0, 0, 0)) with
            {
                Ballistic = 0.05,
            }
        );
        Assert.False(flight.FlyTo(Start + 5 * Day));
        Assert.InRange(flight.Time - Start, 1800, Day);
        Assert.InRange(
            Geodetic.FromItrf(flight[0].To<Itrf>(Earth.Nominal).Position).Altitude,
            60e3,
            Flight.Reentry + 1e3
        );
    }

    [Theory, InlineData(6.8e6, 10, 36), InlineData(42164e3, 10, 4)]
    public void Gravity_is_cut_to_what_the_orbit_can_feel(double perigee, double precision, int degree) =>
        Assert.Equal(
            degree,
            new ForceModel(Earth.Nominal, GravityField.Egm96, Full.Atmosphere).For(perigee, precision).Degree
        );

    private static Vector3d[] Ends(ForceModel model, FlightUse use, params Body[] bodies)
    {
        Flight flight = Flight.Begin(model, Start, bodies, use);
        Assert.True(flight.FlyTo(Start + Day / 2));
        return [.. bodies.Select((_, i) => flight[i].Position)];
    }

    private static Body BodyOn(Equinoctial orbit) => new(orbit.ToState(Start).Position, orbit.ToState(Start).Velocity);
}
