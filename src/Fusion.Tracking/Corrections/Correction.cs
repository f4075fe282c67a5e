namespace Fusion.Tracking;

/// <summary>What a correction does. <c>docs/mend.md</c> describes each.</summary>
internal enum CorrectionAction
{
    Withdraw = 1,
    Restore,
    Retag,
    Merge,
    Remove,
    Refit,
    Restart,
    WithdrawPrior,
    Manoeuvre,
    Undo,
}

/// <summary>An operator's mending of a mistake. Of the fields that pick observations, an empty one picks all.</summary>
internal sealed record Correction(CorrectionAction Action)
{
    /// <summary>As the target of a restart, it drops the object's priors too.</summary>
    public const string FromNothing = "nothing";

    /// <summary>More than any orbit transfer near the Earth takes at once, in m/s.</summary>
    private const double LargestDeltaV = 5000;

    /// <summary>A burn with no stated sigma is executed to this share of its size, on each axis.</summary>
    private const double UsualExecutionError = 0.03;

    private static readonly ImmutableArray<string> Words =
    [
        "withdraw",
        "restore",
        "retag",
        "merge",
        "remove",
        "refit",
        "restart",
        "withdraw-prior",
        "manoeuvre",
        "undo",
    ];

    public static ImmutableArray<string> ActionNames => Words;

    public string Object { get; init; } = "";

    /// <summary>As receiver or as transmitter.</summary>
    public string Station { get; init; } = "";

    public string Track { get; init; } = "";

    /// <summary>The name of a file that was sent, and a line of it if above zero.</summary>
    public Origin Sent { get; init; } = new("", 0);

    /// <summary>The span holds both its ends.</summary>
    public Epoch? From { get; init; }

    public Epoch? To { get; init; }

    /// <summary>An object; or for an undo, the number of a correction.</summary>
    public string Target { get; init; } = "";

    public string Note { get; init; } = "";

    /// <summary>It means to pick everything.</summary>
    public bool All { get; init; }

    /// <summary>Of a manoeuvre: radial, along-track and cross-track, in m/s.</summary>
    public Vector3d DeltaV { get; init; }

    public double? DeltaVSigma { get; init; }

    /// <summary>Where the correction itself came from.</summary>
    public Origin Origin { get; init; } = new("", 0);

    public string ActionName => Words[(int)Action - 1];

    /// <summary>Of an undo. Zero if its target is no number.</summary>
    public long Undone => long.TryParse(Target, out long number) && number > 0 ? number : 0;

    public KnownBurn Burn => new(From!.Value, DeltaV, DeltaVSigma ?? UsualExecutionError * DeltaV.Length);

    /// <summary>It names passes, so finding some shows that they lie inside the kept history.</summary>
    public bool NamesPasses => Track.Length + Sent.Source.Length > 0;

    private bool PicksPart => Station.Length > 0 || NamesPasses || From is not null || To is not null;

    /// <exception cref="FormatException">There is no such action.</exception>
    public static CorrectionAction ParseAction(string text)
    {
        string word = text.Trim().ToLowerInvariant().Replace('_', '-').Replace(' ', '-');
        int index = Words.IndexOf(word == "maneuver" ? "manoeuvre" : word);
        return index >= 0
            ? (CorrectionAction)(index + 1)
            : throw new FormatException($"the action \"{text}\" is none of: {string.Join(", ", Words)}");
    }

    public bool Picks(Observation seen) =>
        (Object.Length == 0 || seen.Object == Object)
        && (Station.Length == 0 || seen.Station == Station || seen.Transmitter == Station)
        && (Track.Length == 0 || seen.Track == Track)
        && Picks(seen.Origin)
        && Spans(seen.Time);

    public bool Picks(Prior prior) =>
        Picks(prior.Origin) && (prior.State is { } state ? Spans(state.Epoch) : From is null && To is null);

    /// <summary>
    /// A row that could not be read has no object, station or time, so only its file and line pick it.
    /// </summary>
    public bool PicksUnread(Origin row) =>
        this with { Sent = new("", 0) } is { Object: "", PicksPart: false } && Sent.Source.Length > 0 && Picks(row);

    /// <summary>Why it cannot be carried out whatever the catalogue holds, or null.</summary>
    public string? Fault() =>
        !Enum.IsDefined(Action) ? "it has no action, or one that this version does not know"
        : From > To ? "its span ends before it begins"
        : Sent is { Source: "", Line: > 0 } ? "a line needs its source"
        : Action switch
        {
            CorrectionAction.Undo => Undone > 0 ? null : "undo needs the number of a correction as its target",
            CorrectionAction.Manoeuvre => ManoeuvreFault(),
            CorrectionAction.Retag => TargetFault() ?? BreadthFault(),
            CorrectionAction.Merge => WholeObjectFault() ?? TargetFault(),
            CorrectionAction.Remove => WholeObjectFault(),
            CorrectionAction.Restart => (this with { From = null }).WholeObjectFault() ?? RestartFault(),
            CorrectionAction.WithdrawPrior when Station.Length + Track.Length > 0 => "a prior has no station or track",
            _ => BreadthFault(),
        };

    private bool Picks(Origin origin) =>
        (Sent.Source.Length == 0 || origin.Source == Sent.Source) && (Sent.Line == 0 || origin.Line == Sent.Line);

    private bool Spans(Epoch time) => !(time < From) && !(time > To);

    private string? BreadthFault() =>
        Object.Length > 0 || PicksPart || All
            ? null
            : $"this {ActionName} would pick everything; if that is meant, set \"all\" to true";

    private string? WholeObjectFault() =>
        Object.Length == 0 ? $"{ActionName} needs an object"
        : PicksPart ? $"{ActionName} takes a whole object, so it cannot have a station, track, source or span"
        : null;

    private string? TargetFault() =>
        Target.Length == 0 ? $"{ActionName} needs a target"
        : Target == Object ? "the target is the object itself"
        : null;

    private string? RestartFault() =>
        Target is "" or FromNothing ? null : $"a restart's target is empty, or \"{FromNothing}\"";

    private string? ManoeuvreFault() =>
        Object.Length == 0 || From is null ? "a manoeuvre needs an object, and its time as from_utc"
        : !(DeltaV.Length <= LargestDeltaV) ? $"the manoeuvre is beyond {LargestDeltaV} m/s"
        : DeltaVSigma is not (null or (>= 0 and <= LargestDeltaV)) ? "the manoeuvre's sigma is not a speed"
        : DeltaV.Length + (DeltaVSigma ?? 0) == 0 ? "a manoeuvre needs a size or a sigma"
        : null;
}
