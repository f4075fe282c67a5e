namespace Fusion.Tracking;

/// <summary>Where along one propagation the drag fell, and how the density analyses bore on it.</summary>
internal sealed class DragPath
{
    /// <summary>An analysis whose log density changes by more than this within days is of a storm.</summary>
    private const double StormSigma = 0.085;

    private readonly ForceModel _forces;
    private readonly ArcNoise _arc;
    private (SunFixed Place, double Log)[]? _points;

    public DragPath(ForceModel forces, ArcNoise arc, Belief from, Epoch to)
    {
        _forces = forces;
        _arc = arc;
        LogScale = from.LogScale ?? 0;
        if (
            forces.Atmosphere is not CorrectedAtmosphere(_, var correction)
            || !arc.Path.Any(point => point.DragPerBallistic != default)
        )
        {
            return;
        }

        // Less than a turn gives no mean over the orbit.
        double held = from.LogScale ?? MeanLog(from.Epoch);
        LogScale =
            Math.Abs(to - from.Epoch) < Chart.Elements(from.Hypotheses[0].State.Mean).Period ? held : MeanLog(to);
        AnalysisSigma = correction.Sigma(to);
        if (IsStorm)
        {
            return;
        }

        Revision = new double[Chart.Ballistic + 1];
        for (int k = 0; k < Points.Length; k++)
        {
            Matrix.AddScaled(Revision, Math.Exp(held - Points[k].Log) - 1, arc.DragEffects.Row(k));
        }

        Revision[Chart.Ballistic] = Math.Exp(held - LogScale) - 1;

        double MeanLog(Epoch time) =>
            Math.Log(
                Points.Select((point, k) => Weight(k) * Math.Exp(correction.LogAt(time, point.Place))).Sum()
                    / Points.Select((_, k) => Weight(k)).Sum()
            );
    }

    /// <summary>The <see cref="Belief.LogScale"/> at the end.</summary>
    public double LogScale { get; }

    /// <summary>
    /// The analysis has seen the density change, so no object can take it for steady, whatever its own past.
    /// </summary>
    public bool IsStorm => AnalysisSigma > StormSigma;

    /// <summary>Zero with no analysis.</summary>
    public double AnalysisSigma { get; }

    /// <summary>
    /// Per unit of Cd·A/m, how the final elements and the coefficient itself differ if the density stayed a fixed
    /// multiple of the background.
    /// Null with no analysis, and in a storm.
    /// </summary>
    public double[]? Revision { get; }

    /// <summary>For each point of the path, its place and the correction that was applied there.</summary>
    public (SunFixed Place, double Log)[] Points =>
        _points ??= [
            .. _arc.Path.Select(point =>
            {
                Epoch time = point.State.Epoch;
                SunFixed place = SunFixed.Of(
                    time,
                    Geodetic.FromItrf(_forces.Earth.At(time).ToItrf * point.State.Position)
                );
                return (place, (_forces.Atmosphere as CorrectedAtmosphere)?.Correction.LogAt(time, place) ?? 0);
            }),
        ];

    /// <summary>The work that the background atmosphere does at a point: ρ v³ dt.</summary>
    public double Weight(int point)
    {
        var (state, duration, _, drag) = _arc.Path[point];
        return Math.Abs(drag.Dot(state.Velocity) * duration) * Math.Exp(-Points[point].Log);
    }
}
