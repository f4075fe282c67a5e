namespace Fusion.Astrodynamics;

/// <summary>The forces that an orbit is propagated with, and the integrator's tolerance.</summary>
public sealed record ForceModel(Earth Earth, GravityField Gravity, IAtmosphere Atmosphere)
{
    /// <summary>Harmonics up to this degree are cheap, and have secular and resonant effects at any height.</summary>
    private const int LeastDegree = 4;

    /// <summary>Sensors better than this, in metres, feel the solid tide within a day.</summary>
    private const double TidePrecision = 2;

    /// <summary>The tolerance, in metres, of an orbit whose best sensor has a sigma of 5 m.</summary>
    private const double CoarseTolerance = 5e-4;

    /// <summary>The highest degree of gravity. Zero gives a point mass.</summary>
    public int Degree { get; init; } = Gravity.Degree;

    public int Order { get; init; } = Gravity.Degree;

    public bool SunAndMoon { get; init; } = true;

    /// <summary>
    /// The solid Earth's tide and general relativity, which matter below about a metre in a day. The tide also turns a
    /// low orbit's plane by some metres a day, which adds up.
    /// </summary>
    public bool TidesAndRelativity { get; init; }

    /// <summary>
    /// The error in position that the integrator allows inside one step, in metres. After a day in low orbit the error
    /// is some 200 times this.
    /// </summary>
    public double Tolerance { get; init; } = 1e-4;

    /// <summary>
    /// The tolerance is too loose to feel the gradient of the high harmonics, or the density's detail inside a step.
    /// </summary>
    internal bool IsCoarse => Tolerance >= CoarseTolerance;

    /// <summary>Ends a propagation at its next step, with an <see cref="OperationCanceledException"/>.</summary>
    internal CancellationToken Cancel { get; init; }

    /// <summary>The same model, cut to what measurements of a given precision can feel.</summary>
    /// <param name="precision">The sensors' best sigma, as a length in metres.</param>
    /// <param name="keepDegree">
    /// Leave the gravity field's size alone, as when the user chose it. It then has a tide only for sensors that feel
    /// one within a day.
    /// </param>
    public ForceModel For(double perigeeRadius, double precision, bool keepDegree = false)
    {
        // A harmonic's pull mostly averages out; what is left after a day is about its size times 10⁷ s².
        double negligible = Math.Clamp(precision, 0.01, 100) * 3e-9;
        double radius = Math.Max(perigeeRadius, Constants.EarthRadius + 150e3);
        int degree = Math.Min(Degree, LeastDegree);
        while (degree < Degree && (keepDegree || GravityField.TypicalAcceleration(degree + 1, radius) > negligible))
        {
            degree++;
        }

        bool tides = !keepDegree || precision < TidePrecision;
        return this with
        {
            Degree = degree,
            Order = Math.Min(Order, degree),
            TidesAndRelativity = tides,
            Tolerance = Math.Clamp(precision * 1e-4, 1e-4, 3e-3),
        };
    }
}
