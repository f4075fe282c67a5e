using CsCheck;
using MathNet.Numerics.Distributions;
using Dense = MathNet.Numerics.LinearAlgebra.Matrix<double>;
using Vec = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Fusion.Estimation.Tests;

/// <summary>
/// One contract for both filters. The expected values come from the textbook equations, in MathNet's algebra.
/// </summary>
public class FilterTests
{
    private static readonly Gen<(int States, int Measured, Random Random)> Problems = Gen.Select(
        Gen.Int[1, 8],
        Gen.Int[1, 12],
        Gen.Int,
        (n, m, seed) => (n, m, new Random(seed))
    );

    public static TheoryData<bool> BothFilters => [true, false];

    [Theory, MemberData(nameof(BothFilters))]
    public void On_a_linear_problem_with_full_process_noise_it_is_the_Kalman_filter(bool unscented) =>
        Problems.Holds(problem =>
        {
            var (n, m, random) = problem;
            var (prior, f, noise, h) = (Wide(n, random), Draw(n, n, random), Draw(n, n, random), Draw(m, n, random));
            double[] y = Draw(m, 1, random).Values,
                sigmas = [.. y.Select(_ => 0.1 + random.NextDouble())];
            Gaussian predicted = Kind(unscented).Linearize(new Batch(n, x => f * x), prior)!.Predict(prior, noise);
            LinearModel model = Kind(unscented).Linearize(new Batch(n, x => h * x), predicted)!;
            Update update = new Evidence(model, Matrix.Sum(y, -1, model.Value), sigmas).Apply(predicted);

            Dense p =
                    f.ToMathNet() * prior.Covariance().ToMathNet() * f.Transpose().ToMathNet()
                    + noise.Gram().ToMathNet(),
                slope = h.ToMathNet();
            Dense s = slope * p * slope.Transpose() + Matrix.Diagonal(sigmas).Gram().ToMathNet(),
                gain = p * slope.Transpose() * s.Inverse();
            Vec mean = Vec.Build.Dense(f * prior.Mean),
                innovation = Vec.Build.Dense(y) - slope * mean;
            Assert.Equal(0, (Vec.Build.Dense(update.Posterior.Mean) - mean - gain * innovation).L2Norm(), 1e-7);
            Assert.Equal(
                0,
                (update.Posterior.Covariance().ToMathNet() - p + gain * s * gain.Transpose()).FrobeniusNorm(),
                1e-7
            );
            Assert.Equal(
                -0.5 * (innovation * s.Solve(innovation) + Math.Log((Math.Tau * s).Determinant())),
                update.LogLikelihood,
                1e-6
            );
        });

    [Theory, MemberData(nameof(BothFilters))]
    public void Precise_measurements_after_a_vague_prior_leave_the_covariance_positive_definite(bool unscented) =>
        Problems.Holds(
            problem =>
            {
                var (n, m, random) = problem;
                Gaussian state = Wide(n, random) is var wide ? wide with { Root = 1e7 * wide.Root } : wide;
                for (int step = 0; step < 20; step++)
                {
                    Matrix h = Draw(Math.Min(m, 2), n, random);
                    LinearModel model = Kind(unscented).Linearize(new Batch(n, x => h * x), state)!;
                    state = new Evidence(model, new double[h.Rows], [.. Enumerable.Repeat(1e-4, h.Rows)])
                        .Apply(state)
                        .Posterior;
                    Assert.All(Enumerable.Range(0, n), i => Assert.InRange(state.Root[i, i], 1e-12, 1e9));
                }
            },
            cases: 60
        );

