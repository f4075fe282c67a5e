namespace Fusion.Tracking;

/// <summary>
/// A second, small filter beside an object's own, which measures its drag over one arc of several passes. It reuses
/// each step's linear models with the drag that was modelled taken out, and leaves free the drag's mean and its first
/// harmonic round the orbit. So its answer comes from the observations alone, whatever analysis the object was given,
/// and each observation counts in one arc.
/// </summary>
/// <param name="State">Laid out as the object's own, with the three drag terms in the places of thrust.</param>
/// <param name="Footprint">
/// For each of 24 sectors of the orbit: the work done there, and that times the Sun-fixed direction and the height.
/// </param>
internal sealed record DragArc(Epoch Start, Gaussian State, ImmutableArray<double> Footprint)
{
    private const int Sectors = 24;
    private const int PerSector = 5;
    private const int FirstDragTerm = Chart.Thrust;

    /// <summary>An arc shorter than this spans too few revolutions to give a mean.</summary>
    private const double ShortestDays = 0.1;

    /// <summary>An arc that is still not sharp after this long is given up, since the weather has changed.</summary>
    private const double LongestDays = 4;

    /// <summary>
    /// An element set is fitted to some days of tracking, so it shows a change of drag late, and as all other objects'
    /// sets do. An arc of sets much shorter than this, in days, would take that delay for weather.
    /// </summary>
    private const double DaysOfSets = 2;

    /// <summary>
    /// The relative error that is left of that, times the arc's length in days. It is the scatter of real objects'
    /// arcs about their neighbours in time, beyond their own sigmas.
    /// </summary>
    private const double SetDelayError = 0.13;

    /// <summary>An arc is sharp once the relative sigma of its drag is under this times its length in days.</summary>
    private const double SigmaPerDay = 0.1;

    /// <summary>That limit is never tighter than this, which is the error of the drag model itself.</summary>
    private const double LeastSigma = 0.03;

    /// <summary>Nor looser than this, beyond which the logarithm is far from linear.</summary>
    private const double LargestSigma = 0.3;

    /// <summary>Drag fewer sigmas above zero than this has no usable logarithm.</summary>
    private const double LeastSignalToNoise = 2.5;

    /// <summary>A sector with less of the work than this is left out of the footprint.</summary>
    private const double LeastSectorShare = 1e-4;

    /// <summary>Drag that falls on one side of the orbit alone shows no asymmetry. Even drag gives 0.5.</summary>
    private const double LeastPhaseVariance = 0.15;

    /// <summary>An asymmetry known less well than this would only repeat its prior.</summary>
    private const double LargestLeanVariance = 0.04;

    /// <summary>
    /// The arc after one more pass, and its evidence if that pass closes it. A null arc begins at the pass.
    /// </summary>
    internal static (DragArc? Arc, DragEvidence? Evidence) Advance(DragArc? arc, PassUpdate update)
    {
        Belief belief = update.Posterior;
        if (
            update.Measurements.Steps[Chart.Ballistic] == 0
            || Chart.Elements(belief.Hypotheses[0].State.Mean).PerigeeRadius
                > Constants.EarthRadius + CorrectedAtmosphere.Ceiling
        )
        {
            return default;
        }

        Gaussian own = update.Fit.Update.Posterior;
        double scale = ProcessNoiseImm.DragScale(own);
        if (arc is null || update.Transition is not { } transition || update.Start.Epoch >= belief.Epoch)
        {
            return (Begin(belief.Epoch, own with { Root = 2 * own.Root }, own), null);
        }

        arc = arc.Through(update, transition);
        double days = (belief.Epoch - arc.Start) / Constants.Day;
        DragEvidence? evidence = arc.Evidence(belief.Epoch, out double sigma);
        bool isOfSets = update.Measurements.Rows.Any(update.Measurements.IsOfElementSet);

        // Sets often come once a day. The arc ends at the one nearest its length, and not up to a whole gap later.
        double gapDays = (belief.Epoch - update.Start.Epoch) / Constants.Day;
        double shortest = isOfSets ? Math.Max(ShortestDays, DaysOfSets - gapDays / 2) : ShortestDays;
        if (isOfSets && evidence is not null)
        {
            evidence = evidence with { Variance = evidence.Variance + Math.Pow(SetDelayError / days, 2) };
        }

        // An arc closes as soon as it is sharp, and a long one on easier terms. The test is against the usual drag, so
        // it favours neither high density nor low.
        bool closes = days > shortest && sigma < scale * Math.Clamp(SigmaPerDay * days, LeastSigma, LargestSigma);
        if (closes || days > LongestDays)
        {
            return (Begin(belief.Epoch, arc.State, own), closes ? evidence : null);
        }

        return (arc.State.IsFinite ? arc : null, null);
    }

