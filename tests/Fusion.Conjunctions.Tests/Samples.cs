namespace Fusion.Conjunctions.Tests;

/// <summary>Orbits and encounters that the tests share.</summary>
internal static class Samples
{
    public static readonly Epoch Start = Epoch.Parse("2022-03-01T00:00:00Z");

    /// <summary>Point-mass gravity, so that Kepler's equation is the truth.</summary>
    public static readonly TrackingModel Keplerian = TrackingModel.Default with
    {
        Forces = TrackingModel.Default.Forces with { Degree = 0, Order = 0, SunAndMoon = false },
        FixedGravity = true,
    };

    public static State<Gcrf> Low(Epoch time) =>
        Equinoctial.FromKeplerian(7.1e6, 0.001, 1.2, 0.4, 0.3, 1).ToState(time);

    public static State<Gcrf> After(this State<Gcrf> state, double seconds) =>
        Equinoctial.From(state).After(seconds).ToState(state.Epoch + seconds);

    /// <summary>A state beside another, with its velocity turned about the vertical.</summary>
    /// <param name="offset">Radial, along-track and cross-track.</param>
    public static State<Gcrf> Crossing(this State<Gcrf> state, double angle, Vector3d offset)
    {
        Rotation axes = Rotation.OrbitFrame(state.Position, state.Velocity);
        Vector3d velocity = axes.Undo(Rotation.AboutX(angle) * (axes * state.Velocity));
        return new(state.Epoch, state.Position + axes.Undo(offset), velocity);
    }

    /// <summary>With errors that are independent in the elements, in metres.</summary>
    public static ConjunctionObject Uncertain(string name, State<Gcrf> state, double across, double along) =>
        new(
            name,
            state,
            ElementGaussian.Of(state, Prior.Isotropic(0, 0))!.Widened(across / 2, across, along).Cartesian()
        );

    /// <summary>An object with no drag and no process noise, known at the start, that passes through a state.</summary>
    public static ScreenedObject Through(string name, State<Gcrf> state, string kind = "")
    {
        var prior = new Prior(name)
        {
            State = state.After(Start - state.Epoch),
            Covariance = Prior.Isotropic(5, 0.005),
            Ballistic = 0,
            Srp = 0,
            Class = kind,
        };
        Belief belief = prior.Start(Keplerian)!;
        return new PropagatedObject(
            prior,
            belief with
            {
                Hypotheses = [belief.Hypotheses[0] with { Weight = 1 }],
            },
            Keplerian,
            isCatalogueState: true
        );
    }

    /// <summary>
    /// Low, eccentric, geostationary and decaying orbits, each kind crowded so that its members meet.
    /// </summary>
    public static ElementSet[] Crowd(int seed, int count)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(Draw)];

        ElementSet Draw(int i)
        {
            var (a, e, inclination, bStar) = (i % 8) switch
            {
                0 => (24.4e6, Between(0.70, 0.72), Between(0.1, 1.2), 1e-4),
                1 or 2 => (Between(42.15e6, 42.18e6), Between(0, 0.001), Between(0, 0.1), 0),
                3 => (Between(6.55e6, 6.62e6), Between(0, 0.004), Between(0, 3), Between(0, 0.02)),
                4 => (Between(7.5e6, 9e6), Between(0.05, 0.11), Between(0, 3), 1e-4),
                _ => (Between(7.05e6, 7.15e6), Between(0, 0.01), Between(0, 3), 1e-4),
            };

            // The geostationary ones share a longitude.
            double node = Between(0, Math.Tau);
            double perigee = Between(0, Math.Tau);
            double anomaly = a > 40e6 ? Angles.Positive(Between(0, 0.03) - node - perigee) : Between(0, Math.Tau);
            return new(Start - 600, Equinoctial.MeanMotion(a), e, inclination, node, perigee, anomaly, bStar);
        }

        double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());
    }
}
