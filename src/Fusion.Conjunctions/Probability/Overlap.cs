namespace Fusion.Conjunctions;

/// <summary>
/// Two uncertain orbits in Keplerian motion. At each time both are made linear about the point where their
/// distributions overlap most, and not about their means (Hall, 2021, J. Spacecraft and Rockets 58(3), 715).
/// </summary>
internal sealed class Overlap(ElementGaussian first, ElementGaussian second)
{
    private const int MostIterations = 30;

    /// <summary>The point of overlap has settled once it moves by less than this many sigmas.</summary>
    private const double Settled = 0.02;

    /// <summary>Far out, where the probability is nothing, it need settle only to this share of its distance.</summary>
    private const double SettledShare = 0.005;

    /// <summary>The search for peaks and the integral come back to the same times.</summary>
    private readonly Dictionary<double, RelativeState?> _known = [];

    /// <summary>The shorter of the two periods, in seconds.</summary>
    public double Period { get; } = Math.Min(first.Orbit.Period, second.Orbit.Period);

    /// <summary>About the first object's, in m/s.</summary>
    public double OrbitalSpeed => first.Orbit.N * first.Orbit.SemiMajorAxis;

    /// <summary>That of the two together, in metres.</summary>
    public double AlongTrackSigma => double.Hypot(first.AlongTrackSigma, second.AlongTrackSigma);

    /// <summary>The distance between the means, some seconds after the epoch.</summary>
    public double Distance(double seconds) => (second.PositionAfter(seconds) - first.PositionAfter(seconds)).Length;

    /// <summary>The relative state some seconds after the epoch. Null if no point of overlap is found.</summary>
    public RelativeState? At(double seconds) =>
        _known.TryGetValue(seconds, out RelativeState? known)
            ? known
            : _known[seconds] = Iterate(ref seconds, moveTime: false);

    /// <summary>The time near the epoch at which a collision is likeliest, and the relative state then.</summary>
    public (double Seconds, RelativeState State)? Peak()
    {
        double seconds = 0;
        return Iterate(ref seconds, moveTime: true) is { } state ? (seconds, state) : null;
    }

    /// <summary>Gauss–Newton on the least change of both orbits, in sigmas, that makes them collide.</summary>
    private RelativeState? Iterate(ref double seconds, bool moveTime)
    {
        double[] firstShift = new double[Chart.Orbit];
        double[] secondShift = new double[Chart.Orbit];
        var (firstThen, secondThen) = (first.After(seconds), second.After(seconds));
        for (int i = 0; i < MostIterations; i++)
        {
            if (Linear.About(firstThen, firstShift) is not { } a || Linear.About(secondThen, secondShift) is not { } b)
            {
                return null;
            }

            var state = new RelativeState(b.Position - a.Position, b.Velocity - a.Velocity, a.Root, b.Root);
            double wait = moveTime ? state.TimeToPeak : 0;
            if (moveTime && !(Math.Abs(seconds + wait) < Period / 4))
            {
                return null;
            }

            Vector3d pull = moveTime
                ? new RelativeState(state.Position + wait * state.CollisionVelocity, default, a.Root, b.Root).Pull()
                : state.Pull();
            double moved = Math.Max(a.Shift(pull, firstShift), b.Shift(-pull, secondShift));
            double settled = Math.Max(Settled, SettledShare * Math.Sqrt(state.Distance2));
            if (i > 0 && moved < settled && (!moveTime || Math.Abs(wait) < settled * state.Duration))
            {
                return state;
            }

            if (moveTime)
            {
                seconds += wait;
                (firstThen, secondThen) = (first.After(seconds), second.After(seconds));
            }
        }

        return null;
    }

    /// <summary>
    /// An orbit's mean position and velocity, and their root, as its tangent at some point gives them.
    /// </summary>
    private sealed record Linear(Vector3d Position, Vector3d Velocity, Matrix Root)
    {
        /// <param name="shift">Of the point from the mean, in sigmas.</param>
        public static Linear? About(ElementGaussian orbit, double[] shift)
        {
            double[] point = Matrix.Sum(orbit.Elements.Mean, 1, orbit.Elements.Root * shift);
            if (!Chart.Elements(point).IsBound)
            {
                return null;
            }

            var (state, jacobian) = ElementGaussian.Linearize(orbit.Chart, point);
            Matrix root = jacobian * orbit.Elements.Root;
            double[] back = root * shift;
            return new(
                state.Position - new Vector3d(back[0], back[1], back[2]),
                state.Velocity - new Vector3d(back[3], back[4], back[5]),
                root
            );
        }

        /// <summary>Sets the shift that a pull on the position gives, and returns the greatest change in it.</summary>
        public double Shift(Vector3d pull, double[] shift)
        {
            double moved = 0;
            for (int i = 0; i < shift.Length; i++)
            {
                double next = Root[0, i] * pull.X + Root[1, i] * pull.Y + Root[2, i] * pull.Z;
                moved = Math.Max(moved, Math.Abs(next - shift[i]));
                shift[i] = next;
            }

            return moved;
        }
    }
}
