namespace Fusion.Tracking;

/// <summary>What an element set says of its object, and how far to trust it.</summary>
public static class ElementSetPrior
{
    /// <summary>Beyond this the sigma points of the prior would be unbound.</summary>
    private const double LargestEccentricity = 0.995;

    /// <summary>Above this height, in metres, drag is too weak for B* to have been fitted to it.</summary>
    private const double HighestFittedPerigee = 1000e3;

    /// <summary>An eccentric orbit feels its drag within about this many metres above perigee.</summary>
    private const double DragLayer = 40e3;

    /// <summary>In m²/kg: a sheet of foil.</summary>
    internal const double LargestBallistic = 20;

    private static readonly Epoch Equinox = Epoch.Parse("2000-03-20T12:00");

    /// <summary>
    /// SGP4's state at the set's own epoch, in GCRF; null if the set is of a decayed object. The covariance grows with
    /// age as the filter carries it on, through the errors of the semi-major axis and of drag.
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
        if (!orbit.IsBound || orbit.Eccentricity > LargestEccentricity)
        {
            return null;
        }

        // B* soaks up the day's weather and other errors, so it gives only the size of Cd·A/m, and nothing where drag
        // is too weak to fit.
        double perigee = orbit.PerigeeRadius - Constants.EarthRadius;
        double height = perigee + Math.Min(orbit.SemiMajorAxis * orbit.Eccentricity, DragLayer);
        bool fitted = elements.BStar > 0 && perigee < HighestFittedPerigee;
        double? ballistic = fitted ? Math.Min(elements.BStar * BallisticPerBStar(height), LargestBallistic) : null;
        Gaussian errors = Gaussian.Independent(chart.Coordinates(state), Sigmas(orbit, theory.DecayRate));
        return new(name)
        {
            State = state,
            Elements = elements,
            Covariance = Triangle.Pack(chart.ToCartesian(errors).Covariance()),
            Ballistic = ballistic,
            BallisticSigma = 1.5 * ballistic + 0.02,
        };
    }

    /// <summary>A set's state in the coordinates of its <see cref="Chart"/>, with the errors of its kind.</summary>
    internal static Gaussian Errors(ElementSet elements, in State<Gcrf> state)
    {
        double[] coordinates = Chart.For(state.Position, state.Velocity).Coordinates(state);
        return Gaussian.Independent(coordinates, Sigmas(Chart.Elements(coordinates), new Sgp4(elements).DecayRate));
    }

    /// <summary>
    /// The Cd·A/m (m²/kg) that drags as much in a moderate atmosphere as a B* of 1 does in SGP4's, at a height in
    /// metres. The textbook's 12.74 holds only at 120 km: SGP4's density falls with the fourth power of height, and by
    /// 800 km is some twenty times too great.
    /// </summary>
    internal static double BallisticPerBStar(double height)
    {
        height = Math.Max(height, 120e3);
        double density = Enumerable
            .Range(0, 4)
            .Average(quarter =>
                TrackingModel.Default.Forces.Atmosphere.At(Equinox, new(0.6, quarter * Math.PI / 2, height)).Density
            );
        return 2 * Math.Pow(42e3 / (height - 78e3), 4) / (Constants.EarthRadius * density);
    }

    /// <summary>
    /// Errors are independent in the elements, not in position and velocity: a set knows its period far better than its
    /// place along the orbit.
    /// </summary>
    private static double[] Sigmas(in Equinoctial orbit, double decayRate)
    {
        // In metres: of the semi-major axis, the orbit's centre, its plane, and the place along it.
        var (size, shape, plane, along) = Regimes.Of(orbit) switch
        {
            Regime.Eccentric => (2000.0, 3000.0, 4000.0, 10000.0),
            Regime.Low => (100, 400, 400, 1500),
            Regime.Medium => (400, 1500, 1500, 4000),
            _ => (1000, 3000, 3000, 10000),
        };

        // A set is fitted over days, through drag that it takes for steady.
        double a = orbit.SemiMajorAxis;
        double unsteady = Math.Min(0.2 * Math.Abs(decayRate) * Constants.Day, 5000);
        double tilt = plane / a * (1 + orbit.P * orbit.P + orbit.Q * orbit.Q) / 2;
        return
        [
            1.5 * orbit.N * double.Hypot(size, unsteady) / a,
            shape / a,
            shape / a,
            tilt,
            tilt,
            double.Hypot(along, 10 * unsteady) / a,
        ];
    }
}
