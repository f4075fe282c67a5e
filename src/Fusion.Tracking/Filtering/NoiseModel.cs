namespace Fusion.Tracking;

/// <summary>
/// One guess at what the force model leaves out. The right level spans ten orders of magnitude between objects, so
/// every object runs all of these side by side and weighs them by how well they predict its passes.
/// </summary>
/// <param name="White">The density of white acceleration noise on each axis, in m²/s³.</param>
/// <param name="Gravity">
/// 1 if the harmonics and tides beyond the field in use exist, as on the real Earth; 0 if not, as in a simulation with
/// the same field. Being conservative they hardly change the period, but they rock the orbit's plane and shape by an
/// amount that Kaula's rule predicts.
/// </param>
/// <param name="Drag">
/// The relative sigma of a Gauss–Markov factor on drag: weather and tumbling. With any, drag also wanders slowly.
/// </param>
/// <param name="Thrust">
/// The sigma of a slowly changing acceleration in the orbit frame, in m/s²: a leak or an electric engine.
/// </param>
/// <param name="Wobble">
/// The sigma, in metres, of periodic errors in the orbit's centre, its plane and the place along it, which leave its
/// period alone: a field that is wrong in its low harmonics, or observations that were made from SGP4.
/// </param>
internal readonly record struct NoiseModel(
    double White,
    double Gravity,
    double Drag,
    double Thrust = 0,
    double Wobble = 0
)
{
    /// <summary>A model whose drag varies by less than this takes the atmosphere for steady.</summary>
    private const double SteadyDragSigma = 0.035;

    /// <summary>k₂ of the solid Earth.</summary>
    private const double LoveNumber = 0.3;

    /// <summary>GM / distance³ of the Sun plus that of the Moon, in s⁻².</summary>
    private const double TidalStrength = 1.26e-13;

    /// <summary>Stored states refer to these by position, so the list may only grow.</summary>
    public static readonly ImmutableArray<NoiseModel> All =
    [
        new(1e-16, 0, 0),
        new(1e-13, 0, 0.005),
        new(1e-14, 0, 0.12),
        new(1e-14, 1, 0.005),
        new(1e-12, 1, 0.005),
        new(1e-11, 1, 0.03),
        new(1e-10, 1, 0.03),
        new(1e-9, 1, 0.03),
        new(1e-13, 1, 0.12),
        new(1e-10, 1, 0.5),
        new(1e-8, 1, 0.12),
        new(1e-7, 1, 0.12),
        new(1e-6, 1, 0.12),
        new(1e-5, 1, 0.12),
        new(3e-4, 1, 0.12),
        new(1e-13, 1, 0.12, 3e-7),
        new(1e-9, 1, 0.12, 1e-5),
        new(1e-7, 1, 0.12, 3e-4),
        new(1e-13, 1, 0.04),
        new(1e-13, 1, 0.25),
        new(1e-13, 1, 1.5),
        new(1e-13, 1, 0.12, 3e-6),
        new(1e-10, 1, 0.12, Wobble: 400),
    ];

    private static readonly double[] LogWhite = [.. All.Select(model => Math.Log(model.White))];

    /// <summary>
    /// Whether a change in the density analysis is news to this object. If the density is changing, it is, and drag
    /// should follow it. If the density is steady, the analysis has only caught up with what the object's own
    /// coefficient had absorbed, and following it would count that twice.
    /// </summary>
    public bool FollowsAnalysis => Drag > SteadyDragSigma;

    /// <summary>The rms acceleration of the first harmonics that the forces leave out.</summary>
    internal static double OmittedGravity(ForceModel forces, double radius) =>
        GravityField.TypicalAcceleration(
            Math.Max(Math.Min(forces.Degree, forces.Order), 1) + 1,
            Math.Max(radius, Constants.EarthRadius)
        );

    /// <summary>
    /// The rms pull across the track with which the omitted tides turn an orbit's plane: the solid Earth's, or if that
    /// is modelled the oceans', which is about a seventh of it.
    /// It is the Love number times the Sun's and Moon's GM / distance³, and a third for the mean over the orbit and
    /// their directions.
    /// </summary>
    internal static double OmittedTide(ForceModel forces, double radius)
    {
        double ratio = Constants.EarthRadius / Math.Max(radius, Constants.EarthRadius);
        double ratio5 = ratio * ratio * ratio * ratio * ratio;
        return (forces.TidesAndRelativity ? 1.0 / 7 : 1) * LoveNumber * TidalStrength / 3 * radius * ratio5;
    }

    /// <summary>
    /// Each model's probability before any pass. It peaks at the white noise that the omitted gravity should cause, and
    /// falls slowly below that.
    /// </summary>
    internal static double[] Priors(ForceModel forces, double radius)
    {
        double omitted = OmittedGravity(forces, radius);
        double expected = Math.Max(1e-12, 10 * omitted * omitted);
        double logExpected = Math.Log(expected);
        double[] weights = new double[All.Length];
        double total = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            double excess = LogWhite[i] - logExpected;
            total += weights[i] = Math.Exp(excess * (excess > 0 ? -0.7 : 0.1)) * All[i].BehaviourPrior();
        }

        return Matrix.Sum(new double[weights.Length], 1 / total, weights);
    }

    /// <summary>
    /// One object in a hundred thrusts, and fewer tumble hard or meet a storm than do not. A wobble gets about a
    /// twentieth of the whole, so that an orbit which few passes have tested allows for one.
    /// </summary>
    private double BehaviourPrior() =>
        Thrust > 0 ? 0.01
        : Wobble > 0 ? 10
        : Drag > 1 ? 0.1
        : Drag > 0.2 ? 0.3
        : 1;
}