    /// <summary>The orbit and the biases go on; the drag terms, and radiation pressure, are unknown again.</summary>
    private static DragArc Begin(Epoch epoch, Gaussian state, Gaussian own)
    {
        double[] mean = [.. state.Mean];
        Matrix root = state.Root.Copy();
        Matrix fresh = new(state.Size, state.Size);
        double scale = ProcessNoiseImm.DragScale(own);
        for (int i = Chart.Ballistic; i < Chart.Biases; i++)
        {
            root.Row(i).Clear();
            (mean[i], fresh[i, i]) =
                i == Chart.Srp ? (own.Mean[i], double.Hypot(own.Sigma(i), 0.1 * own.Mean[i]))
                : i < FirstDragTerm ? (0, Belief.Exact)
                : i == FirstDragTerm ? (scale, 20 * scale)
                : (0, 2 * scale);
        }

        return new(epoch, new(mean, Matrix.RootOfSum(root, fresh)), [.. new double[Sectors * PerSector]]);
    }

    private DragArc Through(PassUpdate update, Transition transition)
    {
        LinearModel propagated = transition.Propagated;
        double[] point = [.. propagated.Point];
        double[] value = [.. propagated.Value];
        double[] footprint = [.. Footprint];
        Matrix slope = Matrix
            .Identity(point.Length)
            .Place(0, 0, propagated.Slope.Block(0, 0, Chart.Orbit, FirstDragTerm));
        int biases = point.Length - Chart.Biases;
        slope.Place(Chart.Biases, Chart.Biases, propagated.Slope.Block(Chart.Biases, Chart.Biases, biases, biases));
        Chart chart = update.Start.Chart;
        Equinoctial orbit = Chart.Elements(point);
        for (int k = 0; k < transition.Noise.Path.Count; k++)
        {
            State<Gcrf> state = transition.Noise.Path[k].State;
            var (place, log) = transition.Drag.Points[k];
            double phase = orbit.TrueLongitude(chart.Turn(state.Position));
            double background = Math.Exp(-log);
            double weight = transition.Drag.Weight(k);
            double ballistic =
                point[Chart.Ballistic]
                + point[Chart.ExtraBallistic] * Math.Exp((update.Start.Epoch - state.Epoch) / Body.ExtraBallisticLife);
            var (sin, cos) = Math.SinCos(phase);
            for (int i = 0; i < Chart.Orbit; i++)
            {
                double effect = transition.Noise.DragEffects[k, i];
                value[i] -= ballistic * effect;
                Matrix.AddScaled(slope.Row(i)[FirstDragTerm..], background * effect, [1, cos, sin]);
            }

            Vector3d direction = place.Direction;
            Matrix.AddScaled(
                footprint.AsSpan((int)(Angles.Positive(phase) / Math.Tau * Sectors) % Sectors * PerSector),
                weight,
                [1, direction.X, direction.Y, direction.Z, place.Altitude]
            );
        }

        // The thrust that was modelled is taken out as well.
        Matrix.AddScaled(value, -1, transition.Noise.ThrustSlope * point.AsSpan(FirstDragTerm, 3));
        Array.Clear(point, FirstDragTerm, 3);
        Array.Clear(value, FirstDragTerm, 3);

        Gaussian start = update.Start.Hypotheses[0].State;
        Gaussian before = State;
        for (int i = before.Size; i < start.Size; i++)
        {
            before = before.Append(Gaussian.Independent([0], [start.Sigma(i)]));
        }

        double[] mean = Chart.Near(before.Mean, point);
        mean[Chart.Ballistic] = point[Chart.Ballistic];
        mean[Chart.ExtraBallistic] = point[Chart.ExtraBallistic];
        double gravity = update.Posterior.Hypotheses.Sum(h => h.Weight * h.Noise.Gravity);
        double omitted = NoiseModel.OmittedGravity(update.Measurements.Forces, orbit.SemiMajorAxis);
        Gaussian predicted = new LinearModel(point, value, slope, propagated.Spread).Predict(
            before with
            {
                Mean = mean,
            },
            transition.WithBiasWander(transition.Noise.Root(new(1e-14 + gravity * omitted * omitted, gravity)))
        );
        return new(Start, update.Fit.Evidence.Apply(predicted).Posterior, [.. footprint]);
    }

