namespace Fusion.Clouds;

/// <summary>When a breakup happened, and the span that holds that time.</summary>
/// <param name="From">Null if it may have been at any earlier time.</param>
internal sealed record BreakupDate(Epoch Time, Epoch? From, Epoch To)
{
    /// <summary>A date that is known to this many seconds either way needs no more evidence.</summary>
    private const double SharpMargin = 30;

    public double Span => To - From ?? double.PositiveInfinity;

    public bool IsSharp => Time - From <= SharpMargin && To - Time <= SharpMargin;
}

/// <param name="Score">The log-likelihood ratio against fragments that have nothing to do with the parent.</param>
/// <param name="DeltaV">The median speed at which the fragments left it.</param>
internal sealed record Convergence(BreakupDate Date, double Score, double DeltaV);

/// <summary>
/// Dates a breakup by flying fragments' orbits back, to the time at which they were all where their parent was. An
/// orbit's period tells one revolution from the next, and its covariance says how well the time is known.
/// </summary>
internal sealed class BreakupDating
{
    /// <summary>An event is looked for up to this many seconds before the fragments were seen.</summary>
    public const double LongestAge = Constants.Day;

    /// <summary>Most clouds are seen within two revolutions, so this many seconds are tried first.</summary>
    private const double UsualAge = 3.5 * 3600;

    /// <summary>The best-known orbits date the event nearly as well as all of them would.</summary>
    private const int MostFragments = 40;

    /// <summary>The seconds between trial times: over the whole span, and then within a reach of the best.</summary>
    private const double CoarseStep = 60;
    private const double FineStep = 1;
    private const double FineReach = 90;

    /// <summary>A time is in the span if its log-likelihood is within this of the best: four sigmas.</summary>
    private const double SpanDrop = 8;

    /// <summary>No date is claimed to better than this many seconds either way.</summary>
    private const double LeastMargin = 5;

    /// <summary>So many fragments must meet, with this log-likelihood ratio.</summary>
    private const int FewestMeeting = 5;
    private const double LeastScore = 25;

    /// <summary>An orbit may be of another object, or falsely linked. It then lies anywhere in 300 km cubed.</summary>
    private const double StrangerChance = 0.3;
    private const double StrangerDensity = 1 / 2.7e16;

    /// <summary>A fragment farther from the parent than this, in metres, is not looked at.</summary>
    private const double Farthest = 500e3;

    /// <summary>What the coarse filters' covariances leave out: metres, and a share of the orbit's own sigma.</summary>
    private const double LeastSigma = 100;
    private const double CurvatureShare = 0.01;

    /// <summary>The sigma, in metres, that is added to the parent's own.</summary>
    private const double LeastParentSigma = 300;

    /// <summary>A fragment within this squared Mahalanobis distance of a known event came of that.</summary>
    private const double SameEventSquared = 25;

    private const int OffsetIterations = 3;

    private readonly CoarsePropagator[] _fragments;

    /// <param name="known">Breakups whose fragments are to be left out.</param>
    public BreakupDating(IEnumerable<LightOrbit> orbits, IReadOnlyList<CloudOrigin> known, ForceModel forces) =>
        _fragments = [
            .. orbits
                .OrderBy(orbit => orbit.Covariance[3, 3] + orbit.Covariance[4, 4] + orbit.Covariance[5, 5])
                .Select(orbit => new CoarsePropagator(orbit, forces))
                .Where(fragment => !known.Any(cloud => CameOf(fragment, cloud)))
                .Take(MostFragments),
        ];

    /// <summary>Whether a fragment's orbit leads back to a breakup's place and time.</summary>
    public static bool CameOf(CoarsePropagator fragment, CloudOrigin cloud) =>
        Miss.Of(fragment, cloud.State, CloudOrigin.TimeSigma) is { } miss
        && miss.Covariance.Plus(Matrix.Identity(3), Math.Pow(double.Hypot(cloud.PositionSigma, LeastParentSigma), 2))
            .Cholesky()
            .Length2(miss.Offset) < SameEventSquared;

    /// <summary>Null if the fragments do not meet at this parent.</summary>
    /// <param name="firstSeen">The event was before this.</param>
    public Convergence? Find(CoarsePropagator parent, Epoch firstSeen) =>
        Find(parent, firstSeen - UsualAge, firstSeen) is { Date.From: not null } recent
            ? recent
            : Find(parent, firstSeen - LongestAge, firstSeen);

    private Convergence? Find(CoarsePropagator parent, Epoch from, Epoch to)
    {
        if (_fragments.Length < FewestMeeting)
        {
            return null;
        }

        Trial[] coarse = Trials(parent, from, to, CoarseStep);
        Trial rough = coarse.MaxBy(trial => trial.Score)!;
        if (rough.Score < LeastScore / 2)
        {
            return null;
        }

        Trial[] fine = Trials(parent, rough.Time - FineReach, Epoch.Min(rough.Time + FineReach, to), FineStep);
        Trial best = fine.MaxBy(trial => trial.Score)!;
        if (best.Score < LeastScore || best.Speeds.Length < FewestMeeting)
        {
            return null;
        }

        // A coarse trial stands for the times up to its neighbours. Near the best, the fine ones say more.
        Epoch[] likely =
        [
            best.Time - LeastMargin,
            best.Time + LeastMargin,
            .. fine.Where(trial => trial.Score > best.Score - SpanDrop).Select(trial => trial.Time),
            .. coarse
                .Where(trial => Math.Abs(trial.Time - rough.Time) > FineReach && trial.Score > rough.Score - SpanDrop)
                .SelectMany(trial => (Epoch[])[trial.Time - CoarseStep, trial.Time + CoarseStep]),
        ];
        Epoch earliest = likely.Min();
        var date = new BreakupDate(best.Time, earliest > from ? earliest : null, Epoch.Min(likely.Max(), to));
        return new(date, best.Score, best.Speeds.Order().ElementAt(best.Speeds.Length / 2));
    }

