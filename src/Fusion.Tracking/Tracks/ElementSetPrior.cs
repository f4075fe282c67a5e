namespace Fusion.Tracking;

/// <summary>What an element set says of its object, and how far to trust it.</summary>
public static class ElementSetPrior
{
    /// <summary>
    /// SGP4's state at the set's own epoch, in GCRF; null if the set is of a decayed object. The covariance grows with age as the filter carries it on,
    /// through the errors of the semi-major axis and of drag.
    /// </summary>
    public static Prior? Of(string name, ElementSet elements, Earth earth)
    {
        var theory = new Sgp4(elements);
        if (theory.At(elements.Epoch)?.To<Gcrf>(earth) is not { } state)
        {
            return null;
        }

        Chart chart = Chart.For(state.Position, state.Velocity);
        Equinoctial orbit = chart.Elements(state);
        if (!orbit.IsBound || orbit.Eccentricity > 0.995)
        {
            return null;
        }

        // B* is fitted in a fixed atmosphere and soaks up other errors, so it gives only the size of Cd·A/m, and nothing where drag is too weak to fit.
        double ballistic = elements.BStar * ElementSet.BallisticPerBStar;
        bool felt = ballistic > 0 && orbit.PerigeeRadius < Constants.EarthRadius + 1000e3;
        return new(name)
        {
            State = state,
            Covariance = Triangle.Pack(chart.ToCartesian(Gaussian.Independent(chart.Coordinates(state), Sigmas(orbit, theory.DecayRate))).Covariance()),
            Ballistic = felt ? Math.Min(ballistic, 20) : null,
            BallisticSigma = felt ? Math.Min(ballistic, 20) + 0.01 : null,
        };
    }

    /// <summary>Errors are independent in the elements, not in position and velocity: a set knows its period far better than its place along the orbit.</summary>
    private static double[] Sigmas(in Equinoctial orbit, double decayRate)
    {
        // In metres: of the semi-major axis, the orbit's centre, its plane, and the place along it.
        var (size, shape, plane, along) = orbit.Eccentricity > 0.25 ? (2000.0, 3000.0, 4000.0, 10000.0)
            : orbit.SemiMajorAxis < 8.4e6 ? (100, 400, 400, 1500)
            : orbit.SemiMajorAxis < 30e6 ? (400, 1500, 1500, 4000) : (1000, 3000, 3000, 10000);

        // A set is fitted over days, through drag that it takes for steady.
        double a = orbit.SemiMajorAxis, unsteady = Math.Min(0.2 * Math.Abs(decayRate) * Constants.Day, 5000), tilt = plane / a * (1 + orbit.P * orbit.P + orbit.Q * orbit.Q) / 2;
        return [1.5 * orbit.N * double.Hypot(size, unsteady) / a, shape / a, shape / a, tilt, tilt, double.Hypot(along, 10 * unsteady) / a];
    }
}
