using MathNet.Numerics;
using MathNet.Numerics.Integration;

namespace Fusion.Conjunctions;

/// <summary>Products of vectors with the 3 × 3 blocks of a covariance.</summary>
internal static class Blocks
{
    /// <summary>The block that begins at a row and a column, times a vector.</summary>
    public static Vector3d Times(this Matrix m, Vector3d v, int row = 0, int column = 0) =>
        new(
            m[row, column] * v.X + m[row, column + 1] * v.Y + m[row, column + 2] * v.Z,
            m[row + 1, column] * v.X + m[row + 1, column + 1] * v.Y + m[row + 1, column + 2] * v.Z,
            m[row + 2, column] * v.X + m[row + 2, column + 1] * v.Y + m[row + 2, column + 2] * v.Z
        );

    /// <summary>aᵀMb, with the first block.</summary>
    public static double Between(this Matrix m, Vector3d a, Vector3d b) => a.Dot(m.Times(b));
}

/// <summary>One object's position and velocity relative to another's, as a Gaussian.</summary>
internal sealed class RelativeState
{
    /// <summary>The sphere's quadrature has between these numbers of rings in each hemisphere.</summary>
    private const int FewestRings = 4,
        MostRings = 48;

    /// <summary>
    /// A point of the sphere that is this much further than another, in squared sigmas, has 1e-11 of its density.
    /// </summary>
    private const double Negligible = 50;

    private static readonly GaussLegendreRule[] Rules =
    [
        .. Enumerable.Range(1, MostRings / FewestRings).Select(i => new GaussLegendreRule(0, 1, i * FewestRings)),
    ];

    /// <summary>Lower triangular. Its lower blocks give the velocity's mean and spread at a known position.</summary>
    private readonly Matrix _root;

    /// <param name="parts">Roots whose covariances add up to that of position and velocity.</param>
    public RelativeState(Vector3d position, Vector3d velocity, params ReadOnlySpan<Matrix> parts)
    {
        double least = Math.Sqrt(EncounterPlane.LeastVariance);
        Position = position;
        Velocity = velocity;
        _root = Matrix.RootOfSum([.. parts, Matrix.Diagonal(least, least, least, 0, 0, 0)]);
        Vector3d whitened = Whiten(position);
        Distance2 = whitened.Dot(whitened);
    }

    public Vector3d Position { get; }

    public Vector3d Velocity { get; }

    /// <summary>The squared Mahalanobis distance of a collision.</summary>
    public double Distance2 { get; }

    /// <summary>The logarithm of the density of the relative position at zero, in 1/m³.</summary>
    public double LogDensity => LogPeakDensity - Distance2 / 2;

    /// <summary>The mean relative velocity of those that collide.</summary>
    public Vector3d CollisionVelocity => Velocity - _root.Times(Whiten(Position), row: 3);

    /// <summary>The mean square, about that mean, of their relative velocity.</summary>
    public double VelocityVariance => Enumerable.Range(3, 3).Sum(i => Matrix.Dot(_root.Row(i)[3..], _root.Row(i)[3..]));

    /// <summary>The sigma of the time of a collision, in seconds, if motion were straight.</summary>
    public double Duration => 1 / Whiten(CollisionVelocity).Length;

    /// <summary>The seconds until a collision is likeliest, if motion were straight.</summary>
    public double TimeToPeak => -Whiten(Position).Dot(Whiten(CollisionVelocity)) * Duration * Duration;

    /// <summary>A little under the least sigma of the position in any direction.</summary>
    public double LeastSigma =>
        1
        / new Vector3d(
            Whiten(Vector3d.UnitX).Length,
            Whiten(Vector3d.UnitY).Length,
            Whiten(Vector3d.UnitZ).Length
        ).Length;

    public EncounterPlane Plane => EncounterPlane.Of(Position, CollisionVelocity, _root.Block(0, 0, 3, 3).Gram());

    private double LogPeakDensity => -1.5 * Math.Log(Math.Tau) - Math.Log(_root[0, 0] * _root[1, 1] * _root[2, 2]);

    /// <summary>The inverse of the position's covariance, times the position.</summary>
    public Vector3d Pull()
    {
        Vector3d w = Whiten(Position);
        double z = w.Z / _root[2, 2];
        double y = (w.Y - _root[2, 1] * z) / _root[1, 1];
        return new((w.X - _root[1, 0] * y - _root[2, 0] * z) / _root[0, 0], y, z);
    }