    [Theory, MemberData(nameof(BothFilters))]
    public void Bearings_through_north_are_as_good_as_any_others(bool unscented) =>
        Gen.Int[0, 359]
            .Holds(
                degrees =>
                {
                    Gaussian north = Fix(0),
                        other = Fix(degrees * Math.PI / 180);
                    Assert.Equal(north.Mean[0], other.Mean[0], 1e-6);
                    Assert.Equal(north.Sigma(0), other.Sigma(0), 1e-6);
                    Assert.Equal(0.02, north.Mean[0], 0.002);

                    // The same pass, seen by an instrument whose zero is turned.
                    Gaussian Fix(double turn)
                    {
                        double[] Bearings(double[] x) =>
                            [
                                .. Enumerable
                                    .Range(-2, 5)
                                    .Select(i => (Math.Atan2(x[0] + 0.05 * i, x[1]) + turn + Math.Tau) % Math.Tau),
                            ];
                        return IteratedUpdate
                            .Run(
                                Kind(unscented),
                                new Batch(2, Bearings, Bearings([0.02, 1]), 1e-3, Angles: true),
                                Gaussian.Independent([-0.01, 1], [0.1, 0.05])
                            )!
                            .Update.Posterior;
                    }
                },
                cases: 40
            );

    [Fact]
    public void The_unscented_transform_gives_the_mean_of_a_square() =>
        Assert.Equal(
            9 + 4,
            Filter.Unscented.Linearize(new Batch(2, x => [x[0] * x[0]]), Gaussian.Independent([3, 0], [2, 1]))!.Value[
                0
            ],
            1e-12
        );

    [Fact]
    public void The_smoother_is_the_update_of_the_earlier_state_by_the_later_measurement() =>
        Problems.Holds(problem =>
        {
            var (n, _, random) = problem;
            var (prior, f, noise) = (Wide(n, random), Draw(n, n, random), Wide(n, random).Root);
            var motion = new LinearModel(new double[n], new double[n], f, new(n, 0));
            double[] y = Draw(n, 1, random).Values,
                sigmas = [.. y.Select(_ => 0.5)];
            Gaussian later = new Evidence(motion with { Slope = Matrix.Identity(n) }, y, sigmas)
                .Apply(motion.Predict(prior, noise))
                .Posterior;
            Gaussian smoothed = motion.Smooth(prior, noise, later),
                direct = new Evidence(motion with { Spread = noise }, y, sigmas).Apply(prior).Posterior;
            Assert.Equal(direct.Mean, smoothed.Mean, (a, b) => Math.Abs(a - b) < 1e-8);
            Assert.Equal(direct.Covariance().Values, smoothed.Covariance().Values, (a, b) => Math.Abs(a - b) < 1e-8);
        });

    [Fact]
    public void A_wild_point_is_found_wherever_it_stands_and_no_other_goes_with_it() =>
        Gen.Select(Gen.Int[0, 11], Gen.Int)
            .Holds(given =>
            {
                var random = new Random(given.Item2);
                double[] Line(double[] x) => [.. Enumerable.Range(0, 12).Select(t => x[0] + t * x[1])];
                double[] seen =
                [
                    .. Line([5, 2])
                        .Select(
                            (y, i) =>
                                y
                                + Math.Clamp(Normal.Sample(random, 0, 1), -2.5, 2.5)
                                + (i == given.Item1 ? 30 * Math.Pow(100, random.NextDouble()) : 0)
                        ),
                ];
                OutlierEditing editing = IteratedUpdate
                    .Run(Filter.Unscented, new Batch(2, Line, seen, 1), Gaussian.Independent([0, 0], [1e4, 1e4]))!
                    .Editing;
                Assert.Equal([given.Item1], Enumerable.Range(0, 12).Where(editing.IsOutlier));
            });

    [Fact]
    public void A_batch_that_is_noisier_than_stated_gets_a_wider_sigma_and_keeps_its_points()
    {
        double[] seen = [.. Normal.Samples(new Random(1), 0, 5).Take(200)];
        OutlierEditing editing = IteratedUpdate
            .Run(
                Filter.Unscented,
                new Batch(1, x => [.. seen.Select(_ => x[0])], seen, 1),
                Gaussian.Independent([0], [100])
            )!
            .Editing;
        Assert.InRange(editing.SigmaInflation, 4, 6);
        Assert.InRange(Enumerable.Range(0, 200).Count(editing.IsOutlier), 0, 1);
    }

