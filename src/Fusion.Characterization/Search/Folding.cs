namespace Fusion.Characterization;

/// <summary>Where a period comes from.</summary>
public enum PeriodSource
{
    /// <summary>
    /// The light curve repeats so, as seen from the station. A symmetric body's turn is a whole multiple of it.
    /// </summary>
    Folded,

    /// <summary>A listed body turning so about a listed axis fits the light curve.</summary>
    Fitted,

    /// <summary>A listed spinner leads.</summary>
    Listed,
}

/// <summary>A spin period in seconds.</summary>
/// <param name="Sigma">Null for a listed period.</param>
/// <param name="Time">Of the last magnitude that it rests on.</param>
public sealed record SpinPeriod(double Period, double? Sigma, PeriodSource Source, Epoch Time);

/// <summary>
/// Finds a period with no model of the body, by folding the light curve on multiples of its strongest sinusoids'
/// periods.
/// </summary>
internal static class Folding
{
    /// <summary>Fewer turns than this cannot be told from the shape of a pass.</summary>
    private const double FewestTurns = 4;

    /// <summary>
    /// A longer period must cut the scatter about the fold to this share, since any multiple of the true one folds
    /// about as well.
    /// </summary>
    private const double Gain = 0.88;

    /// <summary>Each half of the stretch, folded, must predict this share of the other's variance.</summary>
    private const double Agreement = 0.3;

    private const int BinsPerPeak = 10;
    private const int Harmonics = 3;

    /// <summary>The polynomial that takes out the rise and fall of a pass.</summary>
    private const int TrendDegree = 4;

    /// <summary>How many of the periodogram's peaks are folded.</summary>
    private const int Candidates = 5;

    /// <summary>A hexagonal prism shows six maxima in a turn, and a box with panels up to eight.</summary>
    private const int MostPeaksPerTurn = 8;

    /// <summary>Noise may fold as well as the answer only once in e⁸, some 3,000, stretches.</summary>
    private const double FalseAlarmLogOdds = 8;

    /// <summary>An unrelated period within this χ² of the best leaves the answer in doubt.</summary>
    private const double RivalChiSquare = 12;

    public static SpinPeriod? Find(IReadOnlyList<LightPoint> points)
    {
        var curve = new Periodogram(points, TrendDegree);
        int count = points.Count;
        (double Frequency, int Peaks, double Scatter)[] folds =
        [
            .. curve
                .Peaks(FewestTurns / curve.Span, Candidates)
                .Select(peak => Fold(curve, peak))
                .OrderBy(fold => fold.Scatter),
        ];
        if (folds.Length == 0)
        {
            return null;
        }

        var (frequency, peaks, scatter) = folds
            .Where(fold => Gain * fold.Scatter <= folds[0].Scatter && IsMultiple(fold.Frequency, folds[0].Frequency))
            .MaxBy(fold => fold.Frequency);
        Range early = ..(count / 2);
        Range late = (count / 2)..;
        int bins = Math.Min(BinsPerPeak * peaks, count / 6);
        double missed =
            (Scatter(curve, frequency, bins, early, late) + Scatter(curve, frequency, bins, late, early)) / 2;

        // Noise alone must not fold so well at any of the frequencies tried, and no unrelated one, such as an alias,
        // nearly as well.
        bool chance =
            count * Math.Log(curve.Variance / scatter)
            < 2 * (Math.Log(curve.Span * curve.Highest()) + FalseAlarmLogOdds);
        bool rival = folds.Any(fold =>
            !IsMultiple(fold.Frequency, frequency)
            && !IsMultiple(frequency, fold.Frequency)
            && count * Math.Log(fold.Scatter / scatter) < RivalChiSquare
        );
        if (missed > (1 - Agreement) * curve.Variance || chance || rival)
        {
            return null;
        }

        // The formal error of a sinusoid's frequency, and the drift between the halves as the view changes.
        double formal = Math.Sqrt(3 * scatter / (curve.Variance - scatter) / count) / (Math.PI * curve.Span * peaks);
        double earlyFrequency = Sharpen(new([.. points.Take(count / 2)], 2), frequency, peaks);
        double lateFrequency = Sharpen(new([.. points.Skip(count / 2)], 2), frequency, peaks);
        double drift = (earlyFrequency - lateFrequency) / 2;
        return new(
            1 / frequency,
            double.Hypot(formal, drift) / (frequency * frequency),
            PeriodSource.Folded,
            points[^1].Time
        );

        bool IsMultiple(double high, double low)
        {
            double times = Math.Round(high / low);
            return times >= 1 && Math.Abs(high - times * low) < 1.5 * times / curve.Span;
        }
    }

    /// <summary>
    /// The strongest sinusoid is often a harmonic: a turn may hold several maxima of different shapes.
    /// </summary>
    private static (double Frequency, int Peaks, double Scatter) Fold(Periodogram curve, double peak)
    {
        (double Frequency, int Peaks, double Scatter) best = (peak, 1, double.MaxValue);
        for (int peaks = 1; peaks <= MostPeaksPerTurn; peaks++)
        {
            bool fillsBins = 4 * BinsPerPeak * peaks <= curve.Times.Length;
            if (peaks > 1 && !(fillsBins && peak / peaks * curve.Span >= FewestTurns))
            {
                break;
            }

            double frequency = Sharpen(curve, peak / peaks, peaks);
            int bins = BinsPerPeak * peaks;
            double scatter = Scatter(curve, frequency, bins, .., ..) * curve.Times.Length / (curve.Times.Length - bins);
            best = scatter < Gain * best.Scatter ? (frequency, peaks, scatter) : best;
        }

        return best;
    }

    /// <summary>The nearby frequency whose harmonics hold the most power, by three parabolas.</summary>
    private static double Sharpen(Periodogram curve, double frequency, int peaks)
    {
        double step = 0.15 / (curve.Span * peaks);
        for (int round = 0; round < 3 && double.IsFinite(step); round++, step /= 2)
        {
            double below = Power(frequency - step);
            double here = Power(frequency);
            double above = Power(frequency + step);
            double bend = below - 2 * here + above;
            frequency +=
                step
                * (
                    bend < 0 ? Math.Clamp(0.5 * (below - above) / bend, -2, 2)
                    : above > below ? 1
                    : -1
                );
        }

        return frequency;

        double Power(double at) => Enumerable.Range(1, Harmonics).Sum(harmonic => curve.Power(harmonic * peaks * at));
    }

    /// <summary>
    /// The mean square of some points about the fold of some others, which is a mean in each bin of phase, joined by
    /// straight lines.
    /// </summary>
    private static double Scatter(Periodogram curve, double frequency, int bins, Range folded, Range judged)
    {
        double[] sums = new double[bins];
        double[] counts = new double[bins];
        foreach (var (time, value) in curve.Times[folded].Zip(curve.Values[folded]))
        {
            int bin = (int)(Place(time) + 0.5) % bins;
            sums[bin] = sums[bin] + value;
            counts[bin] = counts[bin] + 1;
        }

        return curve
            .Times[judged]
            .Zip(curve.Values[judged], (time, value) => Math.Pow(value - Folded(Place(time)), 2))
            .Average();

        double Folded(double place) => double.Lerp(Mean((int)place), Mean((int)place + 1), place % 1);

        double Place(double time) => bins * (time * frequency - Math.Floor(time * frequency));

        double Mean(int bin) => sums[bin % bins] / Math.Max(1, counts[bin % bins]);
    }
}