    /// <summary>The least Mahalanobis distance that any point of a sphere may have, squared.</summary>
    public double LeastDistance2(double radius) => Math.Pow(Math.Max(0, Math.Sqrt(Distance2) - radius / LeastSigma), 2);

    /// <summary>
    /// The probability that enters the hard-body sphere in a second (Coppola, 2012): over its surface, the density
    /// times the expected inward speed at that position.
    /// </summary>
    public double Flux(double radius) => radius * radius * OverSphere(radius, InwardSpeed);

    /// <summary>The probability of being inside the sphere.</summary>
    public double Inside(double radius)
    {
        const int shells = 16;
        const double sureSigmas = 5;
        double spread = Math.Sqrt(Enumerable.Range(0, 3).Sum(i => Matrix.Dot(_root.Row(i), _root.Row(i))));
        if (Math.Abs(Position.Length - radius) > sureSigmas * spread)
        {
            return Position.Length < radius ? 1 : 0;
        }

        return GaussLegendreRule.Integrate(r => r * r * OverSphere(r, (_, _) => 1), 0, radius, shells);
    }

    private Vector3d Whiten(Vector3d v)
    {
        double x = v.X / _root[0, 0];
        double y = (v.Y - _root[1, 0] * x) / _root[1, 1];
        return new(x, y, (v.Z - _root[2, 0] * x - _root[2, 1] * y) / _root[2, 2]);
    }

    /// <summary>The mean of a Gaussian speed where it is inward: σ φ(u / σ) + u Φ(u / σ).</summary>
    private double InwardSpeed(Vector3d outward, Vector3d whitened)
    {
        const double sureSigmas = 8;
        double mean = -outward.Dot(Velocity + _root.Times(whitened, row: 3));
        double sigma = new Vector3d(
            _root[3, 3] * outward.X + _root[4, 3] * outward.Y + _root[5, 3] * outward.Z,
            _root[4, 4] * outward.Y + _root[5, 4] * outward.Z,
            _root[5, 5] * outward.Z
        ).Length;
        if (Math.Abs(mean) >= sureSigmas * sigma)
        {
            return Math.Max(mean, 0);
        }

        double u = mean / sigma;
        return sigma * Math.Exp(-u * u / 2) / Math.Sqrt(Math.Tau) + mean * SpecialFunctions.Erfc(-u / Math.Sqrt(2)) / 2;
    }

    /// <summary>
    /// The integral over directions of the density times a weight. The pole is along the velocity, so the kink between
    /// inward and outward lies on the equator, between two Gauss rules.
    /// </summary>
    private double OverSphere(double radius, Func<Vector3d, Vector3d, double> weight)
    {
        Vector3d pole = CollisionVelocity.Length > 0 ? CollisionVelocity.Unit() : Vector3d.UnitZ;
        var (east, north) = EncounterPlane.Perpendiculars(pole);
        GaussLegendreRule rule = Rules[(int)Math.Min(Rules.Length - 1, 0.4 * radius / LeastSigma + 0.5)];
        int meridians = 3 * rule.Order;
        Span<(double Sin, double Cos)> turns = stackalloc (double, double)[meridians];
        for (int meridian = 0; meridian < meridians; meridian++)
        {
            turns[meridian] = Math.SinCos(Math.Tau * meridian / meridians);
        }

        // Whitening is linear, so it is done for the axes alone.
        Vector3d whiteCentre = Whiten(-Position);
        Vector3d whitePole = Whiten(radius * pole);
        Vector3d whiteEast = Whiten(radius * east);
        Vector3d whiteNorth = Whiten(radius * north);
        double sum = 0;
        double farthest = double.PositiveInfinity;
        for (int ring = 0; ring < 2 * rule.Order; ring++)
        {
            double height = rule.GetAbscissa(ring / 2) * (ring % 2 == 0 ? 1 : -1);
            double width = Math.Sqrt(1 - height * height);
            Vector3d whiteMiddle = whiteCentre + height * whitePole;
            double onRing = 0;
            foreach (var (sin, cos) in turns)
            {
                Vector3d whitened = whiteMiddle + width * cos * whiteEast + width * sin * whiteNorth;
                double distance2 = whitened.Dot(whitened);
                double weighed =
                    distance2 < farthest ? weight(height * pole + width * (cos * east + sin * north), whitened) : 0;
                if (weighed > 0)
                {
                    onRing += Math.Exp(-distance2 / 2) * weighed;
                    farthest = Math.Min(farthest, distance2 + Negligible);
                }
            }

            sum += rule.GetWeight(ring / 2) * onRing;
        }

        return sum * Math.Tau / meridians * Math.Exp(LogPeakDensity);
    }
}
