namespace Fusion.Tracking;

/// <summary>
/// How well each of the tracker's experts predicted one pass, and the orbit after it: what the object's gate is told.
/// The zero of the log-likelihoods is that of the tracker's own mixture of noise models.
/// </summary>
/// <param name="NoiseLogs">One for each of <see cref="NoiseModel.All"/>, with no burn.</param>
/// <param name="ImpulseLogs">
/// One for each of <see cref="ImpulseExpert.All"/>. Empty if the pass gave no cause to try a burn.
/// </param>
/// <param name="Covariance">Of position and velocity in GCRF: the lower triangle, row by row.</param>
internal sealed record PassEvidence(
    ImmutableArray<float> NoiseLogs,
    ImmutableArray<float> ImpulseLogs,
    State<Gcrf> State,
    ImmutableArray<float> Covariance
)
{
    /// <summary>The log-likelihood of an expert that the pass rules out.</summary>
    public const float RuledOut = -200;

    /// <summary>The chance of a burn between two passes. The tracker's score of one holds about this prior.</summary>
    public const double BurnProbability = 0.004;

    /// <summary>A burn with lower log odds than this, one in 20,000, is not worth sharing out among experts.</summary>
    private const double LeastBurnLogOdds = -10;

    /// <summary>Log odds beyond this are a certainty.</summary>
    private const double MostBurnLogOdds = 60;

    /// <summary>Only sizes within this factor of the impulse that fitted the pass are tried.</summary>
    private const double SizeRange = 35;

    /// <summary>The root of the trace of the position's covariance, in m.</summary>
    public double PositionSigma => Math.Sqrt(Covariance[0] + Covariance[2] + Covariance[5]);

    /// <param name="chosen">The explanation under which the pass was used.</param>
    /// <param name="orbit">After the pass.</param>
    public static PassEvidence Of(PassHypothesis chosen, OrbitEstimate orbit)
    {
        PassUpdate update = chosen.Update!;
        var (noiseLogs, impulseLogs) = chosen.Cause switch
        {
            Cause.Noise or Cause.Manoeuvre => Compare([chosen, .. chosen.Rivals]),

            // An orbit that begins here, or whose prior was wrong, says nothing of what the object did before.
            _ => ([.. update.ModelScores.Select(_ => 0f)], []),
        };
        return new(noiseLogs, impulseLogs, orbit.State, [.. orbit.Covariance.Select(entry => (float)entry)]);
    }

    /// <summary>
    /// The odds of a burn rest on the later passes too, as the tracker's verdict does. The noise models then share the
    /// likelihood of no burn by how each predicted this pass, and the impulse experts share that of a burn.
    /// </summary>
    private static (ImmutableArray<float> Noise, ImmutableArray<float> Impulse) Compare(PassHypothesis[] tried)
    {
        PassHypothesis? coast = tried.Where(h => h.Cause == Cause.Noise).MaxBy(h => h.Score);
        PassHypothesis? burn = tried.Where(h => h.Cause == Cause.Manoeuvre).MaxBy(h => h.Score);
        double logOdds =
            burn is null ? double.NegativeInfinity
            : coast is null ? MostBurnLogOdds
            : Math.Min(MostBurnLogOdds, burn.Score - coast.Score);
        ImmutableArray<double> modelScores = (coast ?? burn)!.Update!.ModelScores;
        return (
            Bounded(modelScores, 0),
            logOdds < LeastBurnLogOdds ? [] : Bounded(ImpulseScores(burn!), logOdds - Math.Log(BurnProbability))
        );
    }

    /// <summary>Each impulse expert's log-likelihood, less that of their mixture.</summary>
    private static IEnumerable<double> ImpulseScores(PassHypothesis burn)
    {
        double fitted = burn.Update!.Impulse.Sigma;
        double[] scores =
        [
            .. ImpulseExpert.All.Select(expert =>
                Math.Abs(Math.Log(expert.Size / fitted)) > Math.Log(SizeRange)
                    ? double.NegativeInfinity
                    : LogSumExp([.. BurnEstimate.Scores(burn.Update, burn.LaterUpdates, expert.Sigmas)])
            ),
        ];
        double mixture = LogSumExp([.. scores.Zip(ImpulseExpert.All, (log, expert) => log + Math.Log(expert.Prior))]);

        // A gap too short to have a path tells no expert from another.
        return scores.Select(score => double.IsFinite(mixture) ? score - mixture : 0);
    }

    private static ImmutableArray<float> Bounded(IEnumerable<double> logs, double offset) =>
        [.. logs.Select(log => log + offset > RuledOut ? (float)(log + offset) : RuledOut)];

    private static double LogSumExp(double[] logs)
    {
        double most = logs.DefaultIfEmpty(double.NegativeInfinity).Max();
        return double.IsFinite(most) ? most + Math.Log(logs.Sum(log => Math.Exp(log - most))) : most;
    }
}
