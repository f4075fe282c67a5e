namespace Fusion.Tracking;

/// <summary>A sudden change of an orbit that no noise model allows.</summary>
/// <param name="Sigma">Of an impulse on each axis, in m/s; zero for none.</param>
/// <param name="Displaced">The position may be off in proportion, as when a prior was wrong from the start.</param>
internal readonly record struct Impulse(double Sigma, bool Displaced = false);

/// <summary>
/// An object's motion from one instant to another, made linear about one state so that every hypothesis can use it.
/// </summary>
/// <param name="Propagated">As it was propagated, with drag following every change of the density analysis.</param>
/// <param name="Steadiness">The weight of the hypotheses that do not follow those changes.</param>
internal sealed record Transition(
    LinearModel Propagated,
    ArcNoise Noise,
    DragPath Drag,
    double DragScale,
    double Steadiness
)
{
    /// <summary>The sigma that each state gains as it wanders. Null if all the biases are constant.</summary>
    private double[]? BiasWander { get; init; }

    /// <summary>For the mixture that it began with.</summary>
    public LinearModel Model => Blend(Steadiness);

    /// <param name="reached">
    /// How far the propagation got, which is short of <paramref name="to"/> if the object re-enters.
    /// </param>
    /// <returns>Null if it re-enters.</returns>
    public static Transition? Linearize(
        Filter filter,
        ForceModel forces,
        Belief from,
        Gaussian about,
        Epoch to,
        out Epoch reached
    )
    {
        var coast = new Coast(forces, from.Chart, about, from.Epoch, to);
        LinearModel? orbit = filter.Linearize(coast, about);
        reached = coast.Reached;
        if (orbit is null)
        {
            return null;
        }

        var noise = new ArcNoise(forces, from.Chart, coast.Path, to);
        double[] value = [.. orbit.Value, .. about.Mean[Chart.Orbit..]];
        Matrix slope = Matrix.Identity(about.Size).Place(0, 0, orbit.Slope).Place(0, Chart.Thrust, noise.ThrustSlope);
        for (int i = Chart.ExtraBallistic; i < Chart.Biases; i++)
        {
            // Gauss–Markov terms fade, and the radiation coefficient stays.
            double life = i == Chart.ExtraBallistic ? Body.ExtraBallisticLife : Body.ThrustLife;
            slope[i, i] = i == Chart.Srp ? 1 : Math.Exp(-Math.Abs(to - from.Epoch) / life);
            value[i] *= slope[i, i];
        }

        double[]? wander = SharedErrors.Carry(from, to - from.Epoch, about.Mean, value, slope);
        return new(
            new(about.Mean, value, slope, orbit.Spread),
            noise,
            new(forces, noise, from, to),
            ProcessNoiseImm.DragScale(about),
            SteadyShare(from.Hypotheses)
        )
        {
            BiasWander = wander,
        };
    }

    public LinearModel ModelFor(ImmutableArray<Hypothesis> hypotheses) => Blend(SteadyShare(hypotheses));

    public Matrix NoiseRoot(NoiseModel model) => WithBiasWander(Noise.Root(StrengthsOf(model)));

    /// <summary>The root of some noise of the motion, with that of the biases added.</summary>
    public Matrix WithBiasWander(Matrix root) =>
        BiasWander is null ? root : Matrix.Diagonal(BiasWander).Place(0, 0, root);

    /// <summary>The process noise of a mixture: that of its mean variances.</summary>
    public Matrix NoiseRoot(ImmutableArray<Hypothesis> hypotheses)
    {
        double total = 0;
        double white = 0;
        double gravity = 0;
        double drag2 = 0;
        double thrust2 = 0;
        double wobble2 = 0;
        foreach (Hypothesis hypothesis in hypotheses)
        {
            double weight = Belief.IsSignificant(hypothesis) ? hypothesis.Weight : 0;
            NoiseModel noise = hypothesis.Noise;
            total += weight;
            white += weight * noise.White;
            gravity += weight * noise.Gravity;
            drag2 += weight * noise.Drag * noise.Drag;
            thrust2 += weight * noise.Thrust * noise.Thrust;
            wobble2 += weight * noise.Wobble * noise.Wobble;
        }

        return NoiseRoot(
            new NoiseModel(
                white / total,
                gravity / total,
                Math.Sqrt(drag2 / total),
                Math.Sqrt(thrust2 / total),
                Math.Sqrt(wobble2 / total)
            )
        );
    }

    /// <summary>Each hypothesis's prediction under its own noise, updated by some evidence if there is any.</summary>
    public Update[] Step(ImmutableArray<Hypothesis> hypotheses, Evidence? evidence)
    {
        Matrix[] sources = BiasWander is null ? Noise.Sources : [.. Noise.Sources, Matrix.Diagonal(BiasWander).Gram()];
        var updates = new Update[hypotheses.Length];

        // Those that follow the density analysis move in one way, and the others in another.
        foreach (bool follows in (ReadOnlySpan<bool>)[false, true])
        {
            int[] members =
            [
                .. Enumerable.Range(0, hypotheses.Length).Where(i => hypotheses[i].Noise.FollowsAnalysis == follows),
            ];
            if (members.Length == 0)
            {
                continue;
            }

            var states = new Gaussian[members.Length];
            var strengths = new Matrix(members.Length, sources.Length);
            for (int k = 0; k < members.Length; k++)
            {
                states[k] = hypotheses[members[k]].State;

                // The biases, if they come after the arc's sources, wander alike under every model.
                strengths.Row(k).Fill(1);
                StrengthsOf(hypotheses[members[k]].Noise).Factors().CopyTo(strengths.Row(k));
            }

            Update[] stepped = new FilterBank(Blend(follows ? 0 : 1), sources).Step(states, strengths, evidence);
            for (int k = 0; k < members.Length; k++)
            {
                updates[members[k]] = stepped[k];
            }
        }

        return updates;
    }

    public ImmutableArray<Hypothesis> Predict(ImmutableArray<Hypothesis> hypotheses) =>
        [
            .. hypotheses.Zip(Step(hypotheses, evidence: null), (before, after) =>
                before with
                {
                    State = after.Posterior,
                }
            ),
        ];

    /// <summary>The same motion with an impulse, or this arc's share of one, added to every prediction.</summary>
    /// <param name="seconds">The length of the gap in which the impulse may lie.</param>
    public Transition With(Impulse impulse, double seconds)
    {
        if (impulse.Sigma == 0)
        {
            return this;
        }

        // An impulse at an unknown time is white noise with the same total. The elements are linear in it only to first
        // order.
        Equinoctial orbit = Chart.Elements(Propagated.Value);
        double size = impulse.Sigma / (orbit.N * orbit.SemiMajorAxis);
        double slack = impulse.Displaced ? size : size * size;
        Matrix impulseRoot = Noise
            .Root(new(White: impulse.Sigma * impulse.Sigma / Math.Max(Math.Abs(seconds), 1)))
            .Block(0, 0, Chart.Orbit, Chart.Orbit);
        return this with
        {
            Propagated = Propagated with
            {
                Spread = Matrix.RootOfSum(
                    Propagated.Spread,
                    impulseRoot,
                    slack * Matrix.Diagonal(orbit.N, 1, 1, 1, 1, 1)
                ),
            },
        };
    }

    /// <summary>Where drag follows the density analysis, the analysis's own uncertainty is part of the noise.</summary>
    private NoiseStrengths StrengthsOf(NoiseModel model)
    {
        double dragShare = double.Hypot(model.Drag, model.FollowsAnalysis || Drag.IsStorm ? Drag.AnalysisSigma : 0);
        return new(
            model.White,
            model.Gravity,
            WanderingDrag: model.Drag > 0 ? DragScale : 0,
            DragSigma: Math.Max(Belief.Exact, dragShare * DragScale),
            ThrustSigma: Math.Max(Belief.Exact, model.Thrust),
            model.Wobble
        );
    }

    private static double SteadyShare(ImmutableArray<Hypothesis> hypotheses) =>
        Hypothesis.WeightOf(hypotheses, noise => !noise.FollowsAnalysis) / Hypothesis.WeightOf(hypotheses, _ => true);

    /// <summary>
    /// In a steady atmosphere the analysis is taken back out of the propagation, and serves only to restate the
    /// coefficient.
    /// </summary>
    private LinearModel Blend(double steadiness)
    {
        if (steadiness == 0 || Drag.Revision is not { } revision)
        {
            return Propagated;
        }

        double[] value = [.. Propagated.Value];
        Matrix slope = Propagated.Slope.Copy();
        for (int i = 0; i < revision.Length; i++)
        {
            slope[i, Chart.Ballistic] += steadiness * revision[i];
            value[i] += steadiness * revision[i] * Propagated.Point[Chart.Ballistic];
        }

        return Propagated with
        {
            Value = value,
            Slope = slope,
        };
    }

    private sealed class Coast(ForceModel forces, Chart chart, Gaussian state, Epoch from, Epoch to)
        : OrbitFunction(forces, chart, state)
    {
        /// <summary>
        /// The central point's path: every third point of each step, standing for its neighbours too. A turn takes 20
        /// to 40.
        /// </summary>
        public List<PathPoint> Path { get; } =
            new(8 + (int)Math.Min(4000, 4 * Math.Abs(state.Mean[Chart.MeanMotion] * (to - from))));

        public Epoch Reached { get; private set; }

        public override double[][]? Evaluate(IReadOnlyList<double[]> points)
        {
            Path.Clear();
            Reached = from;
            if (BeginPropagation(points, from, FlightUse.Coast) is not { } flight)
            {
                return null;
            }

            while (flight.Time != to && flight.Step(to))
            {
                for (int i = 1; i < Flight.PointsPerStep; i += 3)
                {
                    Path.Add(
                        flight.Point(i) with
                        {
                            Duration = flight.Duration(i - 1) + flight.Duration(i) + flight.Duration(i + 1),
                        }
                    );
                }
            }

            Reached = flight.Time;
            double[][] ends = [.. points.Select((_, i) => Chart.Coordinates(flight[i]))];
            for (int i = 1; i < ends.Length; i++)
            {
                // Points may have drifted more than half a turn apart: their mean motions tell how many.
                double gapAtStart = points[i][Chart.MeanMotion] - points[0][Chart.MeanMotion];
                double meanGap = (gapAtStart + ends[i][Chart.MeanMotion] - ends[0][Chart.MeanMotion]) / 2;
                double gained = meanGap * (to - from);
                double expected =
                    ends[0][Chart.Longitude] + points[i][Chart.Longitude] - points[0][Chart.Longitude] + gained;
                ends[i][Chart.Longitude] -= Math.Tau * Math.Round((ends[i][Chart.Longitude] - expected) / Math.Tau);
            }

            return Reached == to && ends.All(end => Chart.Elements(end).IsBound) ? ends : null;
        }
    }
}
