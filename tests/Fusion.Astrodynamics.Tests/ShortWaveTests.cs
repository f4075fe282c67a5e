using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics.Tests;

public class ShortWaveTests
{
    [
        Theory,
        InlineData(16, 16),
        InlineData(36, 36),
        InlineData(36, 4),
        InlineData(ShortWaves.HighestDegree, ShortWaves.HighestDegree)
    ]
    public void Single_precision_gives_the_rest_of_a_field_anywhere_in_its_reach(int degree, int order)
    {
        var random = new Random(3);
        GravityField field = ByKaulasRule(degree, random);
        HarmonicSeries whole = field.Series(degree, order);
        HarmonicSeries longWaves = field.Series(8, order);
        ShortWaves rest = field.Beyond(whole, longWaves);
        for (int trial = 0; trial < 200; trial++)
        {
            // The first places are on a pole and ever further from it.
            double radius = EarthRadius + 150e3 + 3000e3 * Math.Pow(random.NextDouble(), 3);
            Vector3d[] places =
            [
                .. Enumerable
                    .Range(0, 12)
                    .Select(i =>
                        radius
                        * Vector3d.FromSpherical(
                            Math.Tau * random.NextDouble(),
                            Math.PI / 2 - 0.025 * i * i * random.NextDouble()
                        )
                    ),
            ];
            Assert.True(rest.Reaches(places[0]));
            Vector3d[] all = [.. places],
                low = [.. places],
                high = [.. places];
            whole.Accelerations(all);
            longWaves.Accelerations(low);
            rest.Accelerations(high);
            Assert.All(Enumerable.Range(0, places.Length), i =>
                Assert.InRange((low[i] + high[i] - all[i]).Length, 0, 2e-9)
            );
        }
    }

    private static GravityField ByKaulasRule(int degree, Random random)
    {
        IEnumerable<Harmonic> harmonics =
            from n in Enumerable.Range(2, degree - 1)
            from m in Enumerable.Range(0, n + 1)
            let size = 1e-5 * Math.Sqrt(12) / (n * n)
            select new Harmonic(n, m, size * (random.NextDouble() - 0.5), size * (random.NextDouble() - 0.5));
        return new("random", EarthMu, EarthRadius, harmonics);
    }
}
