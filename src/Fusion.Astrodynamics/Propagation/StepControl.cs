namespace Fusion.Astrodynamics;

/// <summary>
/// Chooses the length of a <see cref="Flight"/>'s steps. An error is that of position inside a step, in tolerances.
/// </summary>
/// <param name="degree">Of the gravity field.</param>
internal sealed class StepControl(FlightUse use, int degree, Body lead)
{
    /// <summary>In radians of orbit. Over a longer step the fixed-point iteration converges too slowly.</summary>
    private const double LongestAngle = 1.3;

    /// <summary>The next step aims a little under the tolerance, so that few are rejected.</summary>
    private const double Safety = 0.9;

    /// <summary>A step is at least this share of the last, since the error estimate is rough.</summary>
    private const double LeastGrowth = 0.3;

    /// <summary>And at most this many times as long.</summary>
    private const double MostGrowth = 1.5;

    /// <summary>A step is kept with up to this many tolerances of estimated error.</summary>
    private const double AcceptedError = 2;

    /// <summary>
    /// A step's end has twice the order of its inside. So a <see cref="FlightUse.Coast"/> may err this many times more
    /// inside, provided that the quadrature still resolves the shortest wave of gravity.
    /// </summary>
    private const double CoastSlack = 100;

    /// <summary>
    /// Gauss's rule sums a wave well up to two radians of phase a node. A tenth more, and a day's error grows sixfold.
    /// </summary>
    private const double ResolvedPhase = 2 * Collocation.Count;

    /// <summary>The longest step that has <see cref="CoastSlack"/>.</summary>
    private readonly double _longestSlackAngle =
        use == FlightUse.Coast ? ResolvedPhase / Math.Max(1, degree) / Quickening(lead) : 0;

    /// <summary>The next step's length, in radians of a circular orbit at the present height.</summary>
    public double Angle { get; private set; } = 0.6;

    public bool Accepts(double error) => error <= AcceptedError * (Angle <= _longestSlackAngle ? CoastSlack : 1);

    /// <param name="wasCutShort">By the end of the flight, so that its small error is no reason to grow.</param>
    public void AfterStep(double error, bool wasCutShort) =>
        Angle = Math.Min(Next(Angle, error), wasCutShort ? Angle : LongestAngle);

    /// <param name="error">NaN if the step could not be solved.</param>
    /// <param name="angle">The length that was tried.</param>
    public void AfterRejection(double error, double angle) =>
        Angle = double.IsNaN(error) ? LeastGrowth * angle : Next(angle, error);

    /// <summary>How much faster an eccentric orbit may sweep the ground a radian later, on its way down.</summary>
    private static double Quickening(Body body)
    {
        Vector3d momentum = body.Position.Cross(body.Velocity);
        Vector3d eccentricity = body.Velocity.Cross(momentum) / Constants.EarthMu - body.Position.Unit();
        return 1 + 2 * eccentricity.Length;
    }

    private static double Growth(double error) =>
        Math.Clamp(Safety * Math.Pow(error, -1.0 / Collocation.Count), LeastGrowth, MostGrowth);

    private double Next(double angle, double error) =>
        Math.Max(angle * Growth(error), Math.Min(angle * Growth(error / CoastSlack), _longestSlackAngle));
}