    private Trial[] Trials(CoarsePropagator parent, Epoch from, Epoch to, double step) =>
        [.. Enumerable.Range(0, (int)((to - from) / step) + 1).Select(i => Try(parent, from + i * step, step / 2))];

    /// <summary>
    /// The error of the parent's orbit moves the meeting place for all the fragments alike, so that offset is
    /// estimated, and integrated out by Laplace's method.
    /// </summary>
    /// <param name="timeSigma">Of the event about the trial's time.</param>
    private Trial Try(CoarsePropagator parent, Epoch time, double timeSigma)
    {
        Miss[] misses = parent.StateAt(time) is { } state
            ? [.. _fragments.Select(fragment => Miss.Of(fragment, state, timeSigma)).OfType<Miss>()]
            : [];
        if (misses.Length < FewestMeeting || parent.At(time) is not { } orbit)
        {
            return new(time, 0, []);
        }

        Matrix prior = InOrbitFrame(orbit).Add(LeastParentSigma * LeastParentSigma, Matrix.Identity(3));
        Matrix priorRoot = prior.Cholesky();
        Matrix[] roots = [.. misses.Select(miss => miss.Covariance.Cholesky())];
        Matrix[] informations = [.. roots.Select(Matrix.Identity(3).TimesInverse)];
        double[] offset = new double[3];
        Matrix uncertainty = prior;
        for (int iteration = 0; iteration < OffsetIterations; iteration++)
        {
            Matrix information = Matrix.Identity(3).TimesInverse(priorRoot);
            double[] pull = new double[3];
            for (int i = 0; i < misses.Length; i++)
            {
                double chance = 1 - StrangerChance / Ratio(i, misses[i].Covariance.Plus(uncertainty).Cholesky());
                information.Add(chance, informations[i]);
                Matrix.AddScaled(pull, chance, informations[i] * misses[i].Offset);
            }

            uncertainty = Matrix.Identity(3).TimesInverse(information.Cholesky());
            offset = uncertainty * pull;
        }

        double[] ratios = [.. roots.Select((root, i) => Ratio(i, root))];
        double score =
            ratios.Sum(ratio => Math.Log(ratio / StrangerChance))
            - priorRoot.Length2(offset) / 2
            + uncertainty.Cholesky().LogDiagonal(3)
            - priorRoot.LogDiagonal(3);
        double[] speeds = [.. misses.Where((_, i) => ratios[i] > 2 * StrangerChance).Select(miss => miss.Speed)];
        return new(time, double.IsFinite(score) ? score : 0, speeds);

        double Ratio(int i, Matrix root)
        {
            double distance2 = root.Length2(Matrix.Sum(misses[i].Offset, -1, offset));
            double density = Math.Exp(-distance2 / 2 - root.LogDiagonal(3)) / Math.Pow(Math.Tau, 1.5);
            return StrangerChance + (1 - StrangerChance) * density / StrangerDensity;
        }
    }

    /// <summary>The covariance of an orbit's position: radial, along the track and across it.</summary>
    private static Matrix InOrbitFrame(LightOrbit orbit)
    {
        Rotation axes = Rotation.OrbitFrame(orbit.State.Position, orbit.State.Velocity);
        var rotation = new Matrix(3, 3, [.. axes.X.Values(), .. axes.Y.Values(), .. axes.Z.Values()]);
        return rotation.Transform(orbit.Covariance.Block(0, 0, 3, 3));
    }

    /// <param name="Speeds">Relative to the parent, of the fragments that meet it.</param>
    private sealed record Trial(Epoch Time, double Score, double[] Speeds);

    /// <summary>Where a fragment was, in its parent's curvilinear frame.</summary>
    private sealed record Miss(double[] Offset, Matrix Covariance, double Speed)
    {
        public static Miss? Of(CoarsePropagator fragment, State<Gcrf> parent, double timeSigma)
        {
            if (
                fragment.StateAt(parent.Epoch) is not { } state
                || (state.Position - parent.Position).Length > Farthest
                || fragment.At(parent.Epoch) is not { } orbit
            )
            {
                return null;
            }

            // The velocity is taken along the curve too, since the fragment may be well ahead or behind.
            var frame = new CurvilinearFrame(parent);
            var nextFrame = new CurvilinearFrame(parent with { Position = parent.Position + parent.Velocity });
            double[] offset = frame.Of(state.Position);
            double[] drift = Matrix.Sum(nextFrame.Of(state.Position + state.Velocity), -1, offset);
            double floor = double.Hypot(LeastSigma, CurvatureShare * orbit.PositionSigma);
            Matrix covariance = InOrbitFrame(orbit)
                .Add(floor * floor, Matrix.Identity(3))
                .Add(timeSigma * timeSigma, Algebra.Outer(drift));
            return new(offset, covariance, drift.ToVector().Length);
        }
    }
}