    private DragEvidence? Evidence(Epoch end, out double sigma)
    {
        double total = Enumerable.Range(0, Sectors).Sum(s => Footprint[s * PerSector]);
        FootprintCell[] cells =
        [
            .. Enumerable
                .Range(0, Sectors)
                .Select(s => (s, sums: Footprint.Slice(s * PerSector, PerSector)))
                .Where(sector => sector.sums[0] > LeastSectorShare * total)
                .Select(sector => new FootprintCell(
                    SunFixed.Toward(
                        new(sector.sums[1], sector.sums[2], sector.sums[3]),
                        sector.sums[4] / sector.sums[0]
                    ),
                    (sector.s + 0.5) * Math.Tau / Sectors,
                    sector.sums[0] / total
                )),
        ];

        // The weighted mean of the drag and its covariances with the cosine and sine of the phase, from the three
        // terms.
        double cos = Mean(Math.Cos);
        double sin = Mean(Math.Sin);
        double cc = Mean(phase => Math.Pow(Math.Cos(phase) - cos, 2));
        double ss = Mean(phase => Math.Pow(Math.Sin(phase) - sin, 2));
        double cs = Mean(phase => (Math.Cos(phase) - cos) * (Math.Sin(phase) - sin));
        var toMoments = new Matrix(3, 3, [1, cos, sin, 0, cc, cs, 0, cs, ss]);
        double[] moments = toMoments * State.Mean.AsSpan(FirstDragTerm, 3);
        Matrix covariance = (toMoments * State.Root.Block(FirstDragTerm, 0, 3, State.Size)).Gram();
        sigma = cells.Length == 0 ? double.MaxValue : Math.Sqrt(covariance[0, 0]);
        if (!(moments[0] > LeastSignalToNoise * sigma))
        {
            return null;
        }

        // The two leans are independent along the axes of their covariance.
        double drag = moments[0];
        double axis = 0.5 * Math.Atan2(2 * covariance[1, 2], covariance[1, 1] - covariance[2, 2]);
        IEnumerable<DragLean> leans = ((double[])[axis, axis + Math.PI / 2])
            .Select(toward => (toward, u: Math.Cos(toward), v: Math.Sin(toward)))
            .Select(a => new DragLean(
                a.toward,
                (a.u * moments[1] + a.v * moments[2]) / drag,
                (a.u * a.u * covariance[1, 1] + 2 * a.u * a.v * covariance[1, 2] + a.v * a.v * covariance[2, 2])
                    / (drag * drag)
            ));
        return new(
            Start,
            end,
            Math.Log(drag),
            sigma * sigma / (drag * drag),
            [.. leans.Where(lean => Math.Min(cc, ss) > LeastPhaseVariance && lean.Variance < LargestLeanVariance)],
            [.. cells]
        );

        double Mean(Func<double, double> of) => cells.Sum(cell => cell.Weight * of(cell.Phase));
    }
}
