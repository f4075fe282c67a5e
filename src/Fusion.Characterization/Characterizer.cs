namespace Fusion.Characterization;

/// <summary>
/// One object's mixture of experts: it takes magnitudes in time order, and gives a verdict after each that rests on
/// nothing later.
/// </summary>
public sealed class Characterizer
{
    /// <summary>The kind of its events. The value is the new verdict's probability.</summary>
    public const string ModeChange = "mode-change";

    /// <summary>A search for a period needs this many magnitudes, and is made again after so many more.</summary>
    private const int FirstSearch = 48;
    private const int SearchEvery = 24;

    /// <summary>Bounds the cost of one search, and the size of the stored state.</summary>
    private const int LongestStretch = 2500;

    /// <summary>
    /// A stretch ends after this many magnitudes in which no unlisted spin led, or a quarter of its length.
    /// </summary>
    private const int LeastQuiet = 12;

    /// <summary>
    /// The weight of each magnitude in <see cref="CharacterizerState.Misfit"/>: it remembers about ten.
    /// </summary>
    private const double MisfitGain = 0.1;

    /// <summary>With a larger share of recent magnitudes unexplained, no expert is right.</summary>
    private const double LargestMisfit = 0.5;

    /// <summary>
    /// A verdict counts toward a change only above these probabilities. Hypotheses are many and alike, so need more.
    /// </summary>
    private const double SureAttitude = 0.9;
    private const double SureHypothesis = 0.99;

    /// <summary>A gap of more seconds than this ends a stretch, since turns cannot be counted across it.</summary>
    private const double LongestGap = 1800;

    private readonly ExpertBank _bank;
    private readonly Tally _modes;
    private readonly Tally _shapes;
    private readonly SpinSearch _search;
    private readonly List<TrackEvent> _events = [];
    private CharacterizerState _known;

    /// <param name="list">Empty for the built-in bank.</param>
    /// <param name="known">Where an earlier one with the same list and gate left off.</param>
    public Characterizer(ImmutableArray<Expert> list, Gating gating, CharacterizerState? known = null)
    {
        _bank = list.IsEmpty ? new BuiltInBank() : new ListedBank(list, extended: !gating.Paper);
        Gate = gating.Over(_bank.GateInputs, _bank.ExpertChange);
        _known = known ?? new();
        _search = new([.. (_bank as ListedBank)?.Spinners ?? []]);
        _modes = new([.. _bank.Labels.Select(claim => claim.Mode)]);
        _shapes = new([.. _bank.Labels.Select(claim => claim.Shape)]);

        // What an earlier version stored of a built-in bank with other experts is left, and they start afresh.
        if (_known.Numbers.Length == Gate.Memory.Length + _bank.Memory.Length)
        {
            _known.Numbers.AsSpan()[..Gate.Memory.Length].CopyTo(Gate.Memory);
            _known.Numbers.AsSpan()[Gate.Memory.Length..].CopyTo(_bank.Memory);
        }
    }

    internal Gate Gate { get; }

    /// <summary>Whether what the gate finds may rewrite the experts' spin.</summary>
    internal bool Searches { get; init; } = true;

    public CharacterizerState Known => _known with { Numbers = [.. Gate.Memory, .. _bank.Memory] };

    /// <summary>The changes that this one has announced.</summary>
    public IReadOnlyList<TrackEvent> Events => _events;

    public Verdict Take(LightPoint point)
    {
        bool fits = _bank.Take(point, _known.Last, _known.Fit?.Spin, Gate);
        bool gap = point.Time - _known.Last?.Time > LongestGap;
        _known = _known with
        {
            Last = point,
            Misfit = (1 - MisfitGain) * _known.Misfit + (fits ? 0 : MisfitGain),
            Stretch = gap ? [] : _known.Stretch,
        };

        bool nothingFits = _known.Misfit > LargestMisfit;
        ReadOnlySpan<double> weights = Gate.Weights;
        int best = 0;
        double unlistedSpin = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            ExpertLabel claim = _bank.Labels[i];
            best = weights[i] > weights[best] ? i : best;
            unlistedSpin += (claim.Period == 0 || nothingFits) && claim.Mode == ExpertBank.Spin ? weights[i] : 0;
        }

        var (mode, modeWeight) = _modes.Leader(weights);
        var (shape, shapeWeight) = _shapes.Leader(weights);
        var (name, weight) = _bank is BuiltInBank ? ("", 0) : LeadingHypothesis(weights, nothingFits);
        ExpertLabel leader = _bank.Labels[best];
        var (banks, experts) = Gate.Leading();
        var verdict = new Verdict(
            point.Time,
            mode,
            modeWeight,
            shape,
            shapeWeight,
            name,
            weight,
            leader.Nearest,
            _bank.Areas(best)
        )
        {
            Banks = banks,
            Experts = experts,
        };
        Announce(verdict, leader);
        if (Searches)
        {
            Search(point, unlistedSpin > 0.5 || nothingFits);
        }

