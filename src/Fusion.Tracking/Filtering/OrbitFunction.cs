namespace Fusion.Tracking;

/// <summary>
/// A function of a filter's state that begins by flying it: curved in the six elements, and linear in drag and
/// radiation pressure.
/// </summary>
internal abstract class OrbitFunction : IVectorFunction
{
    private readonly double[] _steps;

    /// <param name="state">
    /// Tells which forces the object feels: a coefficient that is exactly known to be zero costs nothing.
    /// </param>
    protected OrbitFunction(ForceModel forces, Chart chart, Gaussian state)
    {
        (Forces, Chart) = (forces, chart);
        double drag = NoiseBank.DragScale(state),
            srp = Math.Abs(state.Mean[Chart.Srp]) + state.Sigma(Chart.Srp);
        drag =
            drag > 1e-9 && Chart.Elements(state.Mean).PerigeeRadius < Constants.EarthRadius + 2500e3 ? 1e-3 * drag : 0;
        _steps = [.. Chart.ElementSteps(state.Mean), drag, drag, srp > 1e-9 ? 0.1 * srp : 0];
    }

    public int Curved => Chart.Orbit;

    public ReadOnlySpan<double> Steps => _steps;

    public ForceModel Forces { get; }

    protected Chart Chart { get; }

    public abstract double[][]? Evaluate(IReadOnlyList<double[]> points);

    public virtual double Difference(int output, double value, double reference) => value - reference;

    /// <summary>Null if a point is no bound orbit. The flight is good until this thread launches another.</summary>
    protected Flight? Launch(IReadOnlyList<double[]> points, Epoch epoch)
    {
        var bodies = new Body[points.Count];
        for (int i = 0; i < bodies.Length; i++)
        {
            double[] x = points[i];
            if (!Chart.Elements(x).IsBound)
            {
                return null;
            }

            var (_, position, velocity) = Chart.ToState(x, epoch);
            var thrust = new Vector3d(x[Chart.Thrust], x[Chart.Thrust + 1], x[Chart.Thrust + 2]);
            bodies[i] = new(position, velocity, Felt(x, Chart.Ballistic), Felt(x, Chart.Srp))
            {
                ExtraBallistic = Felt(x, Chart.ExtraBallistic),
                Thrust = thrust,
            };
        }

        return Flight.BeginBrief(Forces, epoch, bodies);
    }

    private double Felt(double[] x, int index) => _steps[index] == 0 ? 0 : x[index];
}
