using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>A direction, and perhaps a distance, that stands for one or several points of a pass.</summary>
/// <param name="Site">The station's position in GCRF.</param>
internal readonly record struct NormalPlace(
    Epoch Time,
    Vector3d Site,
    Vector3d Direction,
    double AngleSigma,
    double? Distance,
    double DistanceSigma
)
{
    /// <summary>Two unit vectors across the direction.</summary>
    public (Vector3d First, Vector3d Second) Axes { get; } = AxesAcross(Direction);

    public int Rows => Distance is null ? 2 : 3;

    private static (Vector3d, Vector3d) AxesAcross(Vector3d direction)
    {
        Vector3d first = (Math.Abs(direction.Z) < 0.9 ? Vector3d.UnitZ : Vector3d.UnitX).Cross(direction).Unit();
        return (first, direction.Cross(first));
    }
}

/// <summary>
/// Some minutes of an orbit as one station sees them, in the coordinates of an attributable (Milani and others,
/// Celestial Mechanics 90, 2004): the logarithm of the range, the range rate, two angles and their rates. The
/// measurements are nearly linear in these however little they say of the range.
/// </summary>
/// <param name="centre">The place at whose time, and about whose direction, the coordinates are taken.</param>
internal sealed class ShortArc(NormalPlace[] places, NormalPlace centre, Vector3d siteVelocity)
{
    /// <summary>
    /// Where each coordinate lies. The four from <see cref="Angles"/> on are what a telescope measures.
    /// </summary>
    public const int LogRange = 0,
        RangeRate = 1,
        Angles = 2,
        Size = 6;

    /// <summary>
    /// A Runge–Kutta step covers at most this angle of a circular orbit (rad), and errs by centimetres.
    /// </summary>
    private const double LongestStep = 0.05;

    /// <summary>Changes of the coordinates for finite differences.</summary>
    private static readonly double[] Steps = [1e-5, 1e-2, 1e-6, 1e-6, 1e-8, 1e-8];

    public IReadOnlyList<NormalPlace> Places => places;

    public Epoch Time => centre.Time;

    public NormalPlace Centre => centre;

    public int Rows { get; } = places.Sum(place => place.Rows);

    /// <summary>Moves a state by some minutes under the central force and J2. It need not be bound.</summary>
    public static State<Gcrf> Coast(in State<Gcrf> state, Epoch to)
    {
        var (from, r, v) = state;
        double angle = Math.Abs(to - from) * Equinoctial.MeanMotion(Math.Max(r.Length, EarthRadius));
        int steps = (int)Math.Ceiling(angle / LongestStep);
        double h = (to - from) / steps;
        for (int step = 0; step < steps; step++)
        {
            // Nyström's fourth-order rule, for a force that does not depend on velocity.
            Vector3d first = Gravity(r);
            Vector3d middle = Gravity(r + h / 2 * v + h * h / 8 * first);
            Vector3d last = Gravity(r + h * v + h * h / 2 * middle);
            r += h * v + h * h / 6 * (first + 2 * middle);
            v += h / 6 * (first + 4 * middle + last);
        }

        return new(to, r, v);
    }

    /// <summary>From a site to where the object was when the light left it.</summary>
    public static Vector3d Sight(in State<Gcrf> state, Epoch time, Vector3d site)
    {
        State<Gcrf> now = Coast(state, time);
        Vector3d sight = now.Position - site;
        return sight - sight.Length / SpeedOfLight * now.Velocity;
    }

    /// <summary>The same coordinates, with other measurements.</summary>
    public ShortArc With(NormalPlace[] others) => new(others, centre, siteVelocity);

    public State<Gcrf> StateOf(ReadOnlySpan<double> y)
    {
        var (first, second) = centre.Axes;
        double range = Math.Exp(y[LogRange]);
        Vector3d toward = centre.Direction + y[Angles] * first + y[Angles + 1] * second;
        Vector3d turning = y[Angles + 2] * first + y[Angles + 3] * second;
        return new(Time, centre.Site + range * toward, siteVelocity + y[RangeRate] * toward + range * turning);
    }

    public double[] CoordinatesOf(in State<Gcrf> state)
    {
        var (first, second) = centre.Axes;
        Vector3d position = state.Position - centre.Site;
        Vector3d velocity = state.Velocity - siteVelocity;
        double range = position.Dot(centre.Direction);
        double rate = velocity.Dot(centre.Direction);
        Vector3d turning = (velocity - rate / range * position) / range;
        return
        [
            Math.Log(range),
            rate,
            position.Dot(first) / range,
            position.Dot(second) / range,
            turning.Dot(first),
            turning.Dot(second),
        ];
    }

    /// <summary>Computed less observed for each measured number, in its sigmas.</summary>
    public double[] Misses(in State<Gcrf> state)
    {
        double[] misses = new double[Rows];
        int row = 0;
        foreach (ref readonly NormalPlace place in places.AsSpan())
        {
            Vector3d sight = Sight(state, place.Time, place.Site);
            double length = sight.Length;
            misses[row++] = sight.Dot(place.Axes.First) / (length * place.AngleSigma);
            misses[row++] = sight.Dot(place.Axes.Second) / (length * place.AngleSigma);
            if (place.Distance is { } distance)
            {
                misses[row++] = (length - distance) / place.DistanceSigma;
            }
        }

        return misses;
    }

    /// <summary>The <see cref="Misses"/> as a linear function of the coordinates.</summary>
    public LinearModel Linearize(double[] y)
    {
        double[] misses = Misses(StateOf(y));
        var slope = new Matrix(Rows, Size);
        for (int j = 0; j < Size; j++)
        {
            double[] moved = [.. y];
            moved[j] += Steps[j];
            double[] changed = Misses(StateOf(moved));
            for (int i = 0; i < Rows; i++)
            {
                slope[i, j] = (changed[i] - misses[i]) / Steps[j];
            }
        }

        return new(y, misses, slope, new(Rows, 0));
    }

    private static Vector3d Gravity(Vector3d r)
    {
        double r2 = r.Dot(r);
        double oblate = 1.5 * EarthJ2 * EarthRadius * EarthRadius / r2;
        double central = -EarthMu / (r2 * Math.Sqrt(r2));
        return central * ((1 + oblate * (1 - 5 * r.Z * r.Z / r2)) * r + 2 * oblate * r.Z * Vector3d.UnitZ);
    }
}
