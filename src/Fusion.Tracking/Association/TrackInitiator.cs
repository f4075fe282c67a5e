namespace Fusion.Tracking;

/// <summary>Starts a new object from an untagged pass that fits no known one.</summary>
internal static class TrackInitiator
{
    /// <summary>How the name of every object that association starts begins.</summary>
    public const string Prefix = "NEW-";

    /// <summary>The orbit that a pass's own positions give; null if it has too few, or they cannot fix one.</summary>
    public static Belief? Orbit(TrackingModel model, UntaggedPass pass) =>
        InitialOrbit.FromPositions(model, new Prior(""), pass.Sightings)
            is { Fit.Editing.SigmaInflation: < PassGate.LargestSigmaInflation } start
            ? start.Posterior.Summary()
            : null;

    /// <summary>A name such as NEW-20190726T041604, from the pass's first time, with a suffix if it is taken.</summary>
    public static string UnusedName(UntaggedPass pass, Func<string, bool> isTaken)
    {
        string toTheSecond = pass.Start.ToString()[.."yyyy-MM-ddTHH:mm:ss".Length];
        string stem = $"{Prefix}{string.Concat(toTheSecond.Where(char.IsAsciiLetterOrDigit))}";
        string name = stem;
        for (int suffix = 2; isTaken(name); suffix++)
        {
            name = $"{stem}-{suffix}";
        }

        return name;
    }
}
