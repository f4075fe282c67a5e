namespace Fusion.Tracking;

/// <summary>A place in the frame that turns with the mean Sun, in which the upper air changes slowly.</summary>
/// <param name="LocalTime">Mean solar time as an angle, zero at midnight.</param>
public readonly record struct SunFixed(double Latitude, double LocalTime, double Altitude)
{
    public Vector3d Direction => Vector3d.FromSpherical(LocalTime, Latitude);

    public static SunFixed Of(Epoch time, Geodetic place) => new(place.Latitude, Angles.Positive(place.Longitude + Math.Tau * time.In(TimeScale.Utc).SecondOfDay / Constants.Day), place.Altitude);

    public static SunFixed Toward(Vector3d direction, double altitude) => new(Math.Asin(Math.Clamp(direction.Unit().Z, -1, 1)), Angles.Positive(Math.Atan2(direction.Y, direction.X)), altitude);

    public Geodetic ToGeodetic(Epoch time) => new(Latitude, Angles.Signed(LocalTime - Math.Tau * time.In(TimeScale.Utc).SecondOfDay / Constants.Day), Altitude);
}

/// <summary>What the density analyses say of the air, at each time from the newest made by then.</summary>
public interface IDensityCorrection
{
    /// <summary>The logarithm of the density over the background's.</summary>
    double LogAt(Epoch time, SunFixed place);

    /// <summary>The sigma of the part of that logarithm which changes within days, over a whole orbit.</summary>
    double Sigma(Epoch time);
}

/// <summary>The background atmosphere times the analyses' correction.</summary>
/// <param name="Earlier">The analyses under which the object's drag coefficient was learnt.</param>
public sealed record CorrectedAtmosphere(IAtmosphere Background, IDensityCorrection Correction, IDensityCorrection? Earlier = null) : IAtmosphere
{
    /// <summary>An orbit wholly above this height (m) feels too little air to tell of it, or to gain from the analysis.</summary>
    public const double Ceiling = 900e3;

    /// <summary>The mean log correction round an orbit, weighted toward the dense air, under the analyses that its belief was made with.</summary>
    public static double MeanLog(TrackingModel model, Belief belief)
    {
        if ((model with { Cycle = belief.Cycle }).ForcesFor(belief).Atmosphere is not CorrectedAtmosphere air || belief.Cycle == long.MaxValue)
        {
            return 0;
        }

        double[] x = [.. belief.Hypotheses[0].State.Mean];
        Rotation toItrf = model.Forces.Earth.At(belief.Epoch).ToItrf;
        double corrected = 0, plain = 0;
        for (int i = 0; i < 12; i++, x[Chart.Longitude] += Math.Tau / 12)
        {
            Geodetic place = Geodetic.FromItrf(toItrf * belief.Chart.ToState(x, belief.Epoch).Position);
            (corrected, plain) = (corrected + air.At(belief.Epoch, place).Density, plain + air.Background.At(belief.Epoch, place).Density);
        }

        return Math.Log(corrected / plain);
    }

    public Air At(Epoch epoch, Geodetic place) => Background.At(epoch, place) is var air ? air with { LogDensity = air.LogDensity + Correction.LogAt(epoch, SunFixed.Of(epoch, place)) } : air;
}
