namespace Fusion.Tracking;

/// <summary>
/// One stretch of an orbit, and its share of the work that the background atmosphere does on the whole.
/// </summary>
/// <param name="Phase">Its true longitude.</param>
public readonly record struct FootprintCell(SunFixed Place, double Phase, double Weight);

/// <summary>
/// How the drag leaned toward one side of the orbit: the weighted covariance of the log correction with cos(phase −
/// <paramref name="Toward"/>).
/// </summary>
public readonly record struct DragLean(double Toward, double Value, double Variance);

/// <summary>
/// The drag that one object felt over one arc, against the background atmosphere. It owes nothing to any density
/// analysis.
/// </summary>
/// <param name="LogDrag">ln(Cd·A/m) plus the weighted mean of the log correction over the footprint.</param>
/// <param name="Leans">From the change of the eccentricity vector: none, one or two, independent.</param>
public sealed record DragEvidence(
    Epoch Start,
    Epoch End,
    double LogDrag,
    double Variance,
    ImmutableArray<DragLean> Leans,
    ImmutableArray<FootprintCell> Footprint
);
