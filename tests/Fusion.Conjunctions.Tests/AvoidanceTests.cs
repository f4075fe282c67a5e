using static Fusion.Conjunctions.Tests.Samples;

namespace Fusion.Conjunctions.Tests;

public class AvoidanceTests
{
    private const double Threshold = 1e-5;
    private static readonly State<Gcrf> There = Low(Start + 30_000);
    private static readonly Screen Window = new(Start, Start + 31_000, 5000);

    /// <summary>Its speed differs, so the two do not meet again each revolution.</summary>
    private static readonly State<Gcrf> Threat = Faster(There.Crossing(2.5, new(10, 0, 0)));

    [Fact]
    public void Each_burn_is_enough_when_it_is_really_made_and_a_smaller_one_is_not()
    {
        Conjunction conjunction = Assess([Through("a", There), Through("b", Threat)]);
        ImmutableArray<AvoidanceBurn> burns = Avoidance.Plan(conjunction, Threshold, Start);
        Assert.Equal(4, burns.Length);
        Assert.All(burns, burn =>
        {
            Assert.InRange(After(burn, 1), Threshold / 3, Threshold * 1.01);
            Assert.True(Math.Min(After(burn, 0.9), After(burn, -0.9)) > Threshold);
        });

        double After(AvoidanceBurn burn, double share)
        {
            ElementGaussian moved = conjunction.First.InElements()!.CarriedTo(Burnt(burn, share, conjunction.Time))!;
            return Conjunction.Assess(conjunction.First.On(moved), conjunction.Second, 20).Probability!.Value;
        }
    }

    /// <summary>Their probability is integrated, and the search passes over burns that are too small to tell.</summary>
    [Theory, InlineData(0.5), InlineData(4)]
    public void A_slow_pairs_burns_are_the_least_that_a_fine_scan_finds(double speed)
    {
        Vector3d across = Rotation.OrbitFrame(There.Position, There.Velocity).Z;
        ConjunctionObject Describe(string name, State<Gcrf> state) => new(name, state, Prior.Isotropic(30, 0.03));
        Conjunction conjunction = Conjunction.Assess(
            Describe("a", There),
            Describe("b", There with { Velocity = There.Velocity + speed * across }),
            20
        );

        ImmutableArray<AvoidanceBurn> burns = Avoidance.Plan(conjunction, Threshold, There.Epoch - 15_000);

        Assert.NotEmpty(burns);
        Assert.All(burns, burn =>
        {
            Assert.Equal(After(burn, 1), burn.Probability);
            Assert.True(burn.Probability < Threshold);
            Assert.All([0.03, 0.1, 0.2, 0.4, 0.6, 0.8, 0.98], share =>
                Assert.True(Math.Min(After(burn, share), After(burn, -share)) > Threshold)
            );
        });

        double After(AvoidanceBurn burn, double share)
        {
            var effect = new BurnEffect(conjunction.First.State, burn.Time, share * burn.DeltaV);
            return Conjunction.Assess(effect.Apply(conjunction.First), conjunction.Second, 20).Probability!.Value;
        }
    }

    [Fact]
    public void A_burn_that_leads_into_a_third_object_names_it()
    {
        ScreenedObject[] pair = [Through("a", There), Through("b", Threat)];
        Conjunction conjunction = Assess(pair);
        ImmutableArray<AvoidanceBurn> burns = Avoidance.Plan(conjunction, Threshold, Start);
        ScreenedObject third = Through("c", Faster(Burnt(burns[0], 1, There.Epoch + 500).Crossing(-1, default)));
        AvoidanceBurn screened = Avoidance.Rescreen([(conjunction, burns)], [.. pair, third], Window)[0][0];
        Assert.Equal((true, "c"), (screened.IsScreened, screened.NextObject));
        Assert.InRange(screened.NextProbability, 1e-3, 1);
        Assert.Equal("", Avoidance.Rescreen([(conjunction, burns)], pair, Window)[0][0].NextObject);
    }

    [Fact]
    public void The_object_that_can_move_is_the_one_that_does()
    {
        Assert.Equal("b", Assess([Through("a", There, kind: "debris"), Through("b", Threat)]).First.Name);
        Conjunction dead = Assess([Through("a", There, kind: "debris"), Through("b", Threat, kind: "derelict")]);
        Assert.Empty(Avoidance.Plan(dead, Threshold, Start));
    }

    private static State<Gcrf> Faster(State<Gcrf> state) => state with { Velocity = 1.01 * state.Velocity };

    private static Conjunction Assess(ScreenedObject[] pair) =>
        Conjunction.Assess(Assert.Single(Window.Run(pair).Approaches), 20);

    private static State<Gcrf> Burnt(AvoidanceBurn burn, double share, Epoch time)
    {
        State<Gcrf> state = There.After(burn.Time - There.Epoch);
        Vector3d impulse = share * burn.DeltaV * Rotation.OrbitFrame(state.Position, state.Velocity).Y;
        return (state with { Velocity = state.Velocity + impulse }).After(time - burn.Time);
    }
}
