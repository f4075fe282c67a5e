namespace Fusion.Tracking;

/// <summary>One station as calibration knows it: what was decided, and what its passes show now.</summary>
internal sealed record StationRecord(StationCalibration Calibration)
{
    /// <summary>A week of a busy station.</summary>
    private const int MostHours = 168;

    /// <summary>The χ² at which a station is looked into: four sigmas, or three if it is being corrected.</summary>
    private const double SuspectChiSquare = 16,
        RevisionChiSquare = 5;

    /// <summary>The same for a change, which could be in any hour.</summary>
    private const double ChangeChiSquare = 20;

    /// <summary>A weaker sign of a change is no reason to act, but withholds the all-clear: 3.5 sigmas.</summary>
    private const double HintChiSquare = 12;

    /// <summary>It is also looked into if this share of its newest passes fit badly, and at least so many.</summary>
    private const double MisfitShare = 0.25;

    private const int LeastMisfits = 3;

    /// <summary>Its noise is that of the newest hours that have so many degrees of freedom: good to 3 %.</summary>
    private const double NoiseFreedom = 500;

    /// <summary>The newest hours in which it had passes, oldest first.</summary>
    public ImmutableArray<StationHour> Hours { get; init; } = [];

    public ImmutableArray<BiasEstimate> Estimates { get; init; } = [];

    /// <summary>How many objects it has seen.</summary>
    public int Objects { get; init; }

    public string Name => Calibration.Name;

    public int Passes => Hours.Sum(hour => hour.Passes);

    public int Misfits => Hours.Sum(hour => hour.Misfits);

    /// <summary>Many of its passes fit badly.</summary>
    public bool FitsBadly => Misfits > 0 && Misfits >= MisfitShare * Passes;

    /// <summary>The scatter of one quantity inside its newest passes, or null if they are too short to tell.</summary>
    public double? Noise(BiasKind kind) =>
        kind != BiasKind.Clock && NewestNoise(kind) is { Freedom: >= 1 } tally
            ? Math.Sqrt(tally.Squares / tally.Freedom)
            : null;

    /// <summary>
    /// The record with a new survey's hours. The objects keep only their newest passes, so an hour that once had more
    /// stays as it was.
    /// </summary>
    public StationRecord With(IEnumerable<StationHour> surveyed)
    {
        StationSetup setup = Calibration.Setup;
        IEnumerable<StationHour> fullest = surveyed
            .Concat(Hours)
            .Where(hour => hour.Setup == setup)
            .GroupBy(hour => hour.Start)
            .Select(same => same.MaxBy(hour => hour.Passes)!);
        return this with { Hours = [.. fullest.OrderBy(hour => hour.Start).TakeLast(MostHours)] };
    }

    /// <summary>Null if nothing calls for a closer look. The strength is a χ², or stands for one.</summary>
    public (Suspect Suspect, double Strength)? Suspicion()
    {
        var (onset, change) = Change();
        double steady = Estimates.Where(IsOff).Select(estimate => estimate.Unexplained).DefaultIfEmpty().Max();
        bool isOpen = !Calibration.Doubts.IsEmpty || FitsBadly || Estimates.Any(IsNoiseOff);
        bool hasChanged = change >= ChangeChiSquare || NewestMisfits().ChiSquare >= HintChiSquare;
        return steady > 0 || hasChanged || isOpen
            ? (new(Name, hasChanged && onset > Hours[0].Start ? onset : null), Math.Max(steady, change))
            : null;
    }

    /// <summary>The hour since which its passes hint that something has changed, if they do.</summary>
    public Epoch? UnsettledSince() => Change() is { ChiSquare: >= HintChiSquare } change ? change.Onset : null;

    private (Epoch Onset, double ChiSquare) Change() =>
        Estimates.Select(ClearestChange).Append(NewestMisfits()).MaxBy(found => found.ChiSquare);

    private bool IsOff(BiasEstimate estimate) =>
        estimate.Unexplained
        >= (Calibration.Steps.Any(step => step.Kind == estimate.Kind) ? RevisionChiSquare : SuspectChiSquare);

    private bool IsNoiseOff(BiasEstimate estimate)
    {
        if (Noise(estimate.Kind) is not { } noise || NewestNoise(estimate.Kind).Freedom < NoiseSearch.LeastFreedom)
        {
            return false;
        }

        bool isRaised = Calibration.Noise.Any(level => level.Kind == estimate.Kind);
        double ratio = noise / estimate.Unit;
        return isRaised ? Math.Max(ratio, 1 / ratio) > NoiseSearch.Revision : ratio > NoiseSearch.LeastExcess;
    }

    private BiasTally NewestNoise(BiasKind kind)
    {
        var total = new BiasTally(kind, 0, 0, 0, 0);
        for (int i = Hours.Length - 1; i >= 0 && total.Freedom < NoiseFreedom; i--)
        {
            total += Hours[i].Tallies.Total(kind);
        }

        return total;
    }

    /// <summary>
    /// The hour since which a quantity's innovations have been most clearly off: a cumulative-sum test.
    /// </summary>
    private (Epoch Onset, double ChiSquare) ClearestChange(BiasEstimate estimate)
    {
        double harmless = double.Hypot(
            BiasUnknown.Harmless * estimate.Unit,
            Calibration.Declared.BiasSigma(estimate.Kind)
        );
        var since = new BiasTally(estimate.Kind, 0, 0, 0, 0);
        (Epoch Onset, double ChiSquare) clearest = default;
        foreach (StationHour hour in Hours.Reverse())
        {
            since += hour.Tallies.Total(estimate.Kind);
            var left = new BiasValue(since.Score / since.Information, 1 / Math.Sqrt(since.Information));
            clearest =
                left.Against(0, harmless) > clearest.ChiSquare ? (hour.Start, left.Against(0, harmless)) : clearest;
        }

        return clearest;
    }

    /// <summary>The same for its share of misfits. Each that is more than that share counts as three sigmas.</summary>
    private (Epoch Onset, double ChiSquare) NewestMisfits()
    {
        int passes = 0;
        int misfits = 0;
        (Epoch Onset, double ChiSquare) clearest = default;
        foreach (StationHour hour in Hours.Reverse())
        {
            passes += hour.Passes;
            misfits += hour.Misfits;
            double excess = 9 * (misfits - MisfitShare * passes);
            clearest = misfits >= LeastMisfits && excess > clearest.ChiSquare ? (hour.Start, excess) : clearest;
        }

        return clearest;
    }
}
