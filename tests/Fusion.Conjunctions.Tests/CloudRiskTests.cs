using Fusion.Clouds;
using MathNet.Numerics.Distributions;
using static Fusion.Conjunctions.Tests.Samples;

namespace Fusion.Conjunctions.Tests;

public class CloudRiskTests
{
    [Theory, InlineData(0.002), InlineData(2.5)]
    public void The_density_gives_the_hits_that_sampled_fragments_give(double longitudeSigma)
    {
        const int fragments = 6000;
        const double radius = 20e3;
        const double span = 12_000;
        double[] centre = default(Chart).Coordinates(Low(Start));
        Matrix root = Matrix.Diagonal(0.003 * centre[0], 0.003, 0.003, 0.004, 0.004, longitudeSigma);
        var shape = new CloudShape(Start, default, new(centre, 1e-4 * root), root.Gram());
        ScreenedObject satellite = Through("satellite", Low(Start).After(2000).Crossing(1.5, new(10e3, 0, 0)));
        double expected =
            fragments * new CloudRisk(shape, Start + span, Keplerian.Forces).Of(satellite, radius).HitsPerFragment;

        var random = new Random(1);
        ScreenedObject[] sampled = [.. Enumerable.Range(0, fragments).Select(Fragment)];
        var screen = new Screen(Start, Start + span, radius) { IsPrimary = body => body == satellite };
        int hits = screen.Run([satellite, .. sampled]).Approaches.Length;

        // Three sigmas of the count, and a tenth for the sphere's size beside the cloud's.
        Assert.True(expected > 10, $"only {expected} are expected");
        Assert.Equal(expected, hits, tolerance: 3 * Math.Sqrt(expected) + 0.1 * expected);

        ScreenedObject Fragment(int i)
        {
            Equinoctial orbit = Chart.Elements(
                Matrix.Sum(centre, 1, root * Normal.Samples(random, 0, 1).Take(6).ToArray())
            );
            IEnumerable<int> seconds = Enumerable.Range(-1, 44).Select(k => 300 * k);
            return ScreenedObject.FromEphemeris(
                seconds.Select(s => new Prior($"{i}") { State = orbit.After(s).ToState(Start + s) })
            );
        }
    }
}
