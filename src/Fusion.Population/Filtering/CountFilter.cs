namespace Fusion.Population;

/// <summary>
/// A square-root Kalman filter over the counts and, after them, θ = ln(φ / nominal φ) for each pair in each shell: 324
/// states in 36 shells. No φ can go negative, and no covariance indefinite. The counts stay linear, since many shells
/// are nearly empty.
/// </summary>
/// <param name="open">The state ends with the <see cref="RateStates"/> of a real catalogue.</param>
internal sealed class CountFilter(PopulationScenario scenario, AssimilationSettings settings, bool open)
{
    /// <summary>
    /// Shells of one pair have the prior correlation SharedPart · exp(−distance / SharedHeight): what is wrong with φ
    /// in one is wrong nearby.
    /// </summary>
    private const double SharedPart = 0.75,
        SharedHeight = 500e3;

    /// <summary>No count is known to better than one object, and an empty shell may still gain one.</summary>
    private const double LeastCountVariance = 1;
    private const double LeastModelVariance = 0.1;

    /// <summary>
    /// Real objects come and go one by one: about this share of a shell's cross its edges in a year, by chance.
    /// </summary>
    private const double ChanceShare = 0.5;

    /// <summary>
    /// A real catalogue misses objects in some years more than in others. So this share of a count's error variance is
    /// common to the shells of a species, over <see cref="SharedHeight"/>, and a poor year is not taken for a trend.
    /// </summary>
    private const double SharedCountError = 0.9;

    /// <summary>A jump always fits, so each costs the log-likelihood of what one count in a hundred does.</summary>
    private const double JumpCost = 4.6;

    /// <summary>A jump of fewer fragments than this is not reported as a breakup.</summary>
    private const double LeastBreakup = 100;

    /// <summary>The paper's variances, as shares of the first state: at the start, and for each year.</summary>
    private const double PublishedPriorShare = 0.1;
    private const double PublishedNoiseShare = 0.05;

    private readonly SourceSinkModel _model = new(scenario);
    private readonly int _counts = Counts.SpeciesCount * scenario.Shells.Count;
    private readonly int _coefficients = SourceSinkModel.PairCount * scenario.Shells.Count;

    private RateStates? Rates => field ??= open ? new(_model, _counts + _coefficients) : null;

    private int Size => _counts + _coefficients + (Rates?.Count ?? 0);

    private bool AsPublished => settings.Kind == PopulationFilterKind.AsPublished;

