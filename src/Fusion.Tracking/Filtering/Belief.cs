namespace Fusion.Tracking;

/// <summary>An object's state as one <see cref="NoiseModel"/> has it, and that model's probability.</summary>
internal sealed record Hypothesis(int Model, double Weight, Gaussian State)
{
    public NoiseModel Noise => NoiseModel.All[Model];

    /// <summary>The weight of those whose model is of some kind.</summary>
    public static double WeightOf(ImmutableArray<Hypothesis> hypotheses, Func<NoiseModel, bool> isOfKind)
    {
        double weight = 0;
        foreach (Hypothesis hypothesis in hypotheses)
        {
            weight += isOfKind(hypothesis.Noise) ? hypothesis.Weight : 0;
        }

        return weight;
    }
}

/// <summary>A station's bias in one quantity.</summary>
internal readonly record struct BiasKey(string Station, Quantity Quantity);

/// <summary>
/// All that a filter knows of one object at one instant. The states are laid out as <see cref="Tracking.Chart"/> says.
/// </summary>
/// <param name="Precision">
/// The best sigma, as a length, of the sensors that have seen the object. It sets the fidelity of the forces.
/// </param>
internal sealed record Belief(
    Epoch Epoch,
    Chart Chart,
    ImmutableArray<Hypothesis> Hypotheses,
    ImmutableArray<BiasKey> Biases,
    double Precision
)
{
    /// <summary>A hypothesis lighter than this is left out of the merged Gaussian.</summary>
    private const double SignificantWeight = 0.005;

    /// <summary>A noise model with this weight is likely enough that a forecast must allow for it.</summary>
    private const double SummaryWeight = 0.02;

    /// <summary>A wobble would swamp any other noise, so it counts once passes have tripled its prior weight.</summary>
    private const double LikelyWobbleWeight = 0.15;

    /// <summary>
    /// Some noisier models are never ruled out, and they would set the mixture's second moment: one and a half times
    /// too wide for most objects. The quietest models that hold this much weight give the covariance instead.
    /// </summary>
    private const double ReportedWeight = 0.6;

    /// <summary>An angle is turned into a length at no less than this range, in metres.</summary>
    private const double LeastSlantRange = 300e3;

    /// <summary>A range rate resolves about as far as it is wrong over the minutes of a pass.</summary>
    private const double PassSeconds = 100;

    /// <summary>
    /// The drag coefficient goes with an atmosphere this much denser than the background, as a logarithm. Null for a
    /// catalogue's, which goes with the true density.
    /// </summary>
    public double? LogScale { get; init; }

    /// <summary>Null unless element sets are among its observations.</summary>
    public SetErrors? SetErrors { get; init; }

    /// <summary>A <see cref="SteadyThrust"/> has begun, and not ended.</summary>
    public bool IsThrusting { get; init; }

    /// <summary>The last pass before a thrust became plausible. Null while none is.</summary>
    public Epoch? CoastedAt { get; init; }

    public InnovationMonitor Monitor { get; init; }

    /// <summary>A sigma that stands for "known exactly", and keeps the covariance invertible.</summary>
    internal const double Exact = 1e-15;

    /// <summary>
    /// The mixture as one Gaussian. Hypotheses too unlikely to matter are left out, since the widest would otherwise
    /// set its width.
    /// </summary>
    public Gaussian Merged() => Merge(Hypotheses);

    /// <summary>
    /// The state that users get: the mixture's mean, with the covariance of its likelier, quieter part. It is wider
    /// while the <see cref="Monitor"/> is raised, and is the whole mixture's while a thrust or a wobble is an open
    /// question.
    /// </summary>
    public Gaussian Reported()
    {
        Gaussian merged = Merged();
        bool mayWobble = Hypotheses.Any(h => h.Noise.Wobble > 0 && h.Weight >= LikelyWobbleWeight);
        if (Hypotheses.Length == 1 || mayWobble || SteadyThrust.IsOpen(this))
        {
            return Widened(merged);
        }

        List<(double Weight, Gaussian State)> quieter = [];
        double left = ReportedWeight;
        foreach (Hypothesis hypothesis in Hypotheses.Where(IsSignificant).OrderBy(h => h.State.Sigma(Chart.Longitude)))
        {
            quieter.AddRange(left > 0 ? [(Math.Min(left, hypothesis.Weight), hypothesis.State)] : []);
            left -= hypothesis.Weight;
        }

        Gaussian part = Gaussian.Merge(quieter);
        Matrix offset = new(merged.Size, 1, Matrix.Sum(part.Mean, -1, merged.Mean));
        return Widened(merged with { Root = Matrix.RootOfSum(part.Root, offset) });
    }

    public Gaussian Widened(Gaussian state) =>
        Monitor.IsRaised ? state with { Root = Monitor.Widening * state.Root } : state;

    /// <summary>
    /// The belief as one hypothesis with no biases, under the noisiest model that has real weight: small enough to pass
    /// around, and safe to forecast with.
    /// </summary>
    public Belief Summary()
    {
        Hypothesis noisiest = Hypotheses
            .Where(h => h.Weight >= (h.Noise.Wobble > 0 ? LikelyWobbleWeight : SummaryWeight))
            .MaxBy(h => (h.Noise.Thrust, h.Noise.Gravity, h.Noise.White, h.Noise.FollowsAnalysis, h.Noise.Drag))!;
        return this with
        {
            Hypotheses = [new(noisiest.Model, 1, Reported().First(Chart.Biases))],
            Biases = [],
            SetErrors = null,
            Monitor = default,
        };
    }

    /// <summary>
    /// The same belief with its drag restated for the background atmosphere, so that it can be forecast with no density
    /// analysis.
    /// </summary>
    public Belief AgainstBackground()
    {
        if (LogScale is not { } log || log == 0)
        {
            return this;
        }

        Matrix scale = Matrix.Identity(Hypotheses[0].State.Size);
        scale[Chart.Ballistic, Chart.Ballistic] = Math.Exp(log);
        scale[Chart.ExtraBallistic, Chart.ExtraBallistic] = Math.Exp(log);
        return Map(state => new(scale * state.Mean, scale * state.Root)) with { LogScale = 0 };
    }

    internal static bool IsSignificant(Hypothesis hypothesis) => hypothesis.Weight >= SignificantWeight;

    internal static Gaussian Merge(ImmutableArray<Hypothesis> hypotheses)
    {
        List<(double Weight, Gaussian State)> parts = new(hypotheses.Length);
        foreach (Hypothesis hypothesis in hypotheses)
        {
            if (IsSignificant(hypothesis))
            {
                parts.Add((hypothesis.Weight, hypothesis.State));
            }
        }

        return Gaussian.Merge(parts);
    }

    internal Belief Map(Func<Gaussian, Gaussian> change) =>
        this with
        {
            Hypotheses = [.. Hypotheses.Select(h => h with { State = change(h.State) })],
        };

    /// <summary>
    /// Makes ready for a pass: takes on its precision, and adds the biases that it needs and the state does not hold
    /// yet.
    /// </summary>
    internal Belief PreparedFor(ImmutableArray<Sighting> pass)
    {
        double height = Math.Max(
            LeastSlantRange,
            Chart.Elements(Hypotheses[0].State.Mean).SemiMajorAxis - Constants.EarthRadius
        );
        double precision = Precision;
        foreach (var (index, quantity) in PassMeasurements.RowsOf(pass))
        {
            precision = Math.Min(precision, pass[index].Sigma(quantity)!.Value * MetresPerUnit(quantity, height));
        }

        Belief belief = this with { Precision = precision };
        foreach (Sighting sighting in pass.Where(s => s.Receiver.RangeBiasSigma > 0 || s.Receiver.AngleBiasSigma > 0))
        {
            belief = belief.WithBiasesOf(sighting);
        }

        return pass.Aggregate(belief, (prepared, sighting) => prepared.WithErrorsOfSet(sighting));
    }

    private static double MetresPerUnit(Quantity quantity, double height) =>
        quantity switch
        {
            Quantity.Range or > Quantity.Magnitude => 1,
            Quantity.RangeRate => PassSeconds,
            _ => height,
        };

    private Belief WithErrorsOfSet(Sighting sighting)
    {
        if (sighting.Observation.Orbit?.Elements is not { } elements)
        {
            return this;
        }

        SetErrors errors = (SetErrors ?? SetErrors.Unlearned).For(elements);
        Belief belief = this with { SetErrors = errors, Precision = Math.Min(Precision, SetErrors.Precision) };
        for (var part = Quantity.SemiMajorAxis; part <= Quantity.AlongTrack; part++)
        {
            belief = belief.WithBias(new(sighting.Receiver.Name, part), errors.SharedSigma(part));
        }

        return belief;
    }

    private Belief WithBias(BiasKey key, double sigma) =>
        Biases.Contains(key)
            ? this
            : Map(state => state.Append(Gaussian.Independent([0], [sigma]))) with
            {
                Biases = Biases.Add(key),
            };

    private Belief WithBiasesOf(Sighting sighting)
    {
        Belief belief = this;
        Station station = sighting.Receiver;
        foreach (
            Quantity quantity in Observation.Quantities.Where(q => q is not (Quantity.RangeRate or Quantity.Magnitude))
        )
        {
            double sigma = quantity == Quantity.Range ? station.RangeBiasSigma : station.AngleBiasSigma;
            if (sighting.Observation[quantity] is not null && sigma > 0)
            {
                belief = belief.WithBias(new(station.Name, quantity), sigma);
            }
        }

        return belief;
    }
}
