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
    /// <summary>
    /// The drag coefficient goes with air this much denser than the background, as a logarithm. Null for a catalogue's,
    /// which goes with the true air.
    /// </summary>
    public double? LogScale { get; init; }

    /// <summary>A sigma that stands for "known exactly", and keeps the covariance invertible.</summary>
    internal const double Exact = 1e-15;

    /// <summary>
    /// The mixture as one Gaussian. Hypotheses too unlikely to matter are left out, since the wildest would otherwise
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
            .Where(h => h.Weight >= 0.02)
            .MaxBy(h => (h.Noise.Thrust, h.Noise.Gravity, h.Noise.White, h.Noise.Follows, h.Noise.Drag))!;
        return this with { Hypotheses = [new(noisiest.Model, 1, Merged().First(Chart.Biases))], Biases = [] };
    }

    /// <summary>
    /// The same belief with its drag restated for the background atmosphere, so that it can be forecast with no density
    /// analysis.
    /// </summary>
    public Belief AgainstBackground() =>
        LogScale is not { } log || log == 0
            ? this
            : (this with { LogScale = 0 }).Map(state =>
            {
                Matrix scale = Matrix.Identity(state.Size);
                scale[Chart.Ballistic, Chart.Ballistic] = scale[Chart.ExtraBallistic, Chart.ExtraBallistic] = Math.Exp(
                    log
                );
                return new(scale * state.Mean, scale * state.Root);
            });

    /// <summary>
    /// The steady acceleration (radial, along-track, cross-track) that the object is showing, or null if none stands
    /// out. Along the track it must be more than the whole of the drag, or it could be a change of the air.
    /// </summary>
    public Vector3d? Thrust(IAtmosphere air)
    {
        if (Hypotheses.Where(h => h.Noise.Thrust > 0).Sum(h => h.Weight) < 0.95)
        {
            return null;
        }

        Gaussian best = Hypotheses.MaxBy(h => h.Weight)!.State;
        double[] x = best.Mean;
        Equinoctial orbit = Chart.Elements(x);

        // An eccentric orbit spends only a little of its time in the air at perigee.
        double drag =
            air.At(Epoch, new(0, 0, orbit.PerigeeRadius - Constants.EarthRadius)).Density
            * NoiseBank.DragScale(best)
            * Constants.EarthMu
            / orbit.PerigeeRadius
            / Math.Sqrt(1 + orbit.Eccentricity * orbit.SemiMajorAxis / 10e3);
        return Enumerable
            .Range(Chart.Thrust, 3)
            .Any(i => Math.Abs(x[i]) > 4 * best.Sigma(i) + (i == Chart.Thrust + 1 ? drag : 0.1 * drag))
            ? new(x[Chart.Thrust], x[Chart.Thrust + 1], x[Chart.Thrust + 2])
            : null;
    }

    internal static bool Matters(Hypothesis hypothesis) => hypothesis.Weight >= 0.005;

    internal static Gaussian Merge(IEnumerable<Hypothesis> hypotheses) =>
        Gaussian.Merge([.. hypotheses.Where(Matters).Select(h => (h.Weight, h.State))]);

    internal Belief Map(Func<Gaussian, Gaussian> change) =>
        this with
        {
            Hypotheses = [.. Hypotheses.Select(h => h with { State = change(h.State) })],
        };

    /// <summary>
    /// Makes ready for a pass: takes on its precision, and adds the biases that it needs and the state does not hold
    /// yet.
    /// </summary>
    internal Belief Expecting(ImmutableArray<Sighting> pass)
    {
        // A range rate resolves about as far as it is wrong over the minutes of a pass.
        double height = Math.Max(300e3, Chart.Elements(Hypotheses[0].State.Mean).SemiMajorAxis - Constants.EarthRadius);
        IEnumerable<double> lengths = PassMeasurements
            .RowsOf(pass)
            .Select(row =>
                pass[row.Index].Sigma(row.Quantity)!.Value
                * row.Quantity switch
                {
                    Quantity.Range or > Quantity.Magnitude => 1,
                    Quantity.RangeRate => 100,
                    _ => height,
                }
            );
        Belief belief = this with { Precision = lengths.Append(Precision).Min() };
        foreach (Sighting sighting in pass.Where(s => s.Receiver.RangeBiasSigma > 0 || s.Receiver.AngleBiasSigma > 0))
        {
            foreach (
                Quantity quantity in Observation.Quantities.Where(q =>
                    q is not (Quantity.RangeRate or Quantity.Magnitude) && sighting.Observation[q] is not null
                )
            )
            {
                double sigma =
                    quantity == Quantity.Range ? sighting.Receiver.RangeBiasSigma : sighting.Receiver.AngleBiasSigma;
                var key = new BiasKey(sighting.Receiver.Name, quantity);
                if (sigma > 0 && !belief.Biases.Contains(key))
                {
                    belief = belief.Map(state => state.Append(Gaussian.Independent([0], [sigma]))) with
                    {
                        Biases = belief.Biases.Add(key),
                    };
                }
            }
        }

        return belief;
    }
}
