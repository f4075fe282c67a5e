using CsCheck;
using MathNet.Numerics.Distributions;
using static Fusion.Conjunctions.Tests.Samples;

namespace Fusion.Conjunctions.Tests;

public class ProbabilityTests
{
    [Fact]
    public void A_round_Gaussian_on_the_disc_gives_the_Rayleigh_distribution() =>
        Gen.Double[-3, 2.5]
            .Holds(power =>
            {
                double radius = Math.Pow(10, power);
                double expected = -double.ExpM1(-radius * radius / 2);
                Assert.Equal(1, new EncounterPlane(0, 0, 1, 1).Probability(radius) / expected, tolerance: 1e-6);
            });

    [Fact]
    public void The_2D_probability_agrees_with_a_Monte_Carlo_in_the_plane() =>
        Gen.Select(Gen.Double[-1, 2], Gen.Double[0, 2], Gen.Double[-2, 2], Gen.Double[-2, 2])
            .Holds(
                drawn =>
                {
                    const int samples = 40_000;
                    var (logMinor, logRatio, x, y) = drawn;
                    double minor = Math.Pow(10, logMinor);
                    double major = minor * Math.Pow(10, logRatio);
                    var plane = new EncounterPlane(x * Math.Max(major, 5), y * Math.Max(minor, 5), major, minor);
                    var random = new Random(1);
                    int hits = Enumerable
                        .Range(0, samples)
                        .Count(_ =>
                            double.Hypot(
                                Normal.Sample(random, plane.MajorMiss, major),
                                Normal.Sample(random, plane.MinorMiss, minor)
                            ) < 10
                        );
                    AssertAgrees(hits, samples, plane.Probability(10));
                },
                cases: 40
            );

    [Fact]
    public void No_scaling_of_the_covariance_passes_the_greatest_probability() =>
        Gen.Select(Gen.Double[11, 3000], Gen.Double[0, 300], Gen.Double[1, 100], Gen.Double[1, 50])
            .Holds(
                drawn =>
                {
                    var (x, y, minor, ratio) = drawn;
                    double best = Enumerable
                        .Range(-80, 161)
                        .Select(i => Math.Pow(1.1, i))
                        .Max(scale => new EncounterPlane(x, y, scale * ratio * minor, scale * minor).Probability(10));
                    Assert.InRange(
                        new EncounterPlane(x, y, ratio * minor, minor).Greatest(10).Probability / best,
                        0.99,
                        1.02
                    );
                },
                cases: 40
            );

    [Fact]
    public void The_general_probability_agrees_with_a_Monte_Carlo_from_head_on_to_drifting() =>
        Gen.Select(Gen.Double[-4.3, 0.49], Gen.Double[2, 4.3], Gen.Double[-1.5, 1.5], Gen.Double[-1.5, 1.5])
            .Holds(
                drawn =>
                {
                    var (logAngle, logAlong, radial, ahead) = drawn;
                    double along = Math.Pow(10, logAlong);
                    double across = Math.Max(10, along / 300);
                    State<Gcrf> there = Low(Start);
                    State<Gcrf> other = there
                        .Crossing(Math.Pow(10, logAngle), new(radial * across, 0, 0))
                        .After(ahead * along / 7500);
                    Conjunction conjunction = Conjunction.Assess(
                        Uncertain("a", there, across, along / 5),
                        Uncertain("b", other with { Epoch = Start }, across, along),
                        radius: 2 * across
                    );
                    const int samples = 6000;
                    AssertAgrees(MonteCarlo(conjunction, samples), samples, conjunction.Probability!.Value);
                },
                cases: 14
            );

    [Fact]
    public void A_long_arc_of_uncertainty_bends_away_from_where_the_2D_formula_puts_it()
    {
        // The second object is 30 km short of the crossing, where its tangent is 63 m above its orbit.
        State<Gcrf> there = Low(Start);
        State<Gcrf> other = there.Crossing(3.1, default).After(-4) with { Epoch = Start };
        Conjunction conjunction = Conjunction.Assess(
            Uncertain("a", there, 3, 10),
            Uncertain("b", other, 3, 30e3),
            radius: 30
        );
        const int samples = 30_000;
        AssertAgrees(MonteCarlo(conjunction, samples), samples, conjunction.Probability!.Value);
        Assert.NotInRange(conjunction.Probability2d!.Value / conjunction.Probability.Value, 0.9, 1.1);
    }

