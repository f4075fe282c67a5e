using CsCheck;
using Fusion.Estimation;
using MathNet.Numerics.Distributions;

namespace Fusion.Population.Tests;

public class FilterTests
{
    private static readonly Shells Four = new(750e3, 50e3, 4);
    private static readonly PopulationScenario World = new()
    {
        Shells = Four,
        Launches = Launches.Steady(Four, [20, 10, 5, 0]),
    };
    private static readonly SourceSinkModel Model = new(World);

    /// <summary>Sixty years in which every φ is three times its nominal value.</summary>
    private static readonly ImmutableArray<Tally> Truth = Model.Forecast(
        new(2000, new(Four, [90, 300, 1200, 15, 200, 1250, 15, 150, 1050, 30, 100, 600])),
        60,
        [.. Model.Nominal.ToArray().Select(phi => 3 * phi)]
    );

    private static readonly Tally[] Record = Noisy(Truth[..31]);

    [
        Theory,
        InlineData(PopulationFilterKind.Ukf),
        InlineData(PopulationFilterKind.Ekf),
        InlineData(PopulationFilterKind.Gamma)
    ]
    public void Each_filter_beats_the_restarted_model_and_holds_the_truth_in_its_band(PopulationFilterKind kind)
    {
        Assimilation result = Run(new() { Kind = kind, ModelNoise = 0.002 }, Record, 30);
        Assert.InRange(
            Tally.RmsError(result.Tallies, Truth[31..]),
            0,
            Tally.RmsError(Baselines.Of(World, Record, 30).Restarted, Truth) / 3
        );
        Assert.Equal(
            Truth[^1].Mean.Total(Species.Debris),
            result.Tallies[^1].Mean.Total(Species.Debris),
            2 * result.Tallies[^1].TotalSigmas[(int)Species.Debris]
        );
        Assert.True(result.Tallies[^1].Sigma(1, Species.Debris) > 2 * result.Tallies[30].Sigma(1, Species.Debris));
        Assert.Empty(result.Jumps);
    }

    [Fact]
    public void The_smoother_improves_the_record_and_leaves_the_forecast()
    {
        Assimilation filtered = Run(new(), Record, 5),
            smoothed = Run(new() { Smooth = true }, Record, 5);
        Assert.True(Tally.RmsError(smoothed.Tallies, Truth[..31]) < Tally.RmsError(filtered.Tallies, Truth[..31]));
        Assert.True(smoothed.Coefficients[0].Sigmas.Min() < 0.9 * filtered.Coefficients[0].Sigmas.Min());
        Assert.Equal(filtered.Tallies[^1].Mean.Values, smoothed.Tallies[^1].Mean.Values);
    }

    [Fact]
    public void A_breakup_is_a_jump_and_not_a_collision_rate()
    {
        Tally[] calm = [.. Model.Forecast(Truth[0], 15)];
        Counts hit = calm[^1].Mean.Clipped();
        (hit[1, Species.Debris], hit[2, Species.Debris]) = (
            hit[1, Species.Debris] + 1500,
            hit[2, Species.Debris] + 500
        );
        ImmutableArray<Tally> after = Model.Forecast(new(2015, hit), 35);
        Tally[] record = Noisy([.. calm[..^1], .. after[..6]]);
        Assimilation aware = Run(new(), record, 30),
            blind = Run(new() { JumpSigmas = 1e6 }, record, 30);
        Jump jump = Assert.Single(aware.Jumps);
        Assert.Equal((2015, 1), (jump.Year, jump.Shell));
        Assert.Equal(2000, jump.Fragments, tolerance: 200);
        Assert.InRange(Tally.RmsError(aware.Tallies, after[6..]), 0, Tally.RmsError(blind.Tallies, after[6..]) / 5);
        Assert.True(
            aware.Tallies[^1].TotalSigmas[(int)Species.Debris] > 1000,
            "a record with a breakup widens the forecast"
        );
    }

    [Theory, InlineData(0), InlineData(0.6)]
    public void Satellites_that_are_not_disposed_of_show_once_launches_rise(double extra)
    {
        PopulationScenario busy = World with
        {
            Air = SolarCycle.Dated(2000, 20, knownIn: 2020),
            Launches = Launches.Steady(Four, [200, 100, 5, 0]),
        };
        var rates = new CatalogueRates(new(Four), DerelictDrag: 1, DebrisDrag: 1) { ExtraAbandoned = extra };
        ImmutableArray<Tally> truth = new SourceSinkModel(busy).Forecast(Truth[0], 15, [], stepsPerMonth: 1, rates);
        Assimilation found = new PopulationFilter(busy, new() { HasSources = true }).Run(Noisy(truth), 0);
        Assert.Equal(extra, found.Rates!.ExtraAbandoned, tolerance: 0.15);
    }

