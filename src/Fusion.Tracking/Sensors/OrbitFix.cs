namespace Fusion.Tracking;

/// <summary>
/// Somebody else's estimate of an orbit at one instant, taken as an observation. Its errors are independent in the
/// elements, not in position and velocity: such an estimate knows its period far better than its place along the orbit.
/// </summary>
/// <param name="Sigma">Of the orbit's centre, in metres. The other elements' sigmas are fixed multiples of it.</param>
public sealed record OrbitFix(Vector3d Position, Vector3d Velocity, double Sigma)
{
    /// <summary>The sigma, in metres, of an ephemeris that gives no covariance.</summary>
    private const double UnstatedSigma = 30;

    /// <summary>No ephemeris is trusted to better than a centimetre.</summary>
    private const double LeastSigma = 0.01;

    /// <summary>The station that such observations name. It stands nowhere in particular.</summary>
    public static Station Source { get; } = new("orbit", default);

    /// <summary>
    /// The element set that the state came from, if it did. It is then taken for mean elements, with the
    /// <see cref="SetErrors"/> of its object.
    /// </summary>
    internal ElementSet? Elements { get; init; }

    /// <summary>A catalogue's state as an observation of its object; null if it has no state.</summary>
    /// <param name="elementSet">
    /// It came through SGP4, which leaves out a few hundred metres of a low orbit's motion, and kilometres of a high
    /// one's.
    /// </param>
    public static Observation? Observe(Prior prior, bool elementSet)
    {
        if (prior.State is not var (epoch, position, velocity))
        {
            return null;
        }

        Equinoctial orbit = Chart.For(position, velocity).Elements(prior.State.Value);
        double sigma = elementSet ? ElementSetSigma(orbit) : EphemerisSigma(prior.Covariance);
        var fix = new OrbitFix(position, velocity, sigma) { Elements = elementSet ? prior.CurrentElements : null };
        return new(epoch, Source.Name, prior.Object) { Orbit = fix, Origin = prior.Origin };
    }

    public State<Gcrf> At(Epoch epoch) => new(epoch, Position, Velocity);

    /// <summary>The same with the periodic terms that SGP4 lacks, if it is an element set's.</summary>
    internal OrbitFix Osculating(ForceModel forces) =>
        Elements is not null && OsculatingState.Of(Elements, forces) is { } state
            ? this with
            {
                Position = state.Position,
                Velocity = state.Velocity,
            }
            : this;

    private static double ElementSetSigma(in Equinoctial orbit) =>
        Regimes.Of(orbit) switch
        {
            Regime.Eccentric => 3000,
            Regime.Low => 300,
            _ => 1500,
        };

    /// <summary>
    /// The semi-major axis that goes with the energy, J2's included. The osculating one swings by kilometres, so a
    /// set's errors in the other elements would show in it as metres.
    /// </summary>
    private static double MeanSize(in State<Gcrf> state)
    {
        double radius = state.Position.Length;
        double sinLatitude = state.Position.Z / radius;
        double oblateness = Wgs72.J2 * Math.Pow(Wgs72.Radius / radius, 2) * (1.5 * sinLatitude * sinLatitude - 0.5);
        return 1 / (2 * (1 - oblateness) / radius - state.Velocity.Dot(state.Velocity) / Constants.EarthMu);
    }

    private static double EphemerisSigma(ImmutableArray<double> covariance)
    {
        if (covariance.IsEmpty)
        {
            return UnstatedSigma;
        }

        // With the multiples below, the elements' variances add up to some six times this one's.
        double positionVariance = covariance[0] + covariance[2] + covariance[5];
        return Math.Max(LeastSigma, Math.Sqrt(positionVariance / 6));
    }

    internal double SigmaOf(Quantity quantity) =>
        Sigma
        * quantity switch
        {
            Quantity.SemiMajorAxis => 0.25,
            Quantity.TiltP or Quantity.TiltQ => 0.7,
            Quantity.AlongTrack => 2,
            _ => 1,
        };

    /// <summary>How far another state of the same instant lies from this one in one element, in metres.</summary>
    internal double Offset(Chart chart, in State<Gcrf> state, Quantity quantity)
    {
        Equinoctial own = chart.Elements(At(state.Epoch));
        Equinoctial other = chart.Elements(state);
        double a = own.SemiMajorAxis;
        double stretch = 1 + own.P * own.P + own.Q * own.Q;
        return quantity switch
        {
            Quantity.SemiMajorAxis when Elements is not null => MeanSize(state) - MeanSize(At(state.Epoch)),
            Quantity.SemiMajorAxis => other.SemiMajorAxis - a,
            Quantity.CentreH => a * (other.H - own.H),
            Quantity.CentreK => a * (other.K - own.K),
            Quantity.TiltP => 2 * a * (other.P - own.P) / stretch,
            Quantity.TiltQ => 2 * a * (other.Q - own.Q) / stretch,

            // Turning the node moves the longitude without moving the object along its track.
            _ => a
                * (
                    Angles.Signed(other.Lambda - own.Lambda)
                    - 2 * (own.Q * (other.P - own.P) - own.P * (other.Q - own.Q)) / stretch
                ),
        };
    }
}
