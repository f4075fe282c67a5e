namespace Fusion.Tracking;

/// <summary>An object's state as one <see cref="NoiseModel"/> has it, and that model's probability.</summary>
internal sealed record Hypothesis(int Model, double Weight, Gaussian State)
{
    public NoiseModel Noise => NoiseModel.All[Model];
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

    /// <summary>Thrust is reported only when the models that allow it hold this much of the weight.</summary>
    private const double ThrustWeight = 0.95;

    /// <summary>And only when it stands this many sigmas clear of what drag could do.</summary>
    private const double ThrustSigmas = 4;

    /// <summary>Winds and lift give at most this share of the drag across the track.</summary>
    private const double CrossDragShare = 0.1;

    /// <summary>An angle is turned into a length at no less than this range, in metres.</summary>
    private const double LeastSlantRange = 300e3;

    /// <summary>A range rate resolves about as far as it is wrong over the minutes of a pass.</summary>
    private const double PassSeconds = 100;

    /// <summary>
    /// The drag coefficient goes with an atmosphere this much denser than the background, as a logarithm. Null for a
    /// catalogue's, which goes with the true density.
    /// </summary>
    public double? LogScale { get; init; }

    /// <summary>A sigma that stands for "known exactly", and keeps the covariance invertible.</summary>
    internal const double Exact = 1e-15;

    /// <summary>
    /// The mixture as one Gaussian. Hypotheses too unlikely to matter are left out, since the widest would otherwise
    /// set its width.
    /// </summary>
    public Gaussian Merged() => Merge(Hypotheses);

    /// <summary>
    /// The belief as one hypothesis with no biases, under the noisiest model that has real weight: small enough to pass
    /// around, and safe to forecast with.
    /// </summary>
    public Belief Summary()
    {
        Hypothesis noisiest = Hypotheses
            .Where(h => h.Weight >= SummaryWeight)
            .MaxBy(h => (h.Noise.Thrust, h.Noise.Gravity, h.Noise.White, h.Noise.FollowsAnalysis, h.Noise.Drag))!;
        return this with { Hypotheses = [new(noisiest.Model, 1, Merged().First(Chart.Biases))], Biases = [] };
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

    /// <summary>
    /// The steady acceleration (radial, along-track, cross-track) that the object is showing, or null if none stands
    /// out. Along the track it must be more than the whole of the drag, or it could be a change of density.
    /// </summary>
    public Vector3d? Thrust(IAtmosphere atmosphere)
    {
        if (Hypotheses.Where(h => h.Noise.Thrust > 0).Sum(h => h.Weight) < ThrustWeight)
        {
            return null;
        }

        Gaussian best = Hypotheses.MaxBy(h => h.Weight)!.State;
        double[] x = best.Mean;
        Equinoctial orbit = Chart.Elements(x);

        // An eccentric orbit spends only a little of its time in the atmosphere at perigee.
        double drag =
            atmosphere.At(Epoch, new(0, 0, orbit.PerigeeRadius - Constants.EarthRadius)).Density
            * ProcessNoiseImm.DragScale(best)
            * Constants.EarthMu
            / orbit.PerigeeRadius
            / Math.Sqrt(1 + orbit.Eccentricity * orbit.SemiMajorAxis / 10e3);
        bool standsOut = Enumerable
            .Range(Chart.Thrust, 3)
            .Any(i => Math.Abs(x[i]) > ThrustSigmas * best.Sigma(i) + DragOn(i));
        return standsOut ? new(x[Chart.Thrust], x[Chart.Thrust + 1], x[Chart.Thrust + 2]) : null;

        double DragOn(int index) => index == Chart.Thrust + 1 ? drag : CrossDragShare * drag;
    }

    internal static bool IsSignificant(Hypothesis hypothesis) => hypothesis.Weight >= SignificantWeight;

    internal static Gaussian Merge(IEnumerable<Hypothesis> hypotheses) =>
        Gaussian.Merge([.. hypotheses.Where(IsSignificant).Select(h => (h.Weight, h.State))]);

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
        IEnumerable<double> lengths = PassMeasurements
            .RowsOf(pass)
            .Select(row => pass[row.Index].Sigma(row.Quantity)!.Value * MetresPerUnit(row.Quantity, height));
        Belief belief = this with { Precision = lengths.Append(Precision).Min() };
        foreach (Sighting sighting in pass.Where(s => s.Receiver.RangeBiasSigma > 0 || s.Receiver.AngleBiasSigma > 0))
        {
            belief = belief.WithBiasesOf(sighting);
        }

        return belief;
    }

    private static double MetresPerUnit(Quantity quantity, double height) =>
        quantity switch
        {
            Quantity.Range or > Quantity.Magnitude => 1,
            Quantity.RangeRate => PassSeconds,
            _ => height,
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
            var key = new BiasKey(station.Name, quantity);
            if (sighting.Observation[quantity] is not null && sigma > 0 && !belief.Biases.Contains(key))
            {
                Gaussian bias = Gaussian.Independent([0], [sigma]);
                belief = belief.Map(state => state.Append(bias)) with { Biases = belief.Biases.Add(key) };
            }
        }

        return belief;
    }
}