    [Fact]
    public void A_source_that_no_collision_explains_is_found_and_carried_on()
    {
        var rates = new CatalogueRates(new(Four) { [2, Species.Debris] = 40 }, DerelictDrag: 1, DebrisDrag: 1);
        var model = new SourceSinkModel(World with { Air = SolarCycle.Dated(2000, 25, knownIn: 2025) });
        ImmutableArray<Tally> truth = model.Forecast(Truth[0], 25, [], stepsPerMonth: 1, rates);
        Tally[] record = Noisy(truth[..16]);
        Assimilation open = Run(new() { HasSources = true }, record, 10);
        Assimilation closed = Run(new() { HasSources = false }, record, 10);
        Assert.Equal(40, open.Rates!.Sources[2, Species.Debris], tolerance: 15);
        Assert.InRange(Tally.RmsError(open.Tallies, truth[16..]), 0, Tally.RmsError(closed.Tallies, truth[16..]));
        Assert.InRange(Tally.ShareInBand(open.Tallies, truth[16..]), 0.85, 1);
    }

    [Fact]
    public void Years_with_no_count_are_bridged_with_a_wider_band()
    {
        Assimilation result = Run(new(), [.. Record.Where(tally => tally.Year is < 2010 or > 2019)], 0);
        Assert.Equal(Enumerable.Range(2000, 31), result.Tallies.Select(tally => tally.Year));
        Assert.True(result.Tallies[19].Sigma(1, Species.Debris) > 2 * result.Tallies[20].Sigma(1, Species.Debris));
    }

    [Fact]
    public void No_record_makes_a_coefficient_or_a_count_negative() =>
        Gen.Select(Gen.OneOf(Gen.Const(0.0), Gen.Double[0, 5000]).Array[12].Array[1, 6], Gen.Int[0, 2])
            .Holds(
                x =>
                {
                    Assimilation result = Run(
                        new() { Kind = (PopulationFilterKind)x.Item2, Smooth = true },
                        [.. x.Item1.Select((values, i) => new Tally(2000 + i, new(Four, values)))],
                        3
                    );
                    Assert.Equal(x.Item1.Length + 3, result.Tallies.Length);
                    Assert.All(result.Coefficients.SelectMany(year => year.Values.Concat(year.Sigmas)), value =>
                        Assert.InRange(value, double.Epsilon, 1e3)
                    );
                    Assert.All(result.Tallies.SelectMany(tally => tally.Mean.Values.Concat(tally.TotalSigmas)), value =>
                        Assert.InRange(value, 0, 1e7)
                    );
                },
                cases: 40
            );

    [Fact]
    public void As_published_the_coefficients_go_negative() =>
        Assert.Contains(
            Run(new() { Kind = PopulationFilterKind.AsPublished }, Record, 0).Coefficients[^1].Values,
            phi => phi < 0
        );

    [Fact]
    public void Gamma_points_carry_a_gammas_moments_through_powers()
    {
        // Shape 4 and scale 1: the moments about zero are 4, 20, 120 and 840. Symmetric points would give 112 for the
        // third.
        LinearModel powers = GammaPoints.Linearize(new Powers(), Gaussian.Independent([4], [2]), skewed: 1)!;
        Assert.All(powers.Value.Zip(new[] { 4.0, 20, 120, 840 }), pair =>
            Assert.Equal(pair.Second, pair.First, tolerance: 1e-9)
        );
        Assert.Equal(840 - 20 * 20, powers.Predict(Gaussian.Independent([4], [2])).Covariance()[1, 1], tolerance: 1e-9);
    }

    private static Assimilation Run(AssimilationSettings settings, Tally[] record, int years) =>
        new PopulationFilter(World, settings with { CountNoise = 0.02 }).Run(record, years);

    private static Tally[] Noisy(IEnumerable<Tally> truth)
    {
        var random = new Random(1);
        return
        [
            .. truth.Select(tally => new Tally(
                tally.Year,
                new(Four, [.. tally.Mean.Values.Select(count => Normal.Sample(random, count, 0.02 * count))])
            )),
        ];
    }

    private sealed class Powers : IVectorFunction
    {
        public int Curved => 1;

        public ReadOnlySpan<double> Steps => [1e-3];

        public double[][]? Evaluate(IReadOnlyList<double[]> points) =>
            [.. points.Select(x => Enumerable.Range(1, 4).Select(power => Math.Pow(x[0], power)).ToArray())];
    }
}
