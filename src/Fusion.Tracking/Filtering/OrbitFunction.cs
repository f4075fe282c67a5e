namespace Fusion.Tracking;

/// <summary>
/// A function of a filter's state that begins by propagating it: curved in the six elements, and linear in drag and
/// radiation pressure.
/// </summary>
internal abstract class OrbitFunction : IVectorFunction
{
    /// <summary>A Cd·A/m or Cr·A/m under this, in m²/kg, means that the force is off.</summary>
    internal const double NegligibleCoefficient = 1e-9;

    /// <summary>An orbit with its perigee above this height, in metres, feels no drag.</summary>
    private const double DragCeiling = 2500e3;

    private readonly double[] _steps;

    /// <param name="state">
    /// Tells which forces the object feels: a coefficient that is exactly known to be zero costs nothing.
    /// </param>
    protected OrbitFunction(ForceModel forces, Chart chart, Gaussian state)
    {
        Forces = forces;
        Chart = chart;
        DragSize = ProcessNoiseImm.DragScale(state);
        SrpSize = Math.Abs(state.Mean[Chart.Srp]) + state.Sigma(Chart.Srp);
        bool inAtmosphere = Chart.Elements(state.Mean).PerigeeRadius < Constants.EarthRadius + DragCeiling;

        // The finite differences: radiation pressure is the weaker force, so it needs the larger step.
        double dragStep = DragSize > NegligibleCoefficient && inAtmosphere ? 1e-3 * DragSize : 0;
        double srpStep = SrpSize > NegligibleCoefficient ? 0.1 * SrpSize : 0;
        _steps = [.. Chart.ElementSteps(state.Mean), dragStep, dragStep, srpStep];
    }

    public int Curved => Chart.Orbit;

    public ReadOnlySpan<double> Steps => _steps;

    public ForceModel Forces { get; }

    protected Chart Chart { get; }

    /// <summary>How large Cd·A/m may well be.</summary>
    protected double DragSize { get; }

    /// <summary>The same for Cr·A/m.</summary>
    protected double SrpSize { get; }

    public abstract double[][]? Evaluate(IReadOnlyList<double[]> points);

    public virtual double Difference(int output, double value, double reference) => value - reference;

    /// <summary>Null if a point is no bound orbit. The propagation is good until this thread begins another.</summary>
    protected Flight? BeginPropagation(IReadOnlyList<double[]> points, Epoch epoch, FlightUse use)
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

        return Flight.Begin(Forces, epoch, bodies, use);
    }

    private double Felt(double[] x, int index) => _steps[index] == 0 ? 0 : x[index];
}