        return verdict;
    }

    private (string Name, double Weight) LeadingHypothesis(ReadOnlySpan<double> weights, bool nothingFits)
    {
        double listed = 0;
        int best = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            if (_bank.Labels[i].Listed)
            {
                listed += weights[i];
                best = weights[i] > weights[best] ? i : best;
            }
        }

        return nothingFits ? (Verdict.NotListed, Math.Max(_known.Misfit, 1 - listed))
            : listed < 0.5 ? (Verdict.NotListed, 1 - listed)
            : (_bank.Labels[best].Nearest, weights[best]);
    }

    private void Announce(Verdict verdict, ExpertLabel leader)
    {
        ChangeDetector mode = _known.Mode;
        ChangeDetector hypothesis = _known.Hypothesis;
        bool fits = _known.Misfit < LargestMisfit;
        bool sureOfMode = fits && verdict.AttitudeProbability > SureAttitude;
        bool sureOfHypothesis =
            fits && verdict.HypothesisProbability > SureHypothesis && verdict.Hypothesis != Verdict.NotListed;

        // A spinner seen along its axis looks steady for a whole pass, so the built-in bank waits longer before it says
        // that a spin has stopped.
        bool spinStops = mode.Held == ExpertBank.Spin && verdict.Attitude == BuiltInBank.Steady;
        double wait = spinStops ? LongestGap : ChangeDetector.SettledSeconds;
        _known = _known with
        {
            Mode = mode.See(sureOfMode ? verdict.Attitude : "", verdict.Time, wait),
            Hypothesis = hypothesis.See(sureOfHypothesis ? verdict.Hypothesis : "", verdict.Time),
        };

        bool modeChanged = mode.Held.Length > 0 && _known.Mode.Held != mode.Held;
        bool hypothesisChanged = hypothesis.Held.Length > 0 && _known.Hypothesis.Held != hypothesis.Held;
        if (modeChanged)
        {
            Report(mode, verdict.AttitudeProbability, $"attitude: {mode.Held} to {verdict.Attitude}");
            _known = _known with { Hypothesis = new() };
        }
        else if (hypothesisChanged && _known.Mode.Held == verdict.Attitude)
        {
            Report(hypothesis, verdict.HypothesisProbability, $"hypothesis: {hypothesis.Held} to {verdict.Hypothesis}");
        }

        bool listedSpinnerLeads = fits && leader.Period > 0 && _known.Mode.Held == ExpertBank.Spin;
        if (listedSpinnerLeads && verdict.AttitudeProbability > SureHypothesis && _known.Stretch.IsEmpty)
        {
            _known = _known with { Period = new(leader.Period, null, PeriodSource.Listed, verdict.Time) };
        }

        void Report(ChangeDetector before, double probability, string detail) =>
            _events.Add(new(verdict.Time, ModeChange, before.HeldAt, before.RivalFrom, probability, detail));
    }

    /// <param name="wanted">
    /// The gate holds that the object spins as no listed hypothesis does, or that nothing fits.
    /// </param>
    private void Search(LightPoint point, bool wanted)
    {
        int quiet = wanted ? 0 : _known.Quiet + 1;
        ImmutableList<LightPoint> stretch = _known.Stretch;
        bool ends = !wanted && (stretch.IsEmpty || quiet > Math.Max(LeastQuiet, stretch.Count / 4));
        stretch = ends ? [] : (stretch.Count < LongestStretch ? stretch : stretch.RemoveAt(0)).Add(point);
        int interval = Math.Max(SearchEvery, _known.Fit is null ? stretch.Count / 5 : 0);
        bool due = wanted && stretch.Count >= FirstSearch && _known.Unsearched + 1 >= interval;
        _known = _known with
        {
            Stretch = stretch,
            Quiet = stretch.IsEmpty ? 0 : quiet,
            Unsearched = due || stretch.IsEmpty ? 0 : _known.Unsearched + 1,
        };
        if (due)
        {
            LightPoint[] points = [.. stretch];
            SpinFit? fit = _bank is ListedBank ? _search.Find(points, _known.Fit) : null;
            SpinPeriod? period = fit is not null
                ? new(fit.Spin.Period, fit.PeriodSigma, PeriodSource.Fitted, point.Time)
                : Folding.Find(points)
                    ?? (points.Length >= 2 * FirstSearch ? Folding.Find(points[(points.Length / 2)..]) : null);
            _known = _known with { Fit = fit, Period = period ?? _known.Period };
        }
    }

    /// <summary>Adds up the weights of the experts that share a label.</summary>
    private sealed class Tally
    {
        private readonly string[] _labels;
        private readonly int[] _places;

        public Tally(string[] labels)
        {
            _labels = [.. labels.Distinct()];
            _places = [.. labels.Select(label => Array.IndexOf(_labels, label))];
        }

        public (string Label, double Weight) Leader(ReadOnlySpan<double> weights)
        {
            Span<double> sums = stackalloc double[_labels.Length];
            int best = 0;
            for (int i = 0; i < weights.Length; i++)
            {
                sums[_places[i]] += weights[i];
                best = sums[_places[i]] > sums[best] ? _places[i] : best;
            }

            return (_labels[best], Math.Min(1, sums[best]));
        }
    }
}
