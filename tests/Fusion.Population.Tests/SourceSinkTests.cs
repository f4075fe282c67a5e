using CsCheck;

namespace Fusion.Population.Tests;

public class SourceSinkTests
{
    private static readonly Shells Five = new(300e3, 100e3, 5);

    [Fact]
    public void The_coefficients_at_800_km_are_those_of_MOCAT()
    {
        var model = new SourceSinkModel(new());
        Assert.Equal(6.75152e-8, model.Nominal[SourceSinkModel.Index(12, Pair.SS)], tolerance: 1e-13);
        Assert.Equal(2.12032e-8, model.Nominal[SourceSinkModel.Index(12, Pair.SN)], tolerance: 1e-13);
        Assert.Equal(9.85312e-10, model.Nominal[SourceSinkModel.Index(12, Pair.NN)], tolerance: 1e-15);
        Assert.Equal(0.0067844, model.DecayRate(12, Species.Derelict, AirProfile.Exponential), tolerance: 1e-7);
        Assert.Equal(0.0271561, model.DecayRate(12, Species.Debris, AirProfile.Exponential), tolerance: 1e-7);
    }

    [Fact]
    public void The_sweep_agrees_with_the_equations_integrated_in_tiny_steps() =>
        Gen.Double[0, 3000]
            .Array[15]
            .Holds(
                values =>
                {
                    var model = new SourceSinkModel(
                        new() { Shells = Five, Launches = Launches.Steady(Five, [0, 50, 400, 10, 0]) }
                    );
                    double[] x = [.. values];
                    const int steps = 4000;
                    for (int i = 0; i < steps; i++)
                    {
                        x = Estimation.Matrix.Sum(
                            x,
                            2.0 / steps,
                            Rates(model, Estimation.Matrix.Sum(x, 1.0 / steps, Rates(model, x)))
                        );
                    }

                    Assert.All(model.Forecast(new(2030, new(Five, values)), 2)[^1].Mean.Values.Zip(x), pair =>
                        Assert.Equal(pair.Second, pair.First, 1e-3 * Math.Max(1, pair.Second))
                    );
                },
                cases: 10
            );

    [Fact]
    public void Each_month_has_its_own_air_and_the_mean_follows_the_last()
    {
        var shell = new Shells(600e3, 50e3, 1);
        AirProfile[] months =
        [
            .. Enumerable.Range(1, 6).Select(month => AirProfile.Through([600e3, 700e3], [month * 1e-13, 1e-14])),
        ];
        var model = new SourceSinkModel(new() { Shells = shell, Air = new(AirHistory.Month(2030, 10), [.. months]) });
        ImmutableArray<Tally> years = model.Forecast(new(2030, new(shell, [0, 0, 1])), 2, new double[6]);
        double unit = model.DecayRate(0, Species.Debris, months[0]) / 12;
        Assert.Equal(Math.Exp(-unit * (9 * 3.5 + 1 + 2 + 3)), years[1].Mean[0, Species.Debris], tolerance: 1e-10);
        Assert.Equal(Math.Exp(-unit * 24 * 3.5), years[2].Mean[0, Species.Debris], tolerance: 1e-10);
    }

    [Fact]
    public void A_forecast_that_runs_away_ends_early_and_finite()
    {
        var shell = new Shells(1500e3, 50e3, 1);
        ImmutableArray<Tally> years = new SourceSinkModel(new() { Shells = shell }).Forecast(
            new(2030, new(shell, [0, 0, 5e5])),
            100
        );
        Assert.InRange(years.Length, 2, 50);
        Assert.InRange(years[^1].Mean[0, Species.Debris], 5e5, SourceSinkModel.Runaway);
    }

    [Fact]
    public void Other_shells_keep_every_object_and_launch() =>
        Gen.Double[0, 1000]
            .Array[15]
            .Holds(values =>
            {
                var (counts, other) = (new Counts(Five, values), new Shells(200e3, 70e3, 10));
                Assert.All(Counts.AllSpecies, species =>
                    Assert.Equal(counts.Total(species), counts.In(other).Total(species), tolerance: 1e-9)
                );
                Assert.Equal(
                    values[..5].Sum(),
                    Launches.Steady(Five, values[..5]).Rates(2030, other).Sum(),
                    tolerance: 1e-9
                );
            });

    /// <summary>The equations as docs/population.md writes them.</summary>
    private static double[] Rates(SourceSinkModel model, double[] values)
    {
        Counts x = new(Five, values),
            rates = new(Five);
        double[] launches = model.Scenario.Launches.Rates(2030, Five);
        for (int i = 0; i < Five.Count; i++)
        {
            var (s, d, n) = (x[i, Species.Active], x[i, Species.Derelict], x[i, Species.Debris]);
            ReadOnlySpan<double> phi = model.Nominal[SourceSinkModel.Index(i, Pair.SS)..];
            double ss = phi[0] * s * s,
                sd = phi[1] * s * d,
                sn = phi[2] * s * n,
                dd = phi[3] * d * d,
                dn = phi[4] * d * n,
                nn = phi[5] * n * n;
            rates[i, Species.Active] = launches[i] - s / 5 - 0.01 * ss - 10.2 * (sd + sn);
            rates[i, Species.Derelict] =
                0.05 * s / 5
                + 10 * (sd + sn)
                - dd
                - dn
                + Falling(i + 1, Species.Derelict)
                - Falling(i, Species.Derelict);
            rates[i, Species.Debris] =
                497.738 * (0.01 * ss + 0.2 * sd + dd)
                + 116.047 * (0.2 * sn + dn + nn)
                + Falling(i + 1, Species.Debris)
                - Falling(i, Species.Debris);
        }

        return rates.Values;

        double Falling(int shell, Species species) =>
            shell == Five.Count ? 0 : x[shell, species] * model.DecayRate(shell, species, AirProfile.Exponential);
    }
}