    [Fact]
    public void A_merged_mixture_keeps_its_mean_and_variance()
    {
        Gaussian merged = Gaussian.Merge([(1, Gaussian.Independent([0], [1])), (3, Gaussian.Independent([4], [2]))]);
        Assert.Equal((3, 0.25 + 3 + 3), (merged.Mean[0], Math.Round(merged.Covariance()[0, 0], 12)));
    }

    [Fact]
    public void The_assignment_is_the_best_of_all() =>
        Gen.Select(Gen.Int[1, 5], Gen.Int[1, 5], Gen.Int)
            .Holds(given =>
            {
                Matrix gains = Draw(given.Item1, given.Item2, new(given.Item3));
                var (columns, total) = Assignment.Best(gains);
                Assert.Equal(Best(0, []), total, 1e-12);
                Assert.Distinct(columns.Where(column => column >= 0));

                double Best(int row, int[] taken) =>
                    row == gains.Rows
                        ? 0
                        : Enumerable
                            .Range(0, gains.Columns)
                            .Except(taken)
                            .Select(j => gains[row, j] + Best(row + 1, [.. taken, j]))
                            .Append(Best(row + 1, taken))
                            .Max();
            });

    [Theory, InlineData(false, 1e-4), InlineData(true, 0.05)]
    public void An_ensemble_update_has_the_Kalman_mean_and_variance(bool stochastic, double tolerance)
    {
        float[] members = new float[4000];
        Members.Draw(new(2), members, 2);
        double before = Members.Moments(members).Variance;
        new EnsembleUpdate(members, 3, 1, stochastic ? new(3) : null).Apply(members);
        Assert.Equal(3 * before / (before + 1), Members.Moments(members).Mean, 1e-4);
        Assert.Equal(before / (before + 1), Members.Moments(members).Variance, tolerance);
    }

    [
        Theory,
        InlineData(0, 1),
        InlineData(1, 5 / 24.0),
        InlineData(1.0000001, 5 / 24.0),
        InlineData(1.9999, 0),
        InlineData(3, 0)
    ]
    public void The_Gaspari_Cohn_taper_is_continuous_and_ends_at_two(double z, double expected) =>
        Assert.Equal(expected, EnsembleUpdate.GaspariCohn(z), 1e-6);

    [Theory, InlineData(true), InlineData(false)]
    public void A_bank_gives_each_filter_what_it_would_get_alone(bool hasEvidence) =>
        Problems.Holds(problem =>
        {
            var (n, m, random) = problem;
            int count = random.Next(1, 12);
            var motion = new LinearModel(
                Draw(n, 1, random).Values,
                Draw(n, 1, random).Values,
                Draw(n, n, random),
                Draw(n, 1, random)
            );
            var seen = new LinearModel(
                Draw(n, 1, random).Values,
                new double[m],
                Draw(m, n, random),
                Draw(m, 2, random)
            );
            Evidence? evidence = hasEvidence
                ? new(seen, Draw(m, 1, random).Values, [.. seen.Value.Select(_ => 0.3)])
                : null;
            Gaussian[] states = [.. Enumerable.Range(0, count).Select(_ => Wide(n, random))];

            // The second source is singular, and reaches only the first components. Some filters take none of either.
            Matrix[] roots = [Draw(n, n, random), Draw((n + 1) / 2, 1, random)];
            var strengths = new Matrix(
                count,
                2,
                [.. Enumerable.Range(0, 2 * count).Select(_ => (double)random.Next(3))]
            );
            Update[] together = new FilterBank(motion, [roots[0].Gram(), roots[1].Gram()]).Step(
                states,
                strengths,
                evidence
            );

            Assert.All(together, (update, i) =>
            {
                Matrix noise = Matrix.RootOfSum(
                    Math.Sqrt(strengths[i, 0]) * roots[0],
                    Math.Sqrt(strengths[i, 1]) * roots[1]
                );
                Gaussian predicted = motion.Predict(states[i], noise);
                Update alone = evidence?.Apply(predicted) ?? new(predicted, 0, 0, 0, 0);
                AssertNear(alone.Posterior.Mean, update.Posterior.Mean);
                AssertNear(alone.Posterior.Covariance().Values, update.Posterior.Covariance().Values);
                AssertNear(
                    [alone.LogLikelihood, alone.Nis, alone.Freedom],
                    [update.LogLikelihood, update.Nis, update.Freedom]
                );
            });

            static void AssertNear(double[] expected, double[] actual) =>
                Assert.All(expected, (value, i) => Assert.Equal(value, actual[i], 1e-7 * (1 + Math.Abs(value))));
        });

