namespace Fusion.Tracking;

/// <summary>Where along one flight the drag fell, and how the density analyses bore on it.</summary>
internal sealed class DragPath
{
    private readonly ForceModel _forces;
    private readonly ArcNoise _arc;
    private (SunFixed Place, double Log)[]? _points;

    public DragPath(ForceModel forces, ArcNoise arc, Epoch from, Epoch to)
    {
        (_forces, _arc) = (forces, arc);
        if (forces.Atmosphere is not CorrectedAtmosphere(_, var correction, var earlier) || !arc.Path.Any(point => point.DragPerBallistic != default))
        {
            return;
        }

        (AnalysisSigma, Revision) = (correction.Sigma(to), new double[Chart.Ballistic + 1]);
        double before = 0, after = 0;
        for (int k = 0; k < Points.Length; k++)
        {
            double held = earlier?.LogAt(from, Points[k].Place) ?? 0;
            Matrix.AddScaled(Revision, Math.Exp(held - Points[k].Log) - 1, arc.DragEffects.Row(k));
            (before, after) = (before + Weight(k) * Math.Exp(held), after + Weight(k) * Math.Exp(correction.LogAt(to, Points[k].Place)));
        }

        Revision[Chart.Ballistic] = before / after - 1;
    }

    /// <summary>Zero with no analysis.</summary>
    public double AnalysisSigma { get; }

    /// <summary>
    /// Per unit of Cd·A/m, how the final elements and the coefficient itself differ if the air stayed as the analysis had it at the start.
    /// Null with no analysis.
    /// </summary>
    public double[]? Revision { get; }

    /// <summary>For each point of the path, its place and the correction that was flown there.</summary>
    public (SunFixed Place, double Log)[] Points => _points ??= [.. _arc.Path.Select(point =>
    {
        Epoch time = point.State.Epoch;
        SunFixed place = SunFixed.Of(time, Geodetic.FromItrf(_forces.Earth.At(time).ToItrf * point.State.Position));
        return (place, (_forces.Atmosphere as CorrectedAtmosphere)?.Correction.LogAt(time, place) ?? 0);
    })];

    /// <summary>The work that the background's air does at a point: ρ v³ dt.</summary>
    public double Weight(int point) => _arc.Path[point] is var (state, duration, _, drag) ? Math.Abs(drag.Dot(state.Velocity) * duration) * Math.Exp(-Points[point].Log) : 0;
}
