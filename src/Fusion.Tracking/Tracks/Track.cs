namespace Fusion.Tracking;

/// <summary>Where an object is in its life.</summary>
public enum TrackStatus
{
    /// <summary>Catalogued, but never observed.</summary>
    Prior,

    /// <summary>Started from its own observations, and not yet confirmed by a later pass.</summary>
    Tentative,
    Tracking,
    Manoeuvring,
    Lost,
    Decayed,
}

/// <summary>Why a measured number was not used.</summary>
public enum SetAsideReason
{
    None,

    /// <summary>It disagrees with the prediction and the rest of its pass.</summary>
    Outlier,

    /// <summary>Its station states no sigma for that quantity.</summary>
    NoSigma,

    /// <summary>The object has no orbit yet, and the passes so far cannot fix one.</summary>
    NoOrbit,

    /// <summary>Its whole pass fits no orbit that the object could have had.</summary>
    BadPass,

    /// <summary>The object had re-entered by then.</summary>
    Decayed,
}

/// <summary>Observed less computed for one measured number, after its pass's update, in SI units and radians.</summary>
/// <param name="Index">The observation's place in its pass.</param>
/// <param name="Value">NaN if nothing could be computed.</param>
public readonly record struct Residual(int Index, Quantity Quantity, double Value, double Sigma, SetAsideReason Reason)
{
    public bool Used => Reason == SetAsideReason.None;
}

/// <summary>Something that happened to an object, or that its observations show.</summary>
/// <param name="Time">When it was noticed.</param>
public sealed record TrackEvent(
    Epoch Time,
    string Kind,
    Epoch? From = null,
    Epoch? To = null,
    double? Value = null,
    string Detail = ""
)
{
    /// <summary>The kinds that tracking reports. A manoeuvre's value is its size in m/s.</summary>
    public const string Manoeuvre = "manoeuvre",
        PossibleManoeuvre = "possible-manoeuvre",
        ThrustEnd = "thrust-end",
        NewObject = "new-object",
        PriorWidened = "prior-widened",
        BadPass = "bad-pass",
        Lost = "lost",
        Reacquired = "reacquired",
        Decay = "decay",
        StationHabit = "station-habit";

    /// <summary>What became of a prior that is later than some observation. The value is its distance in m.</summary>
    internal const string PriorUsed = "prior-used",
        PriorUnused = "prior-unused";

    /// <summary>The <see cref="InnovationMonitor"/> was raised, with the widening as its value, or cleared.</summary>
    internal const string Doubtful = "doubtful",
        DoubtEnd = "doubt-end";

    /// <summary>A forecast is so uncertain that its covariance describes nothing.</summary>
    internal const string CovarianceVoid = "covariance-void";
}

/// <summary>
/// One object's observations and orbit. It depends on the set of the observations, never on the order or the batches in
/// which they came.
/// </summary>
public sealed record Track(string Object)
{
    /// <summary>For this many seconds after a breakup, fragments may pass for their parent.</summary>
    private const double PartingTime = 600;

    /// <summary>The one from which its filter starts.</summary>
    public Prior? Prior { get; init; }

    /// <summary>All that it has had, in the order in which they came.</summary>
    internal ImmutableArray<Prior> Priors { get; init; } = [];

    /// <summary>In time order.</summary>
    internal ImmutableArray<KnownBurn> Burns { get; init; } = [];

    /// <summary>What corrections have done to it, oldest first.</summary>
    internal ImmutableArray<TrackEdit> Edits { get; init; } = [];

    /// <summary>In time order.</summary>
    public ImmutableArray<Pass> Passes { get; init; } = [];

    /// <summary>The filter after the last pass, or at a later prior that it has taken.</summary>
    internal Checkpoint Head { get; init; } = new(null, TrackStatus.Prior);

    /// <summary>The filter after the last pass, if that is not the <see cref="Head"/>.</summary>
    internal Checkpoint? AfterPasses { get; init; }

    /// <summary>Of the priors that are later than the last pass that was used.</summary>
    internal ImmutableArray<TrackEvent> LaterEvents { get; init; } = [];

    /// <summary>When it became a cloud, if it did.</summary>
    internal Epoch? BrokeUp { get; init; }

    /// <summary>
    /// It broke up, and has no orbit from since. A remnant that is observed by name is tracked again.
    /// </summary>
    internal bool IsBroken =>
        BrokeUp is { } time && Head.Status != TrackStatus.Decayed && Head.Belief?.Epoch - time < PartingTime;

    /// <summary>As of now.</summary>
    internal TrackStatus Status => IsBroken ? TrackStatus.Lost : Head.Status;

    internal IEnumerable<TrackEvent> Events => Passes.SelectMany(pass => pass.Events).Concat(LaterEvents);

    /// <summary>What all its passes say of their stations' biases.</summary>
    internal BiasLedger? Ledger => (AfterPasses ?? Head).Ledger;

    /// <summary>Corrections have left nothing of it.</summary>
    internal bool IsRemoved => Passes.IsEmpty && Priors.IsEmpty && Horizon is null && !Edits.IsEmpty;

    /// <summary>Null while the track is whole. Its first pass must be in memory.</summary>
    internal ForgottenPast? Past =>
        Horizon is { } horizon
            ? new(horizon, Passes.FirstOrDefault()?.Before ?? AfterPasses ?? Head, Forgotten.Used, Forgotten.SetAside)
            : null;

    /// <summary>
    /// Passes before this have been let go, and an observation before it is too late. Null while the track is whole.
    /// </summary>
    public Epoch? Horizon { get; init; }

    /// <summary>The observations in the passes that were let go.</summary>
    internal (long Used, long SetAside) Forgotten { get; init; }

    internal (long Used, long SetAside) Count()
    {
        long used = Passes.Sum(pass => pass.CountUsed());
        return (Forgotten.Used + used, Forgotten.SetAside + Passes.Sum(pass => pass.Count) - used);
    }

    internal PriorSchedule Schedule() =>
        PriorSchedule.Of(Priors, Passes.FirstOrDefault()?.Start, isWhole: Horizon is null);

    internal Interventions Interventions() => new(Schedule().Later, Burns);

    /// <summary>The filter before a pass that is the first, keeps a checkpoint, or is yet to come.</summary>
    internal Checkpoint Before(int pass, TrackingModel model)
    {
        if (pass == 0 && Horizon is null)
        {
            return new(Prior?.Start(model), TrackStatus.Prior);
        }

        return (pass < Passes.Length ? Passes[pass].Before! : AfterPasses ?? Head).Unpacked();
    }
}
