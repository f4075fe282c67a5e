namespace Fusion.Characterization;

/// <summary>
/// Experts that assume no body. A steady object's brightness is a smooth function of the directions of the Sun and the
/// observer, so its trend is an integrated random walk in the angle through which those have moved. A spinning one adds
/// a flicker that runs by the clock.
/// </summary>
internal sealed class BuiltInBank : ExpertBank
{
    public const string Steady = "steady";

    /// <summary>Each expert's level, slope and flicker, their 3 × 3 covariance, and its run of outliers.</summary>
    private const int Width = 13;

    /// <summary>After this many outliers in a row, an expert takes up the new level.</summary>
    private const int MostOutliers = 3;

    /// <summary>Where the covariance begins in an expert's numbers.</summary>
    private const int CovarianceAt = 3;

    /// <summary>After a longer gap, in seconds, the trend says nothing of the next magnitude.</summary>
    private const double LongestGap = 3600;

    /// <summary>Nor does it once the geometry has moved by more than this, in radians.</summary>
    private const double LargestTurn = 1;

    /// <summary>The variance of a new trend's level, in mag², and that of its slope, in mag²/rad².</summary>
    private const double FirstLevelVariance = 4;

    /// <summary>See <see cref="FirstLevelVariance"/>.</summary>
    private const double FirstSlopeVariance = 25;

    /// <summary>Stations differ in their bands and zero points by about half a magnitude.</summary>
    private const double ZeroPointVariance = 0.25;

    /// <summary>A magnitude beyond 4.5 sigmas does not update an expert.</summary>
    private const double OutlierChiSquare = 20;

    /// <summary>
    /// Seen almost edge-on, a face's light goes as the square of its angle from the edge. Its magnitude then has a
    /// slope of this over that angle: 5 / ln 10.
    /// </summary>
    private const double GrazingSlope = 2.171;

    /// <summary>The steepest such slope, in mag/rad, a quarter of a degree from the edge.</summary>
    private const double SteepestSlope = 500;

    /// <summary>Faces are not perfect, so that law gives a step's change only to within this share.</summary>
    private const double GrazingError = 0.5;

    /// <summary>The angle from the edge is taken to shrink to no less than this share of itself in one step.</summary>
    private const double LeastShrinking = 0.3;

    private static readonly TrendModel[] Models =
    [
        .. from bend in (double[])[10, 3000]
        from noise in (double[])[1, 2]
        select new TrendModel($"steady, {(bend > 10 ? "glossy" : "matt")}, noise x{noise}", bend, noise, 0, 0),
        .. from noise in (double[])[1, 2]
        select new TrendModel($"steady, glinting, noise x{noise}", 3000, noise, 0, 0) { Glints = 2 },
        .. from depth in (double[])[0.1, 0.3, 1]
        from memory in (double[])[0, 2]
        select new TrendModel($"spin, {depth} mag, {memory} s", 100, 1, depth, memory),
        new("spin, 1.5 mag, 20 s", 100, 1, 1.5, 20),
        new("steady, edge-on", 300, 1, 0, 0) { Grazes = true },
    ];

    private readonly double[] _memory = new double[Width * Models.Length];
    private readonly double[] _logs = new double[Models.Length];
    private readonly double[] _residuals = new double[Models.Length];
    private readonly double[] _variances = new double[Models.Length];
    private readonly double[] _trust = new double[Models.Length];

    public override ImmutableArray<GateInput> GateInputs { get; } = [.. Models.Select(SeatOf)];

    public override ImmutableArray<ExpertLabel> Labels { get; } =
    [.. Models.Select(model => new ExpertLabel(model.Mode, "", "", false))];

    public override Span<double> Memory => _memory;

    /// <summary>One face after another takes the light, so a body's curve changes its kind within a pass.</summary>
    public override double ExpertChange => 0.02;

    public override bool Take(LightPoint point, LightPoint? last, Attitude? found, Gate gate)
    {
        double reduced = point.Reduced;
        double angle = last is null ? 0 : Moved(last.Lighting, point.Lighting);
        double seconds = last is null ? 0 : point.Time - last.Time;
        bool afresh = _memory[CovarianceAt] == 0 || last is null || seconds > LongestGap || angle > LargestTurn;
        for (int i = 0; i < Models.Length; i++)
        {
            Span<double> x = _memory.AsSpan(i * Width, Width);
            Span<double> p = x.Slice(CovarianceAt, 9);

            // A flicker no deeper than the noise would be the same thing as noise.
            double depth = Models[i].Depth == 0 ? 0 : Math.Max(Models[i].Depth, 3 * point.Sigma);
            if (afresh || x[^1] >= MostOutliers)
            {
                x.Clear();
                x[0] = reduced;
                p[0] = FirstLevelVariance;
                p[4] = Models[i].Grazes ? SteepestSlope * SteepestSlope / 25 : FirstSlopeVariance;
                p[8] = depth * depth;
            }
            else
            {
                double fade = Models[i].Memory > 0 ? Math.Exp(-seconds / Models[i].Memory) : 0;
                Predict(x, p, angle, Models[i].Bend, fade, depth);
                if (Models[i].Grazes)
                {
                    Graze(x, p, angle);
                }

                p[0] += (last!.Station == point.Station ? 0 : ZeroPointVariance) + Models[i].Glints * angle;
            }

            _residuals[i] = reduced - x[0] - x[2];
            _variances[i] = p[0] + 2 * p[2] + p[8] + Math.Pow(Models[i].Noise * point.Sigma, 2);
            _logs[i] = -0.5 * (_residuals[i] * _residuals[i] / _variances[i] + Math.Log(_variances[i])) - HalfLogTau;
        }

        Mix(gate, seconds);
        gate.Weigh(_logs, _residuals, _trust);
        for (int i = 0; i < Models.Length; i++)
        {
            Update(_memory.AsSpan(i * Width, Width), _residuals[i], _variances[i]);
        }

        return true;
    }

