namespace Fusion.Tracking.Tests;

public sealed class WrapTests
{
    /// <summary>The sigma points lie on either side of the place where the angle wraps.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(Math.PI)]
    public void A_mean_longitude_at_its_seam_is_as_good_as_any_other(double seam)
    {
        Gaussian there = Orbit(seam),
            elsewhere = Orbit(1);
        Assert.Equal(0, Angles.Signed(there.Mean[Chart.Longitude] - seam), 1e-4);
        Assert.Equal(1, there.Sigma(Chart.Longitude) / elsewhere.Sigma(Chart.Longitude), 1e-3);
        Assert.Equal(30e3 / 7e6, there.Sigma(Chart.Longitude), 1e-6);

        static Gaussian Orbit(double longitude)
        {
            State<Gcrf> state = Equinoctial.FromKeplerian(7e6, 0, 0, 0, 0, longitude).ToState(default);
            return default(Chart).FromCartesian(
                new(
                    Chart.Flatten(state),
                    Triangle.Unpack(Prior.InOrbitFrame(state, new(1, 30e3, 1), new(1e-3, 1e-3, 1e-3))).Cholesky()
                )
            )!;
        }
    }
}