    /// <param name="report">Told the share that is done.</param>
    public Assimilation Run(IReadOnlyList<Tally> record, int years, Action<double> report, CancellationToken cancel)
    {
        Dictionary<int, Tally> counted = record.ToDictionary(tally => tally.Year);
        int first = record[0].Year;
        int last = record[^1].Year;
        Gaussian state = Start(record[0]);
        List<(Tally Tally, Coefficients Coefficients)> estimates = [Describe(first, state)];
        List<(Gaussian From, LinearModel Step, Matrix Noise)> steps = [];
        var jumps = ImmutableArray.CreateBuilder<Jump>();
        Gaussian newest = state;
        double logLikelihood = 0;
        for (int year = first + 1; year <= last + years; year++)
        {
            BreakupRate? breakups = year > last ? Breakups() : null;
            if (Linearize(state, year - 1, year > last, breakups) is not { } counts)
            {
                logLikelihood = year <= last ? double.NegativeInfinity : logLikelihood;
                break;
            }

            cancel.ThrowIfCancellationRequested();
            var step = new LinearModel(
                state.Mean,
                [.. counts.Value, .. state.Mean[_counts..]],
                Matrix.Identity(Size).Place(0, 0, counts.Slope),
                new(Size, 0)
            );
            Matrix noise = Noise(counts, record[0].Mean, frozen: year > last);
            if (year > last && jumps.Count > 0)
            {
                noise = Matrix.RootOfSum(noise, breakups?.Root ?? FutureJumps(jumps, last - first));
            }

            Gaussian next = step.Predict(state, noise);
            if (counted.TryGetValue(year, out Tally? tally))
            {
                Matrix error = ErrorRoot(tally);
                if (!AsPublished && Jumps(next, tally, error, jumps) is var (leap, surprises))
                {
                    noise = Matrix.RootOfSum(noise, leap);
                    next = next.Widen(leap);
                    logLikelihood -= JumpCost * surprises;
                }

                Update update = Update(next, tally, error);

                // The update is of whitened counts, and the two models whiten them differently.
                logLikelihood += update.LogLikelihood - error.LogDiagonal(_counts);
                next = newest = update.Posterior;
            }

            if (settings.Smooth && year <= last)
            {
                steps.Add((state, step, noise));
            }

            state = next;
            estimates.Add(Describe(year, state));
            report((double)(year - first) / (last + years - first + (settings.Smooth ? last - first : 0)));
        }

        CatalogueRates? rates = Rates is null ? null : Rates.Describe(newest) with { Breakups = Breakups()!.ByShell };
        for (int i = steps.Count - 1; i >= 0 && steps.Count == last - first; i--)
        {
            cancel.ThrowIfCancellationRequested();
            newest = steps[i].Step.Smooth(steps[i].From, steps[i].Noise, newest);
            estimates[i] = Describe(first + i, newest);
            report(1 - (double)i / (2 * steps.Count + years));
        }

        return new(
            [.. estimates.Select(estimate => estimate.Tally)],
            [.. estimates.Take(last - first + 1).Select(estimate => estimate.Coefficients)],
            jumps.ToImmutable()
        )
        {
            LogLikelihood = logLikelihood,
            Rates = rates,
        };

        BreakupRate? Breakups() => open ? new(jumps, last - first, record[^1].Mean) : null;
    }

    private Gaussian Start(Tally first)
    {
        if (AsPublished)
        {
            return new(
                [.. first.Mean.Values, .. new double[_coefficients]],
                PublishedRoot(first.Mean, PublishedPriorShare)
            );
        }

        var prior = new Matrix(_coefficients, _coefficients);
        for (int i = 0; i < scenario.Shells.Count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                foreach (Pair pair in Enum.GetValues<Pair>())
                {
                    prior[SourceSinkModel.Index(i, pair), SourceSinkModel.Index(j, pair)] =
                        i == j ? 1 : SharedPart * Math.Exp(-(i - j) * scenario.Shells.Thickness / SharedHeight);
                }
            }
        }

