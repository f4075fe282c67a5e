using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics;

/// <summary>
/// Osculating equinoctial elements of a bound orbit (Broucke and Cefola, 1972): the mean motion N in rad/s, H = e
/// sin(ω+Ω), K = e cos(ω+Ω), P = tan(i/2) sin Ω, Q = tan(i/2) cos Ω and the mean longitude Lambda = M+ω+Ω. They fail
/// only at i = 180°. An unbound state gives N = NaN.
/// </summary>
public readonly record struct Equinoctial(double N, double H, double K, double P, double Q, double Lambda)
{
    public double SemiMajorAxis => Math.Cbrt(EarthMu / (N * N));

    public double Eccentricity => Math.Sqrt(H * H + K * K);

    public double Inclination => 2 * Math.Atan(Math.Sqrt(P * P + Q * Q));

    public double Period => Math.Tau / N;

    public double PerigeeRadius => SemiMajorAxis * (1 - Eccentricity);

    public double ApogeeRadius => SemiMajorAxis * (1 + Eccentricity);

    public bool IsBound => N > 0 && H * H + K * K < 1 && double.IsFinite(N + P + Q + Lambda);

    public static double MeanMotion(double semiMajorAxis) =>
        Math.Sqrt(EarthMu / (semiMajorAxis * semiMajorAxis * semiMajorAxis));

    /// <summary>From classical elements: metres and radians.</summary>
    public static Equinoctial FromKeplerian(
        double semiMajorAxis,
        double eccentricity,
        double inclination,
        double node,
        double perigee,
        double meanAnomaly
    )
    {
        double tilt = Math.Tan(inclination / 2);
        return new(
            MeanMotion(semiMajorAxis),
            eccentricity * Math.Sin(perigee + node),
            eccentricity * Math.Cos(perigee + node),
            tilt * Math.Sin(node),
            tilt * Math.Cos(node),
            Angles.Signed(meanAnomaly + perigee + node)
        );
    }

    public static Equinoctial From(in State<Gcrf> state) => From(state.Position, state.Velocity);

    public static Equinoctial From(Vector3d position, Vector3d velocity)
    {
        Vector3d momentum = position.Cross(velocity);
        Vector3d normal = momentum.Unit();
        double radius = position.Length;
        double a = 1 / (2 / radius - velocity.Dot(velocity) / EarthMu);
        double p = normal.X / (1 + normal.Z);
        double q = -normal.Y / (1 + normal.Z);
        var (f, g, _) = Axes(p, q);
        Vector3d eccentricity = velocity.Cross(momentum) / EarthMu - position / radius;
        double h = eccentricity.Dot(g);
        double k = eccentricity.Dot(f);
        double x = position.Dot(f);
        double y = position.Dot(g);
        double root = Math.Sqrt(1 - h * h - k * k);
        double beta = 1 / (1 + root);
        double sin = h + ((1 - h * h * beta) * y - h * k * beta * x) / (a * root);
        double cos = k + ((1 - k * k * beta) * x - h * k * beta * y) / (a * root);
        return new(MeanMotion(a), h, k, p, q, Angles.Signed(Math.Atan2(sin, cos) + h * cos - k * sin));
    }

    /// <summary>ν+ω+Ω of a position on this orbit.</summary>
    internal double TrueLongitude(Vector3d position)
    {
        Vector3d inPlane = Axes(P, Q) * position;
        return Math.Atan2(inPlane.Y, inPlane.X);
    }

    /// <summary>The same orbit some seconds later, with no force but the central one.</summary>
    public Equinoctial After(double seconds) => this with { Lambda = Lambda + N * seconds };

    public State<Gcrf> ToState(Epoch epoch)
    {
        var (sin, cos) = EccentricLongitude();
        double a = SemiMajorAxis;
        double beta = 1 / (1 + Math.Sqrt(1 - H * H - K * K));
        double speed = a * N / (1 - K * cos - H * sin);
        double hh = 1 - H * H * beta;
        double kk = 1 - K * K * beta;
        double hk = H * K * beta;
        var (f, g, _) = Axes(P, Q);
        return new(
            epoch,
            a * (hh * cos + hk * sin - K) * f + a * (kk * sin + hk * cos - H) * g,
            speed * (hk * cos - hh * sin) * f + speed * (kk * cos - hk * sin) * g
        );
    }

    /// <summary>
    /// Gauss's equations: how N, H, K, P, Q and Lambda change with an impulse, as one gradient with respect to velocity
    /// each (Danielson and others, Semianalytic Satellite Theory, 1995, section 2.1.7). The position and velocity are
    /// those of these elements.
    /// </summary>
    internal void ImpulseGradients(Vector3d position, Vector3d velocity, Span<Vector3d> gradients)
    {
        var (f, g, w) = Axes(P, Q);
        double a = SemiMajorAxis;
        double circularMomentum = N * a * a;
        double root = Math.Sqrt(1 - H * H - K * K);
        double stretch = 1 + P * P + Q * Q;
        double x = position.Dot(f);
        double y = position.Dot(g);
        double vx = velocity.Dot(f);
        double vy = velocity.Dot(g);
        double tilt = (Q * y - P * x) / (circularMomentum * root);
        gradients[0] = -3 / circularMomentum * velocity;
        gradients[1] = ((2 * vx * y - x * vy) * f - x * vx * g) / EarthMu + K * tilt * w;
        gradients[2] = ((2 * x * vy - vx * y) * g - y * vy * f) / EarthMu - H * tilt * w;
        gradients[3] = stretch * y / (2 * circularMomentum * root) * w;
        gradients[4] = stretch * x / (2 * circularMomentum * root) * w;
        gradients[5] =
            -2 / circularMomentum * position + (K * gradients[1] - H * gradients[2]) / (1 + root) + tilt * root * w;
    }

    private static Rotation Axes(double p, double q)
    {
        double scale = 1 / (1 + p * p + q * q);
        return new(
            scale * new Vector3d(1 - p * p + q * q, 2 * p * q, -2 * p),
            scale * new Vector3d(2 * p * q, 1 + p * p - q * q, 2 * q),
            scale * new Vector3d(2 * p, -2 * q, 1 - p * p - q * q)
        );
    }

    /// <summary>
    /// Kepler's equation by Newton's method, from Danby's start, which converges for every eccentricity.
    /// </summary>
    private (double Sin, double Cos) EccentricLongitude()
    {
        double mean = Angles.Signed(Lambda);
        var (sin, cos) = Math.SinCos(mean);
        double lead = K * sin - H * cos;
        double eccentricity = Eccentricity;
        double ahead = eccentricity < 0.5 ? lead : Math.CopySign(0.85 * eccentricity, lead);
        (sin, cos) = Angles.Advance(sin, cos, ahead);
        double step = 1;
        for (int i = 0; i < 50 && Math.Abs(step) > 1e-9; i++)
        {
            step = (K * sin - H * cos - ahead) / (1 - H * sin - K * cos);
            ahead += step;
            (sin, cos) = Angles.Advance(sin, cos, step);
        }

        return (sin, cos);
    }
}
