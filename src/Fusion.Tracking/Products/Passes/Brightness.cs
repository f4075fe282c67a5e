namespace Fusion.Tracking;

/// <summary>Magnitudes by way of a diffuse sphere, from and to <see cref="Prior.StandardMagnitude"/>.</summary>
internal static class Brightness
{
    /// <summary>In metres.</summary>
    private const double StandardRange = 1000e3;

    /// <summary>Further than this from its epoch, in seconds, a mean ellipse no longer gives a range.</summary>
    private const double LongestLookBack = 3 * Constants.Day;

    /// <summary>What range and phase add to the standard magnitude.</summary>
    public static double Dimming(Vector3d position, Vector3d observer, Vector3d sun)
    {
        double phase = (sun - position).AngleTo(observer - position);

        // Lambert's law for a sphere, which is 1 at a phase of 90°.
        double lit = Math.Sin(phase) + (Math.PI - phase) * Math.Cos(phase);
        return 5 * Math.Log10((position - observer).Length / StandardRange) - 2.5 * Math.Log10(Math.Max(lit, 1e-6));
    }

    /// <summary>The median of a track's recent magnitudes, each reduced; else its prior's, if that has one.</summary>
    public static double? StandardMagnitude(Track track, Earth earth)
    {
        if (!track.Passes.Any(pass => pass.HasMagnitudes) || track.Head.Belief is not { } belief)
        {
            return track.Prior?.StandardMagnitude;
        }

        double[] mean = belief.Merged().Mean;
        var ellipse = new MeanEllipse(Chart.Elements(mean), belief.Chart.ToState(mean, belief.Epoch));
        double[] reduced =
        [
            .. track
                .Passes.Where(pass => Math.Abs(belief.Epoch - pass.End) < LongestLookBack && pass.CountUsed() > 0)
                .SelectMany(pass => pass.Sightings)
                .Where(sighting => sighting.Observation.Magnitude is not null)
                .Select(Reduce)
                .Order(),
        ];
        return reduced.Length > 0 ? reduced[reduced.Length / 2] : track.Prior?.StandardMagnitude;

        double Reduce(Sighting sighting)
        {
            EarthSunMoon sky = earth.At(sighting.Time);
            Vector3d position = belief.Chart.Turn(ellipse.At(sighting.Time).Position);
            Vector3d observer = Site.Of(sighting.Receiver, sky).Position;
            return sighting.Observation.Magnitude!.Value - Dimming(position, observer, sky.Sun);
        }
    }
}
