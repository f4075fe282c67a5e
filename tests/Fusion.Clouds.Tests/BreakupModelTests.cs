using CsCheck;
using MathNet.Numerics.Statistics;

namespace Fusion.Clouds.Tests;

public class BreakupModelTests
{
    [Fact]
    public void The_counts_at_ten_centimetres_are_the_published_ones()
    {
        Assert.Equal(238.9, BreakupModel.ExplosionCount(0.1), tolerance: 0.1);
        Assert.Equal(497.738, BreakupModel.CollisionCount(0.1, 223, 223, 10e3), tolerance: 1e-3);
        Assert.Equal(116.047, BreakupModel.CollisionCount(0.1, 223, 0.64, 10e3, catastrophic: false), tolerance: 1e-3);
    }

    [Theory, InlineData(0.79, false), InlineData(0.81, true)]
    public void A_collision_is_catastrophic_from_forty_joules_a_gram(double mass, bool catastrophic) =>
        Assert.Equal(catastrophic, BreakupModel.IsCatastrophic(1000, mass, 10e3));

    [Fact]
    public void Fragments_never_outweigh_or_outsize_their_parent() =>
        Gen.Select(Gen.Double[0.1, 3000], Gen.Double[0.1, 3000], Gen.Double[0.05, 8], Gen.Double[10, 15e3], Gen.Int)
            .Holds(
                x =>
                {
                    Parent[] parents = [new(x.Item1, x.Item3), new(x.Item2, 2, ParentKind.UpperStage)];
                    foreach (
                        var pieces in BreakupModel
                            .Collide(parents[0], parents[1], x.Item4, 0.1, new(x.Item5))
                            .GroupBy(fragment => parents[fragment.Parent])
                    )
                    {
                        Assert.InRange(pieces.Sum(fragment => fragment.Mass), 0, pieces.Key.Mass);
                        Assert.All(pieces, fragment => Assert.InRange(fragment.Length, 0.1 - 1e-12, pieces.Key.Length));
                    }
                },
                cases: 50
            );

    [Theory, InlineData(false, 1.6, 0.2, 1.85), InlineData(true, 1.71, 0.9, 2.9)]
    public void Sizes_and_speeds_follow_their_laws(bool collision, double exponent, double slope, double offset)
    {
        var parent = new Parent(5000, 10);
        List<Fragment> fragments = collision
            ? BreakupModel.Collide(parent, parent, 10e3, 0.04, new(1))
            : BreakupModel.Explode(parent, 0.005, new(1));
        double[] scatter =
        [
            .. fragments.Select(f => Math.Log10(f.DeltaV.Length) - slope * Math.Log10(f.AreaToMass) - offset),
        ];

        // Over 20,000 fragments, so each tolerance is three sigmas or more.
        Assert.Equal(
            Math.Pow(2, -exponent),
            fragments.Count(f => f.Length > (collision ? 0.08 : 0.01)) / (double)fragments.Count,
            tolerance: 0.01
        );
        Assert.Equal(0, scatter.Mean(), tolerance: 0.01);
        Assert.Equal(0.4, scatter.StandardDeviation(), tolerance: 0.01);
        Assert.InRange(
            fragments.Aggregate(Vector3d.Zero, (sum, f) => sum + f.DeltaV.Unit()).Length / fragments.Count,
            0,
            0.02
        );
    }

    // At 1 m a spacecraft's law is 0.78 N(−0.95, 0.3) + 0.22 N(−2, 0.3). Adding the two draws, in place of choosing
    // one, would give a sigma of 0.24.
    [
        Theory,
        InlineData(1, ParentKind.Spacecraft, -1.181, 0.528),
        InlineData(1, ParentKind.UpperStage, -0.9, 0.398),
        InlineData(0.01, ParentKind.Spacecraft, -0.3, 0.4)
    ]
    public void The_area_to_mass_ratio_has_the_mixtures_mean_and_spread(
        double length,
        ParentKind kind,
        double mean,
        double sigma
    )
    {
        var random = new Random(1);
        double[] draws =
        [
            .. Enumerable.Range(0, 40_000).Select(_ => BreakupModel.DrawLogAreaToMass(length, kind, random)),
        ];
        Assert.Equal(mean, draws.Mean(), tolerance: 0.01);
        Assert.Equal(sigma, draws.StandardDeviation(), tolerance: 0.01);
    }
}
