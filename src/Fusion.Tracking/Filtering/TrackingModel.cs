namespace Fusion.Tracking;

/// <summary>The settings that every object's filter shares. None of them is a tuning.</summary>
/// <param name="Forces">The most that any object is flown with; each takes only what its orbit and its sensors can feel.</param>
public sealed record TrackingModel(ForceModel Forces, Filter Filter)
{
    /// <summary>EGM96, the Sun and Moon, moderate space weather and no Earth orientation, with the UKF.</summary>
    public static TrackingModel Default { get; } = new(new ForceModel(Earth.Nominal, GravityField.Egm96, new DensityTable(SpaceWeather.Moderate)), Filter.Unscented);

    /// <summary>Use the gravity field at exactly the size given, for every orbit.</summary>
    public bool FixedGravity { get; init; }

    /// <summary>The forces for one object.</summary>
    public ForceModel ForcesFor(Belief belief) => Forces.For(Chart.Elements(belief.Hypotheses[0].State.Mean).PerigeeRadius, belief.Precision, FixedGravity);
}
