namespace Fusion.Tracking;

/// <summary>An impulsive manoeuvre that an operator has planned or reported.</summary>
/// <param name="DeltaV">Radial, along-track and cross-track, in m/s.</param>
/// <param name="Sigma">Of its execution, on each axis, in m/s.</param>
internal sealed record KnownBurn(Epoch Time, Vector3d DeltaV, double Sigma)
{
    /// <summary>The step of the finite differences in velocity, in m/s.</summary>
    private const double VelocityStep = 1e-3;

    /// <summary>A belief propagated through the burns that come after its epoch, up to a time.</summary>
    /// <param name="burns">In time order.</param>
    public static Belief Through(IEnumerable<KnownBurn> burns, Belief belief, TrackingModel model, Epoch time)
    {
        Epoch start = belief.Epoch;
        foreach (KnownBurn burn in burns.Where(burn => burn.Time > start && burn.Time <= time))
        {
            belief = burn.ApplyTo(belief, model);
        }

        return belief;
    }

    /// <summary>
    /// The belief just after the burn. It is as it was if the object re-enters first, or would escape.
    /// </summary>
    public Belief ApplyTo(Belief belief, TrackingModel model)
    {
        Belief before = Forecast.Of(belief, model, Time);
        double[] mean = before.Merged().Mean;
        double[] after = ElementsAfter(before.Chart, mean, DeltaV);
        if (before.Epoch != Time || !Chart.Elements(after).IsBound)
        {
            return belief;
        }

        Matrix slope = Matrix.Identity(mean.Length);
        double[] steps = Chart.ElementSteps(mean);
        for (int column = 0; column < Chart.Orbit; column++)
        {
            double[] moved = [.. mean];
            moved[column] += steps[column];
            SetColumn(slope, column, ElementsAfter(before.Chart, moved, DeltaV), 1 / steps[column]);
        }

        var execution = new Matrix(mean.Length, 3);
        for (int axis = 0; axis < 3; axis++)
        {
            Vector3d nudged = DeltaV + VelocityStep * Rotation.Identity[axis];
            SetColumn(execution, axis, ElementsAfter(before.Chart, mean, nudged), Sigma / VelocityStep);
        }

        var burn = new LinearModel(mean, [.. after, .. mean[Chart.Orbit..]], slope, execution);
        return before.Map(state => burn.Predict(state));

        void SetColumn(Matrix matrix, int column, double[] changed, double scale)
        {
            for (int row = 0; row < Chart.Orbit; row++)
            {
                matrix[row, column] = (changed[row] - after[row]) * scale;
            }
        }
    }

    private double[] ElementsAfter(Chart chart, double[] elements, Vector3d deltaV)
    {
        State<Gcrf> state = chart.ToState(elements, Time);
        Vector3d inertial = Rotation.OrbitFrame(state.Position, state.Velocity).Undo(deltaV);
        return Chart.Near(chart.Coordinates(state with { Velocity = state.Velocity + inertial }), elements);
    }
}