    /// <summary>
    /// Each of the two modes has half of the prior.
    /// </summary>
    private static GateInput SeatOf(TrendModel model)
    {
        double share = 0.5 / Models.Count(other => other.Mode == model.Mode);
        return new(model.Name, model.Mode, 0, share, share);
    }

    /// <summary>
    /// The angle through which the Sun and the observer moved, for a body fixed to its orbit or to the stars, whichever
    /// is more.
    /// </summary>
    private static double Moved(in Lighting from, in Lighting to)
    {
        Rotation before = Rotation.OrbitFrame(from.State.Position, from.State.Velocity);
        Rotation after = Rotation.OrbitFrame(to.State.Position, to.State.Velocity);
        return Math.Max(
            from.ToObserver.AngleTo(to.ToObserver),
            (before * from.ToObserver).AngleTo(after * to.ToObserver) + (before * from.ToSun).AngleTo(after * to.ToSun)
        );
    }

    /// <summary>
    /// The Kalman prediction of level, slope and flicker, with <paramref name="p"/> their covariance by rows.
    /// </summary>
    private static void Predict(Span<double> x, Span<double> p, double angle, double bend, double fade, double depth)
    {
        (x[0], x[2]) = (x[0] + angle * x[1], fade * x[2]);
        p[0] += angle * (2 * p[1] + angle * p[4]) + bend * angle * angle * angle / 3;
        p[1] += angle * p[4] + bend * angle * angle / 2;
        p[4] += bend * angle;
        p[2] = fade * (p[2] + angle * p[5]);
        p[5] *= fade;
        p[8] = fade * fade * p[8] + (1 - fade * fade) * depth * depth;
        p[3] = p[1];
        p[6] = p[2];
        p[7] = p[5];
    }

    /// <summary>Bends a straight prediction as the light of a face does when it turns edge-on, or from it.</summary>
    private static void Graze(Span<double> x, Span<double> p, double angle)
    {
        double slope = Math.Clamp(x[1], -SteepestSlope, SteepestSlope);
        double shrinking = Math.Max(LeastShrinking, 1 - slope * angle / GrazingSlope);
        double levelChange = -GrazingSlope * Math.Log(shrinking) - angle * x[1];
        double slopeChange = slope / shrinking - x[1];
        (x[0], x[1]) = (x[0] + levelChange, x[1] + slopeChange);

        double error = GrazingError * GrazingError;
        p[0] += error * levelChange * levelChange;
        p[4] += error * slopeChange * slopeChange;
    }

    private static void Update(Span<double> x, double residual, double variance)
    {
        x[^1] = residual * residual > OutlierChiSquare * variance ? x[^1] + 1 : 0;
        Span<double> p = x.Slice(CovarianceAt, 9);
        Span<double> cross = [p[0] + p[2], p[3] + p[5], p[6] + p[8]];
        for (int i = 0; x[^1] == 0 && i < 3; i++)
        {
            x[i] += cross[i] * residual / variance;
            for (int j = 0; j < 3; j++)
            {
                p[3 * i + j] -= cross[i] * cross[j] / variance;
            }
        }
    }

    /// <param name="Bend">The variance that the trend's slope gains, in mag²/rad³.</param>
    /// <param name="Depth">
    /// The flicker's rms in magnitudes, and <paramref name="Memory"/> its correlation time in seconds.
    /// </param>
    private sealed record TrendModel(string Name, double Bend, double Noise, double Depth, double Memory)
    {
        /// <summary>
        /// The variance that the trend's level gains, in mag²/rad, from small mirrors that catch the Sun for a degree
        /// or two.
        /// </summary>
        public double Glints { get; init; }

        /// <summary>Its light is that of one face, seen almost edge-on: it changes by magnitudes in seconds.</summary>
        public bool Grazes { get; init; }

        public string Mode => Depth > 0 ? Spin : Steady;
    }
}
