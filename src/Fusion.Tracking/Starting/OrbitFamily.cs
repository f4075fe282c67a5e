using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>
/// One part of the prior on an unknown object's orbit. The parts are round figures for where objects are kept and
/// left. They weigh one explanation of some tracklets against another, and never narrow a covariance.
/// </summary>
/// <param name="Share">Of all objects.</param>
/// <param name="EccentricitySigma">Of each of h and k.</param>
/// <param name="DriftSigma">Of the mean motion about the Earth's, as a share of it. Null for any height.</param>
/// <param name="PlaneSigma">Of each of p and q, which are about half the inclination. Null for any plane.</param>
internal sealed record OrbitFamily(double Share, double EccentricitySigma, double? DriftSigma, double? PlaneSigma)
{
    /// <summary>The least perigee radius of an object in orbit, in metres.</summary>
    public const double LowestPerigee = EarthRadius + Flight.Reentry;

    /// <summary>The mean motion of a geosynchronous orbit, in rad/s.</summary>
    public const double SiderealRate = 7.292115e-5;

    /// <summary>Periods are spread evenly in their logarithm between these, in seconds.</summary>
    private const double ShortestPeriod = 87 * 60,
        LongestCommonPeriod = 30 * 3600;

    /// <summary>Longer periods are this much rarer.</summary>
    private const double DistantShare = 0.03;

    /// <summary>
    /// Half of all planes lie anyhow. The rest were launched eastward, and have this sigma of p and q.
    /// </summary>
    private const double EastwardSigma = 0.15;

    /// <summary>
    /// What a fit assumes where a family says nothing: of the mean motion as a share, and of an angle.
    /// </summary>
    private const double VagueMotion = 0.3,
        VagueAngle = 1;

    /// <summary>Transfer orbits, Molniyas and all the rest.</summary>
    public static OrbitFamily Any { get; } = new(0.3, 0.45, null, null);

    public static OrbitFamily NearCircular { get; } = new(0.55, 0.01, null, null);

    /// <summary>Inclined by up to 15°, and drifting as far off as the graveyard, 300 km higher.</summary>
    public static OrbitFamily Geosynchronous { get; } = new(0.1, 0.003, 0.01, 0.08);

    /// <summary>
    /// Held in a box of about 0.1°. Its plane is reckoned from GCRF's equator, which is 0.15° off today's.
    /// </summary>
    public static OrbitFamily StationKept { get; } = new(0.05, 3e-4, 2e-4, 1.5e-3);

    /// <summary>Those in which one short arc fixes an orbit.</summary>
    public static ImmutableArray<OrbitFamily> Narrow { get; } = [NearCircular, Geosynchronous, StationKept];

    /// <summary>
    /// A normal distribution for a fit to use. What the family leaves free is centred on the orbit given.
    /// </summary>
    public (double[] Mean, double[] Sigmas) Near(ReadOnlySpan<double> x)
    {
        double motionSigma = DriftSigma * SiderealRate ?? VagueMotion * x[Chart.MeanMotion];
        double planeSigma = PlaneSigma ?? VagueAngle;
        var (p, q) = PlaneSigma is null ? (x[Chart.P], x[Chart.Q]) : (0, 0);
        return (
            [DriftSigma is null ? x[Chart.MeanMotion] : SiderealRate, 0, 0, p, q, x[Chart.Longitude]],
            [motionSigma, EccentricitySigma, EccentricitySigma, planeSigma, planeSigma, VagueAngle]
        );
    }

    /// <summary>The log of its share times its density in equinoctial elements.</summary>
    public double LogDensity(Chart chart, Equinoctial orbit)
    {
        double tilt2 = orbit.P * orbit.P + orbit.Q * orbit.Q;
        double anyPlane = 1 / (Math.PI * (1 + tilt2) * (1 + tilt2));
        double eastward = chart.Retrograde ? 0 : Math.Exp(LogNormal2(tilt2, EastwardSigma));
        double plane = PlaneSigma is { } sigma ? LogNormal2(tilt2, sigma) : Math.Log((anyPlane + eastward) / 2);
        double anyHeight =
            (orbit.Period < LongestCommonPeriod ? 1 : DistantShare)
            / (orbit.N * Math.Log(LongestCommonPeriod / ShortestPeriod));
        double height = DriftSigma * SiderealRate is { } drift
            ? LogNormal2(Math.Pow(orbit.N - SiderealRate, 2), drift) + Math.Log(drift * Math.Sqrt(Math.Tau))
            : Math.Log(anyHeight);
        double shape = LogNormal2(orbit.H * orbit.H + orbit.K * orbit.K, EccentricitySigma);
        return Math.Log(Share / Math.Tau) + height + shape + plane;
    }

    /// <summary>
    /// The same in position and velocity. Delaunay's elements are canonical, which gives the Jacobian.
    /// </summary>
    public double LogCartesianDensity(Chart chart, Equinoctial orbit)
    {
        double momentum = Math.Sqrt(EarthMu * orbit.SemiMajorAxis);
        double stretch = 1 + orbit.P * orbit.P + orbit.Q * orbit.Q;
        return LogDensity(chart, orbit) - Math.Log(4 * Math.Pow(momentum, 3) / (3 * orbit.N * stretch * stretch));
    }

    /// <summary>The log density of a circular normal distribution in a plane.</summary>
    private static double LogNormal2(double distance2, double sigma) =>
        -distance2 / (2 * sigma * sigma) - Math.Log(Math.Tau * sigma * sigma);
}
