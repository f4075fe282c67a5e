namespace Fusion.Tracking;

/// <summary>
/// Starts a filter from tracklets: from the orbit that links a pass with later ones, or else from all that the pass
/// alone allows.
/// </summary>
/// <param name="pass">The one that the filter is to start with.</param>
internal sealed class TrackletStart(TrackingModel model, Prior prior, ImmutableArray<Sighting> pass)
{
    /// <summary>
    /// The filter starts from the linked orbit with its sigmas this many times wider. That keeps it linear, and counts
    /// the passes a hundredth more than once.
    /// </summary>
    private const double Loosening = 10;

    /// <summary>With a sigma of longitude over this, in radians, the number of revolutions is not known.</summary>
    private const double OpenLongitude = 1;

    /// <summary>
    /// A linked orbit is taken only if those with other numbers of revolutions have under this share.
    /// </summary>
    private const double MostRivalShare = 0.01;

    /// <summary>
    /// The sigma of each element, and of the mean motion as a share, that holds one tracklet's fit where it was put.
    /// </summary>
    private const double HoldingSigma = 0.003;

    private readonly ArcSearch _search = new(model, sameObject: true);
    private readonly Lazy<Tracklet[]> _own = new(() => Tracklet.In(pass, model.Forces.Earth));

    /// <summary>
    /// Whether a first orbit is too loose to say how often the object goes round before a pass. The filter would settle
    /// on one answer of several, and be sure of it.
    /// </summary>
    public static bool IsOpen(Belief belief, ImmutableArray<Sighting> next) =>
        belief.Hypotheses[0].State.Sigma(Chart.MeanMotion) * Math.Abs(next[0].Time - belief.Epoch) > OpenLongitude;

    /// <summary>The starts that fit later passes too, each with how many; those that fit the most come first.</summary>
    public IEnumerable<(PassUpdate Update, int LaterPasses)> Linked(IReadOnlyList<ImmutableArray<Sighting>> later)
    {
        if (_own.Value.Length == 0)
        {
            yield break;
        }

        Tracklet[][] usable = [.. later.Select(next => Tracklet.In(next, model.Forces.Earth)).Where(t => t.Length > 0)];
        IEnumerable<Tracklet[][]> eachAlone = usable.Length > 1 ? usable.Select(one => new[] { one }) : [];
        IEnumerable<Tracklet[][]> choices =
            usable.Length > 0
                ? [usable, .. eachAlone, []]
                :
                [
                    [],
                ];
        foreach (Tracklet[][] chosen in choices)
        {
            Tracklet[] tracklets = [.. _own.Value, .. chosen.SelectMany(next => next)];
            double gap = chosen.Length == 0 ? 0 : chosen[0][0].Time - pass[^1].Time;
            if (tracklets.Length > 1 && ClearBest(tracklets) is { } solution && From(solution, gap) is { } update)
            {
                yield return (update, chosen.Length);
            }
        }
    }

    /// <summary>
    /// The start from the pass alone. Its orbit is the likeliest, which is often a circle; its covariance spans the
    /// whole admissible region, circle or not.
    /// </summary>
    public PassUpdate? Spanning()
    {
        if (_own.Value.LastOrDefault() is not { } tracklet)
        {
            return null;
        }

        AdmissibleRegion region = tracklet.Region;
        bool looksCircular = _search.LogEvidence([tracklet]) > region.LogEvidence + Math.Log(2);
        double[] likeliest = looksCircular ? _search.Solutions([tracklet])[0].Arcs[0] : region.Centre().Coordinates;
        State<Gcrf> state = ShortArc.Coast(tracklet.Arc.StateOf(likeliest), pass[^1].Time);
        Chart chart = Chart.For(state.Position, state.Velocity);
        double[] x = chart.Coordinates(state);
        double[] sigmas = [HoldingSigma * x[Chart.MeanMotion], .. Enumerable.Repeat(HoldingSigma, Chart.Orbit - 1)];
        if (InitialOrbit.Fit(model, prior, pass, chart, Gaussian.Independent(x, sigmas), x) is not { } held)
        {
            return null;
        }

        Gaussian fitted = held.Fit.Update.Posterior;
        Matrix spread = region.SpreadAbout(chart, fitted.Mean[..Chart.Orbit], state.Epoch);
        Matrix widening = new Matrix(fitted.Size, Chart.Orbit).Place(0, 0, spread);
        return held with
        {
            Posterior = held.Posterior.Map(narrow => narrow.Widen(widening)),
            Score = held.Score + held.Fit.Update.Cost - PassMeasurements.UnknownObjectCost(pass),
        };
    }

    private ArcSolution? ClearBest(Tracklet[] tracklets)
    {
        if (_search.Solutions(tracklets) is not [var best, .. var others])
        {
            return null;
        }

        IEnumerable<ArcSolution> rivals = others.Where(other => !ArcSearch.TurnAlike(best, other, tracklets));
        double rivalLog = LogSum.Of(rivals.Select(rival => rival.LogEvidence));
        return Math.Exp(rivalLog - _search.LogEvidence(tracklets)) < MostRivalShare ? best : null;
    }

    /// <summary>The family's own narrow prior is left behind: only the tracklets narrow the covariance.</summary>
    /// <param name="gap">The seconds to the next pass that the solution fits.</param>
    private PassUpdate? From(ArcSolution solution, double gap)
    {
        Epoch first = _own.Value[0].Time;
        double[] x = solution.Elements;
        double[] diffuse = InitialOrbit.DiffuseSigmas(x[Chart.MeanMotion]);
        double[] sigmas = [Math.Min(diffuse[0], OpenLongitude / (2 * gap)), .. diffuse[1..]];
        double[] none = new double[Chart.Orbit];
        var known = new LinearModel(x, none, solution.Information.Transpose(), new(Chart.Orbit, 0));
        Matrix root = new Evidence(known, none, [.. none.Select(_ => Loosening)])
            .Apply(Gaussian.Independent(x, sigmas))
            .Posterior.Root;

        double[] atEnd = solution.Chart.Coordinates(ShortArc.Coast(solution.Chart.ToState(x, first), pass[^1].Time));
        var loose = new Gaussian(atEnd, Matrix.RootOfSum(ArcMotion.Rough(x, pass[^1].Time - first).Slope * root));

        // The score is that of a start which did not know where to look.
        double foresight = diffuse.Sum(Math.Log) - root.LogDiagonal(Chart.Orbit);
        return InitialOrbit.Fit(model, prior, pass, solution.Chart, loose, atEnd) is { } update
            ? update with
            {
                Score = update.Score - foresight,
            }
            : null;
    }
}