    [Fact]
    public void The_closed_form_of_a_brief_encounter_agrees_with_the_whole_integral() =>
        Gen.Select(Gen.Double[0.05, 3.1], Gen.Double[100, 30e3], Gen.Double[-3, 3], Gen.Double[5, 300])
            .Holds(
                drawn =>
                {
                    var (angle, along, sigmas, across) = drawn;
                    State<Gcrf> other = Low(Start).Crossing(angle, new(sigmas * across, 0, 0));
                    var overlap = new Overlap(
                        Uncertain("a", Low(Start), across, along / 3).InElements()!,
                        Uncertain("b", other, across, along).InElements()!
                    );
                    double whole = GeneralProbability.Integrated(overlap, 20, 0).Probability;
                    Assert.Equal(1, GeneralProbability.Of(overlap, 20).Probability / whole, tolerance: 0.02);
                },
                cases: 20
            );

    [Fact]
    public void It_says_when_a_probability_is_low_from_ignorance_or_means_nothing()
    {
        ConjunctionObject known = Uncertain("a", Low(Start), 10, 100);
        State<Gcrf> other = Low(Start).Crossing(1, new(50, 0, 0));
        Assert.Contains(
            "the probability is low only because the covariance is wide",
            Conjunction.Assess(known, Uncertain("b", other, 2000, 50e3)).Caveats()
        );
        Assert.Equal(
            "b may be anywhere along its orbit",
            Conjunction.Assess(known, Uncertain("b", other, 2000, 2e6)).WhyMeaningless
        );
        Assert.Null(Conjunction.Assess(known with { Covariance = [] }, new("b", other, [])).Probability);
        Assert.Contains(
            "the radius of 10 m is assumed",
            Conjunction.Assess(known, Uncertain("b", other, 10, 100)).Caveats()
        );
        Assert.Empty(Conjunction.Assess(known, Uncertain("b", other, 10, 100), radius: 10).Caveats());
    }

    /// <summary>
    /// Four sigmas of the count, and 3 % for the quadrature and for paths that enter the sphere twice.
    /// </summary>
    private static void AssertAgrees(int hits, int samples, double probability)
    {
        double expected = samples * probability;
        Assert.Equal(expected, hits, tolerance: 4 * Math.Sqrt(expected * (1 - probability) + 1) + 0.03 * expected);
    }

    /// <summary>Draws both orbits in elements, and follows them in Keplerian motion through the encounter.</summary>
    private static int MonteCarlo(Conjunction conjunction, int samples)
    {
        var random = new Random(1);
        Gaussian first = conjunction.First.InElements()!.Elements;
        Gaussian second = conjunction.Second.InElements()!.Elements;
        Chart firstChart = conjunction.First.InElements()!.Chart;
        Chart secondChart = conjunction.Second.InElements()!.Chart;
        var overlap = new Overlap(conjunction.First.InElements()!, conjunction.Second.InElements()!);
        var (from, to) = GeneralProbability.Span(overlap);
        return Enumerable.Range(0, samples).Count(_ => Collide(Draw(first), Draw(second)));

        Equinoctial Draw(Gaussian orbit) =>
            Chart.Elements(Matrix.Sum(orbit.Mean, 1, orbit.Root * Normal.Samples(random, 0, 1).Take(6).ToArray()));

        // Each step is too short for the gap to close, at the present speed and the greatest tidal acceleration.
        bool Collide(Equinoctial a, Equinoctial b)
        {
            for (double time = from; time < to; )
            {
                State<Gcrf> p = a.After(time).ToState(Start);
                State<Gcrf> q = b.After(time).ToState(Start);
                double distance = (firstChart.Turn(p.Position) - secondChart.Turn(q.Position)).Length;
                double speed = (firstChart.Turn(p.Velocity) - secondChart.Turn(q.Velocity)).Length;
                if (distance < conjunction.Radius)
                {
                    return true;
                }

                time += (distance - 0.98 * conjunction.Radius) / (speed + 2e-3 * distance);
            }

            return false;
        }
    }
}
