namespace Fusion.Astrodynamics;

/// <summary>
/// SDP4's Sun and Moon. Averaged over the satellite's orbit, a far body's pull on each element is a quadratic form in
/// the direction to that body.
/// The form's mean round the body's own orbit is the secular rate, and the rest is periodic.
/// </summary>
internal sealed class LunisolarTerms
{
    private const double SinObliquity = 0.39785416;
    private const double CosObliquity = 0.91744867;
    private const double NearlyEquatorial = 5.2359877e-2;
    private readonly Pull[] _pulls;

    /// <param name="day">Days since 1900 January 0.5.</param>
    public LunisolarTerms(in MeanOrbit start, double day)
    {
        var sun = new FarBody(
            2.9864797e-6,
            1.19459e-5,
            0.01675,
            6.2565837 + 0.017201977 * day,
            0,
            (SinObliquity, CosObliquity),
            (-0.98088458, 0.1945905)
        );
        _pulls = [Pull.Of(sun, start), Pull.Of(Moon(day), start)];
        MeanOrbit sum = _pulls[0].Secular.Plus(1, _pulls[1].Secular);
        double node = start.I is < NearlyEquatorial or > Math.PI - NearlyEquatorial ? 0 : sum.Node / Math.Sin(start.I);
        Rates = sum with { Node = node, Perigee = sum.Perigee - Math.Cos(start.I) * node };
    }

    public MeanOrbit Rates { get; }

    public MeanOrbit AddPeriodics(in MeanOrbit mean, double minutes)
    {
        MeanOrbit change = _pulls[0].Periodic(minutes).Plus(1, _pulls[1].Periodic(minutes));
        MeanOrbit orbit = mean.Plus(1, change);
        var (sin, cos) = Math.SinCos(orbit.I);

        // Near the equator Lyddane's form moves the orbit's pole and the longitude, since the node is ill defined
        // there.
        double turn = orbit.I >= 0.2 ? change.Node / sin : Math.Atan2(change.Node, sin + change.I * cos);
        double node = mean.Node % Math.Tau;
        orbit = orbit with
        {
            Node = node + turn,
            Perigee = orbit.Perigee - cos * turn - (orbit.I >= 0.2 ? 0 : change.I * node * sin),
        };
        return orbit.I >= 0
            ? orbit
            : orbit with
            {
                I = -orbit.I,
                Node = orbit.Node + Math.PI,
                Perigee = orbit.Perigee - Math.PI,
            };
    }

    private static FarBody Moon(double day)
    {
        double eclipticNode = 4.5236020 - 9.2422029e-4 * day;
        double perigeeLongitude = 5.8351514 + 0.0019443680 * day;
        var (sin, cos) = Math.SinCos(eclipticNode);
        double cosTilt = 0.91375164 - 0.03568096 * cos;
        double sinTilt = Math.Sqrt(1 - cosTilt * cosTilt);
        double node = Math.Asin(0.089683511 * sin / sinTilt);
        double betweenNodes = Math.Atan2(
            SinObliquity * sin / sinTilt,
            Math.Cos(node) * cos + CosObliquity * Math.Sin(node) * sin
        );
        return new(
            4.7968065e-7,
            1.5835218e-4,
            0.05490,
            4.7199672 + 0.22997150 * day - perigeeLongitude,
            node,
            (sinTilt, cosTilt),
            Math.SinCos(perigeeLongitude + betweenNodes - eclipticNode)
        );
    }

    /// <summary>The Sun's or Moon's orbit on the equator, with the strength of its tide.</summary>
    private sealed record FarBody(
        double Strength,
        double N,
        double E,
        double M,
        double Node,
        (double Sin, double Cos) Tilt,
        (double Sin, double Cos) Perigee
    )
    {
        /// <summary>The direction to the body at a true anomaly, with x toward its node.</summary>
        public Vector3d Direction(double anomaly)
        {
            var (sin, cos) = Math.SinCos(anomaly);
            double across = Perigee.Sin * cos + Perigee.Cos * sin;
            return new(Perigee.Cos * cos - Perigee.Sin * sin, across * Tilt.Cos, across * Tilt.Sin);
        }
    }

    /// <summary>One body's terms. In each, Node holds sin i δΩ and Perigee holds δω + cos i δΩ.</summary>
    private sealed record Pull(FarBody Body, MeanOrbit Secular, MeanOrbit Cos2, MeanOrbit Sin2, MeanOrbit Sin1)
    {
        public static Pull Of(FarBody body, MeanOrbit orbit)
        {
            double e2 = orbit.E * orbit.E;
            double beta = Math.Sqrt(1 - e2);
            double scale = body.Strength / orbit.N;
            Rotation toNodal = Rotation.AboutX(orbit.I) * Rotation.AboutZ(orbit.Node - body.Node);
            Rotation toApsidal = Rotation.AboutZ(orbit.Perigee);
            var (sin, cos) = Math.SinCos(orbit.Perigee);
            MeanOrbit isotropic = new(0, 0, 0, 0, -6 * scale * beta, scale * (14 + 6 * e2));
            MeanOrbit along = Form(0);
            MeanOrbit across = Form(Math.PI / 2);
            MeanOrbit zero = default;
            return new(
                body,
                zero.Plus(body.N, along.Plus(1, across).Plus(1, isotropic)),
                Form(-Math.PI / 4).Plus(-1, Form(Math.PI / 4)),
                along.Plus(-1, across),
                zero.Plus(3 * body.E, isotropic)
            );

            MeanOrbit Form(double anomaly)
            {
                Vector3d u = toNodal * body.Direction(anomaly);
                Vector3d x = toApsidal * u;
                double stretch = 12 * x.X * x.X - 3 * x.Y * x.Y;
                double torque = 3 * scale / beta * u.Z;
                return new(
                    0,
                    E: -15 * orbit.E * scale * beta * x.X * x.Y,
                    I: torque * (u.X + e2 * (4 * x.X * cos + x.Y * sin)),
                    Node: torque * (u.Y + e2 * (4 * x.X * sin - x.Y * cos)),
                    Perigee: scale * beta * stretch,
                    M: -scale * (6 * (u.X * u.X + u.Y * u.Y) + (1 + e2) * stretch)
                );
            }
        }

        public MeanOrbit Periodic(double minutes)
        {
            double mean = Body.M + Body.N * minutes;
            double anomaly = mean + 2 * Body.E * Math.Sin(mean);
            var (sin2, cos2) = Math.SinCos(2 * anomaly);
            return default(MeanOrbit).Plus(cos2 / 2, Cos2).Plus(sin2 / 2, Sin2).Plus(Math.Sin(anomaly), Sin1);
        }
    }
}