        Gaussian closed = new Gaussian([.. first.Mean.Values], ErrorRoot(first)).Append(
            new(new double[prior.Rows], settings.CoefficientSigma * prior.Cholesky())
        );
        return Rates is null ? closed : closed.Append(Rates.Prior(first.Mean));
    }

    /// <summary>
    /// The paper's variances, a share of each state's first value. For a φ near 10⁻⁷ that is a sigma a thousand times
    /// φ.
    /// </summary>
    private Matrix PublishedRoot(Counts first, double share) =>
        Matrix.Diagonal([
            .. first.Values.Select(count => Math.Sqrt(Math.Max(LeastModelVariance, share * count))),
            .. _model.Nominal.ToArray().Select(phi => Math.Sqrt(share / phi)),
        ]);

    /// <summary>Next year's counts as a linear function of the state, or null if they run away.</summary>
    private LinearModel? Linearize(Gaussian state, int year, bool forecast, BreakupRate? breakups)
    {
        var step = new YearStep(this, _model.Plan(year, stepsPerMonth: 1), breakups?.ByShell ?? []);
        if (settings.Kind == PopulationFilterKind.Gamma)
        {
            return GammaPoints.Linearize(step, state, _counts) ?? Filter.Extended.Linearize(step, state);
        }

        bool extended = settings.Kind == PopulationFilterKind.Ekf || (AsPublished && forecast);
        return (extended ? Filter.Extended : Filter.Unscented).Linearize(step, state);
    }

    /// <summary>The root of a year's process noise, with the curvature that the linear step leaves out.</summary>
    private Matrix Noise(LinearModel counts, Counts first, bool frozen)
    {
        Matrix noise = AsPublished
            ? PublishedRoot(first, PublishedNoiseShare)
            : Matrix.Diagonal([
                .. counts.Value.Select(count =>
                    Math.Sqrt(
                        Math.Pow(settings.ModelNoise * count, 2)
                            + LeastModelVariance
                            + (open ? ChanceShare * Math.Abs(count) : 0)
                    )
                ),
                .. Enumerable.Repeat(settings.CoefficientDrift, _coefficients),
            ]);
        Matrix whole = frozen ? new(Size, Size) : new Matrix(Size, Size).Place(0, 0, noise);
        whole = Rates is null ? whole : whole.Place(noise.Rows, noise.Rows, Rates.Drift(counts.Value));
        return whole.Place(0, 0, Matrix.RootOfSum(noise.Block(0, 0, _counts, _counts), counts.Spread));
    }

    /// <summary>The root of a count's covariance.</summary>
    private Matrix ErrorRoot(Tally tally)
    {
        var root = new Matrix(_counts, _counts);
        for (int shell = 0; shell < scenario.Shells.Count; shell++)
        {
            Matrix block = tally.Covariances.IsEmpty
                ? Matrix.Diagonal([
                    .. Counts.AllSpecies.Select(species => settings.CountNoise * tally.Mean[shell, species]),
                ])
                : tally.Covariances[shell].Cholesky();

            // An ensemble of few runs is singular, so the least variance holds for each species given the others.
            for (int k = 0; k < block.Rows; k++)
            {
                block[k, k] = Math.Max(block[k, k], Math.Sqrt(LeastCountVariance));
            }

            root.Place(Counts.Index(shell, Species.Active), Counts.Index(shell, Species.Active), block);
        }

        return open && tally.Covariances.IsEmpty ? WithSharedErrors(root) : root;
    }

    /// <summary>The root of a covariance with the same sigmas, in which the shells of a species err together.</summary>
    private Matrix WithSharedErrors(Matrix sigmas)
    {
        Matrix covariance = sigmas.Gram();
        for (int i = 0; i < _counts; i++)
        {
            for (int j = i - Counts.SpeciesCount; j >= 0; j -= Counts.SpeciesCount)
            {
                // A small count's error is that of single objects, which is its own.
                double shared = Math.Sqrt(Beyond(i) * Beyond(j));
                double distance = (i - j) / Counts.SpeciesCount * scenario.Shells.Thickness;
                covariance[i, j] = covariance[j, i] = SharedCountError * Math.Exp(-distance / SharedHeight) * shared;
            }
        }

        return covariance.Cholesky();

        double Beyond(int i) => Math.Max(0, sigmas[i, i] * sigmas[i, i] - LeastCountVariance);
    }

    /// <summary>
    /// The root of the further noise that lets counts jump to what was seen, and how many had to; null if none
    /// does. A breakup spreads over many shells, so where one is found every shell's gain of debris is a jump,
    /// however small.
    /// </summary>
    private (Matrix Root, int Surprises)? Jumps(
        Gaussian predicted,
        Tally tally,
        Matrix error,
        ImmutableArray<Jump>.Builder found
    )
    {
        double[] excess = Matrix.Sum(tally.Mean.Values, -1, predicted.Mean.AsSpan(0, _counts));
        double[] leaps =
        [
            .. excess.Select((gap, i) => Math.Abs(gap) > settings.JumpSigmas * InnovationSigma(i) ? gap : 0),
        ];
        int surprises = leaps.Count(leap => leap != 0);
        int[] debris =
        [
            .. Enumerable.Range(0, scenario.Shells.Count).Select(shell => Counts.Index(shell, Species.Debris)),
        ];
        if (debris.Sum(i => leaps[i]) >= LeastBreakup)
        {
            Array.ForEach(debris, i => leaps[i] = excess[i] > 0 ? excess[i] : leaps[i]);
            found.Add(new(tally.Year, [.. debris.Select(i => leaps[i])]));
        }

        return surprises > 0 ? (Matrix.Diagonal(leaps), surprises) : null;

        double InnovationSigma(int i) =>
            double.Hypot(predicted.Sigma(i), Math.Sqrt(Matrix.Dot(error.Row(i), error.Row(i))));
    }

    /// <summary>
    /// The root of a year's variance from jumps like those of the record. In the closed model it widens a forecast's
    /// band, and leaves its mean free of breakups.
    /// </summary>
    private Matrix FutureJumps(ImmutableArray<Jump>.Builder jumps, int recordYears)
    {
        var root = new Matrix(_counts, jumps.Count);
        for (int k = 0; k < jumps.Count; k++)
        {
            for (int shell = 0; shell < scenario.Shells.Count; shell++)
            {
                root[Counts.Index(shell, Species.Debris), k] = jumps[k].ByShell[shell] / Math.Sqrt(recordYears);
            }
        }

        return root;
    }

    /// <summary>
    /// The measurement picks the counts out of the state, so this is the plain Kalman update, after whitening.
    /// </summary>
    private Update Update(Gaussian predicted, Tally tally, Matrix error)
    {
        Matrix whiten = Matrix.Identity(_counts).DivideBy(error);
        var measurement = new LinearModel(
            predicted.Mean,
            whiten * predicted.Mean.AsSpan(0, _counts),
            new Matrix(_counts, Size).Place(0, 0, whiten),
            new(_counts, 0)
        );
        double[] innovations = Matrix.Sum(whiten * tally.Mean.Values, -1, measurement.Value);
        double[] unitSigmas = [.. Enumerable.Repeat(1.0, _counts)];
        return new Evidence(measurement, innovations, unitSigmas).Apply(predicted);
    }

    private void ReadCoefficients(double[] state, Span<double> phi)
    {
        for (int i = 0; i < phi.Length; i++)
        {
            phi[i] = _model.Nominal[i] * (AsPublished ? 1 + state[_counts + i] : Math.Exp(state[_counts + i]));
        }
    }

    private (Tally, Coefficients) Describe(int year, Gaussian state)
    {
        double[] phi = new double[_coefficients];
        ReadCoefficients(state.Mean, phi);
        IEnumerable<int> shells = Enumerable.Range(0, scenario.Shells.Count);
        var totals = new Matrix(Counts.SpeciesCount, _counts);
        foreach (
            var (shell, species) in shells.SelectMany(_ => Counts.AllSpecies, (shell, species) => (shell, species))
        )
        {
            Matrix.AddScaled(totals.Row((int)species), 1, state.Root.Row(Counts.Index(shell, species))[.._counts]);
        }

        var tally = new Tally(year, new Counts(scenario.Shells, state.Mean[.._counts]).Clipped())
        {
            Covariances =
            [
                .. shells.Select(shell =>
                    state.Root.Block(Counts.Index(shell, Species.Active), 0, Counts.SpeciesCount, _counts).Gram()
                ),
            ],
            TotalSigmas =
            [
                .. Enumerable
                    .Range(0, Counts.SpeciesCount)
                    .Select(k => Math.Sqrt(Matrix.Dot(totals.Row(k), totals.Row(k)))),
            ],
        };
        return (tally, new(year, [.. phi], [.. Enumerable.Range(_counts, phi.Length).Select(state.Sigma)]));
    }

    /// <summary>From the whole state to next year's counts.</summary>
    private sealed class YearStep(CountFilter filter, YearPlan plan, ImmutableArray<double> breakups) : IVectorFunction
    {
        private readonly double[] _steps = [.. Enumerable.Repeat(1e-2, filter.Size)];

        public int Curved => filter.Size;

        public ReadOnlySpan<double> Steps => _steps;

        public double[][]? Evaluate(IReadOnlyList<double[]> points)
        {
            double[][] values = [.. points.Select(point => point[..filter._counts])];
            double[] phi = new double[filter._coefficients];
            for (int i = 0; i < values.Length; i++)
            {
                filter.ReadCoefficients(points[i], phi);
                YearPlan own = filter.Rates is { } rates
                    ? plan.Under(rates.Read(points[i]) with { Breakups = breakups })
                    : plan;
                if (!filter._model.Advance(values[i], phi, own))
                {
                    return null;
                }
            }

            return values;
        }
    }
}