    [Theory, InlineData(1e-4, true), InlineData(0.3, false)]
    public void A_tight_prior_needs_one_look_only_if_the_batch_is_linear_over_it(double bend, bool looksOnce)
    {
        int evaluations = 0;
        var prior = Gaussian.Independent([0], [1]);
        var batch = new Batch(1, Bent, Seen: [1.5], Sigma: 0.1);
        BatchFit quick = IteratedUpdate.Run(Filter.Unscented, batch, prior, isTight: true)!;
        Assert.Equal(looksOnce, evaluations == 3);

        Gaussian full = IteratedUpdate.Run(Filter.Unscented, batch, prior)!.Update.Posterior;
        Assert.Equal(full.Mean[0], quick.Update.Posterior.Mean[0], 0.05 * full.Sigma(0));
        Assert.Equal(1, quick.Update.Posterior.Sigma(0) / full.Sigma(0), 0.05);

        double[] Bent(double[] x)
        {
            evaluations++;
            return [x[0] + bend * x[0] * x[0]];
        }
    }

    /// <summary>Five numbers of one group are far off, and ten of another scatter by a hundred sigmas.</summary>
    [Fact]
    public void A_group_that_is_set_aside_whole_does_not_vouch_for_one_that_is_all_noise()
    {
        double[] innovations = [.. Enumerable.Range(0, 15).Select(i => (i < 5 ? 1e6 : 100) * (i % 2 == 0 ? 1.0 : -1))];
        var model = new LinearModel([0], new double[15], new(15, 1), new(15, 0));
        var editing = new OutlierEditing(
            model,
            innovations,
            [.. innovations.Select(_ => 1.0)],
            [.. innovations.Select((_, i) => i < 5 ? 0 : 1)],
            Gaussian.Independent([0], [1])
        );
        Assert.All(Enumerable.Range(0, 5), i => Assert.True(editing.IsOutlier(i)));
        Assert.InRange(editing.SigmaInflation, 50, 200);
    }

    [Theory, InlineData(0.5), InlineData(6), InlineData(40)]
    public void The_tail_at_six_degrees_is_that_of_the_distribution(double value) =>
        Assert.Equal(1, ChiSquare.Tail(value, 6) / (1 - ChiSquared.CDF(6, value)), 1e-8);

    private static Filter Kind(bool unscented) => unscented ? Filter.Unscented : Filter.Extended;

    private static Matrix Draw(int rows, int columns, Random random) =>
        new(rows, columns, [.. Normal.Samples(random, 0, 1).Take(rows * columns)]);

    private static Gaussian Wide(int size, Random random) =>
        new(Draw(size, 1, random).Values, Matrix.RootOfSum(Draw(size, size, random), Matrix.Identity(size)));

    private sealed record Batch(
        int Curved,
        Func<double[], double[]> Function,
        double[]? Seen = null,
        double Sigma = 1,
        bool Angles = false
    ) : IMeasurements
    {
        public ReadOnlySpan<double> Steps => Enumerable.Repeat(1e-3, Curved).ToArray();

        public double[] Values => Seen!;

        public double[] Sigmas => [.. Values.Select(_ => Sigma)];

        public int[] Groups => new int[Values.Length];

        public double[][] Evaluate(IReadOnlyList<double[]> points) => [.. points.Select(Function)];

        public double Difference(int output, double value, double reference) =>
            Angles ? Math.IEEERemainder(value - reference, Math.Tau) : value - reference;
    }
}
