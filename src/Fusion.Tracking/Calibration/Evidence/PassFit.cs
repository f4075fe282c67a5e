namespace Fusion.Tracking;

/// <summary>Tells the passes that the filter could take only with difficulty.</summary>
internal static class PassFit
{
    /// <summary>One honest pass in 200 has an innovation less likely than this.</summary>
    private const double LeastPValue = 5e-3;

    /// <summary>No more of an honest pass is set aside, or given a wider sigma.</summary>
    private const double LargestEditedShare = 0.2;

    /// <summary>
    /// White process noise is more than nature explains if it is above this (m²/s³), and above the omitted gravity
    /// acting for this many seconds at a time.
    /// </summary>
    private const double LargestNaturalNoise = 3e-9,
        GravitySeconds = 1000;

    /// <summary>An object is noisy if such models hold more than this weight.</summary>
    private const double NoisyWeight = 0.9;

    public static bool IsMisfit(PassUpdate update) =>
        update.Impulse.Sigma > 0
        || update.PValue < LeastPValue
        || update.Fit.Editing.EditedShare > LargestEditedShare
        || IsNoisy(update);

    /// <summary>The most white noise that the object could have by nature, in m²/s³.</summary>
    public static double NaturalNoise(PassUpdate update)
    {
        double perigee = Chart.Elements(update.Posterior.Hypotheses[0].State.Mean).PerigeeRadius;
        double omitted = NoiseModel.OmittedGravity(update.Measurements.Forces, perigee);
        return Math.Max(LargestNaturalNoise, GravitySeconds * omitted * omitted);
    }

    /// <summary>A small fault upsets no single pass: the filter raises the object's process noise instead.</summary>
    private static bool IsNoisy(PassUpdate update)
    {
        double natural = NaturalNoise(update);
        return update.Posterior.Hypotheses.Where(h => h.Noise.White > natural).Sum(h => h.Weight) > NoisyWeight;
    }
}
