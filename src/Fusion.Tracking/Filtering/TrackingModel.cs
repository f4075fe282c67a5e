namespace Fusion.Tracking;

/// <summary>The settings that every object's filter shares. None of them is a tuning.</summary>
/// <param name="Forces">
/// The most that any object is propagated with; each takes only what its orbit and its sensors can feel.
/// </param>
public sealed record TrackingModel(ForceModel Forces, Filter Filter)
{
    /// <summary>EGM96, the Sun and Moon, moderate space weather and no Earth orientation, with the UKF.</summary>
    public static TrackingModel Default { get; } =
        new(
            new ForceModel(Earth.Nominal, GravityField.Egm96, new DensityTable(SpaceWeather.Moderate)),
            Filter.Unscented
        );

    /// <summary>Use the gravity field at exactly the size given, for every orbit.</summary>
    public bool FixedGravity { get; init; }

    /// <summary>Have every low object report the drag that it sees.</summary>
    public bool ReportsDrag { get; init; }

    /// <summary>Have every object keep the evidence of its stations' biases.</summary>
    internal bool Calibrates { get; init; }

    /// <summary>
    /// Gives the density analyses made before a cycle, or null if there were none. For one cycle the answer must never
    /// change.
    /// </summary>
    public Func<long, IDensityCorrection?>? Corrections { get; init; }

    /// <summary>Only the analyses made before this cycle are used.</summary>
    public long Cycle { get; init; }

    /// <summary>The same model, whose propagations end once they are cancelled.</summary>
    internal TrackingModel Until(CancellationToken cancel) => this with { Forces = Forces with { Cancel = cancel } };

    /// <summary>The forces for one object.</summary>
    internal ForceModel ForcesFor(Belief belief)
    {
        double perigee = Chart.Elements(belief.Hypotheses[0].State.Mean).PerigeeRadius;
        ForceModel forces = Forces.For(perigee, belief.Precision, FixedGravity);
        bool feelsDrag = perigee < Constants.EarthRadius + CorrectedAtmosphere.Ceiling;
        return feelsDrag && Corrections?.Invoke(Cycle) is { } correction
            ? forces with
            {
                Atmosphere = new CorrectedAtmosphere(forces.Atmosphere, correction),
            }
            : forces;
    }

    /// <summary>The model as it stood when a pass arrived.</summary>
    internal TrackingModel For(ImmutableArray<Sighting> pass) =>
        this with
        {
            Cycle = pass.Max(sighting => sighting.Cycle),
        };
}
