namespace Fusion.Tracking;

/// <summary>From some time on, a station adds this much to a quantity, beyond the bias that it declares.</summary>
/// <param name="Since"><see cref="Epoch.Earliest"/> if it has for as long as it has been observed.</param>
/// <param name="Leeway">The change lies within so many seconds of that time: no pass lies nearer.</param>
internal sealed record BiasStep(BiasKind Kind, Epoch Since, double Level, double Leeway = 0)
{
    public bool IsDated => Since != Epoch.Earliest;

    /// <summary>A search is trying it out. No tracker ever gets such a step.</summary>
    public bool IsTentative { get; init; }
}

/// <summary>Why a bias that the data show is not corrected. The numbers are stored.</summary>
internal enum DoubtReason
{
    /// <summary>So few objects show it that it could be an error of their orbits.</summary>
    FewObjects,

    /// <summary>Another station's fault would explain the data as well.</summary>
    Rival,

    /// <summary>The user has declared this bias with no sigma, and so it stays.</summary>
    Declared,
}

/// <summary>A bias that the data show, and that is not corrected.</summary>
/// <param name="Unit">The size of it that moves an observation by one sigma.</param>
/// <param name="Rival">The other station, if there is one.</param>
internal sealed record BiasDoubt(
    BiasKind Kind,
    double Bias,
    double Sigma,
    double Unit,
    DoubtReason Reason,
    string Rival = ""
);

/// <summary>A station's true noise in one quantity, where it is clearly more than stated.</summary>
internal sealed record NoiseLevel(BiasKind Kind, double Sigma);

/// <summary>All that calibration has decided of one station. With nothing in it, the station is as declared.</summary>
internal sealed record StationCalibration(Station Declared)
{
    public ImmutableArray<SensorConvention> Conventions { get; init; } = [];

    /// <summary>In order of time.</summary>
    public ImmutableArray<BiasStep> Steps { get; init; } = [];

    /// <summary>A station has one sigma for both its angles, so at most one of these is of an angle.</summary>
    public ImmutableArray<NoiseLevel> Noise { get; init; } = [];

    public ImmutableArray<BiasDoubt> Doubts { get; init; } = [];

    public string Name => Declared.Name;

    public bool IsEmpty => Conventions.IsEmpty && Steps.IsEmpty && Noise.IsEmpty && Doubts.IsEmpty;

    /// <summary>With its conventions and its true noise, and no more.</summary>
    public Station Unbiased
    {
        get
        {
            Station station = Conventions.Aggregate(Declared, (sofar, convention) => convention.Apply(sofar));
            return Noise.Aggregate(station, (sofar, noise) => sofar.WithNoise(noise.Kind, noise.Sigma));
        }
    }

    public StationSetup Setup => StationSetup.Of(Unbiased with { Declared = Declared });

    /// <summary>What is taken off a quantity at a time, beyond the declared bias.</summary>
    public double Level(BiasKind kind, Epoch time) =>
        Steps.LastOrDefault(step => step.Kind == kind && step.Since <= time)?.Level ?? 0;

    /// <summary>A bias that is declared with no sigma is the user's word, and calibration leaves it.</summary>
    public bool IsFixed(BiasKind kind) => Declared.Bias(kind) != 0 && Declared.BiasSigma(kind) == 0;

    /// <summary>
    /// The definition that the trackers use. Before a first dated step it is the declared one itself, so those passes
    /// keep every bit.
    /// </summary>
    public Station ToStation()
    {
        Station widened = Doubts.Where(doubt => doubt.Reason != DoubtReason.Declared).Aggregate(Unbiased, Widened);
        Station first = Biased(widened, Epoch.Earliest);
        Station station = first == Declared ? Declared : first with { Declared = Declared };
        IEnumerable<Epoch> onsets = Steps.Where(step => step.IsDated).Select(step => step.Since).Distinct();
        foreach (Epoch onset in onsets.Where(onset => !(onset <= Declared.Since)))
        {
            station = Biased(widened, onset) with { Since = onset, Earlier = station, Declared = Declared };
        }

        return station;
    }

    /// <summary>
    /// Each object's filter gets a state for the bias, as it does for one that the user declares with a sigma. It has
    /// none for a clock, so each quantity gets as many of its own sigmas as the clock would move it by.
    /// </summary>
    private static Station Widened(Station station, BiasDoubt doubt)
    {
        double size = double.Hypot(doubt.Bias, doubt.Sigma);
        BiasKind[] kinds =
            doubt.Kind == BiasKind.Clock ? [BiasKind.Range, BiasKind.RangeRate, BiasKind.Azimuth] : [doubt.Kind];
        foreach (BiasKind kind in kinds.Where(kind => station.Noise(kind) is not null))
        {
            double sigma = kind == doubt.Kind ? size : size / doubt.Unit * station.Noise(kind)!.Value;
            station = station.WithBiasSigma(kind, Math.Max(sigma, station.BiasSigma(kind)));
        }

        return station;
    }

    private Station Biased(Station station, Epoch time) =>
        BiasKinds
            .All.Where(kind => Level(kind, time) != 0)
            .Aggregate(station, (sofar, kind) => sofar.WithBias(kind, Declared.Bias(kind) + Level(kind, time)));
}
