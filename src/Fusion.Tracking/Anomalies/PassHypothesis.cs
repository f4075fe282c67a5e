namespace Fusion.Tracking;

/// <summary>Why a pass lies where it does.</summary>
internal enum Cause
{
    /// <summary>One of the process-noise models accounts for it, steady thrust included.</summary>
    Noise,

    /// <summary>It is of another object, or the sensor was at fault.</summary>
    MisTag,
    Manoeuvre,

    /// <summary>It needs an impulse, but no more than drag or the errors of element sets could have given.</summary>
    Unsteadiness,

    /// <summary>The catalogue's orbit was worse than its covariance said.</summary>
    WrongPrior,

    /// <summary>There was no orbit, or the one that there was cannot be recovered.</summary>
    Restart,
}

/// <summary>One explanation of a pass, followed through the passes after it.</summary>
/// <param name="Update">Null if the pass is set aside.</param>
/// <param name="LaterUpdates">
/// The updates with the later passes that fit, up to the first that needs an impulse.
/// </param>
/// <param name="Score">The log-likelihood of all those passes, plus the log prior of each cause.</param>
/// <param name="LaterImpulses">How many of the later passes needed a manoeuvre of their own.</param>
internal sealed record PassHypothesis(
    Cause Cause,
    PassUpdate? Update,
    IReadOnlyList<PassUpdate> LaterUpdates,
    double Score = 0,
    int LaterImpulses = 0
)
{
    /// <summary>For the one that was chosen, all that were tried. The object's gate is told how they scored.</summary>
    public IReadOnlyList<PassHypothesis> Rivals { get; init; } = [];

    /// <summary>Some later pass was taken to be of the orbit that this hypothesis gives.</summary>
    public bool IsConfirmed => LaterUpdates.Count > 0 || LaterImpulses > 0;
}
