namespace Fusion.Characterization;

/// <summary>
/// A rigid body free of torques: Euler's equations by Runge–Kutta, on a fixed grid of steps so that the answer never
/// depends on the order of asking.
/// </summary>
/// <param name="inertia">The principal moments, along the body's axes.</param>
/// <param name="rate">The angular velocity in body axes at <paramref name="start"/>, in rad/s.</param>
public sealed class Tumble(Vector3d inertia, Epoch start, Rotation axes, Vector3d rate) : IAttitude
{
    private const int StepsPerMark = 64;

    /// <summary>A twentieth of a radian of turn.</summary>
    private readonly double _step = 0.05 / Math.Max(rate.Length, 1e-6);
    private readonly List<Motion> _marks = [new(axes.X, axes.Y, rate)];

    public Rotation Axes(in Lighting lighting) => At(lighting.State.Epoch).Axes;

    /// <summary>Before the start, the body rests as it is then.</summary>
    public (Rotation Axes, Vector3d Rate) At(Epoch time)
    {
        double steps = Math.Max(0, time - start) / _step;
        int mark = (int)(steps / StepsPerMark);
        Motion now;
        lock (_marks)
        {
            while (_marks.Count <= mark)
            {
                _marks.Add(Advance(_marks[^1], StepsPerMark));
            }

            now = _marks[mark];
        }

        now = Advance(now, steps - (double)mark * StepsPerMark);
        return (new(now.X, now.Y, now.X.Cross(now.Y)), now.Rate);
    }

    private Motion Advance(Motion now, double steps)
    {
        for (; steps > 0; steps--)
        {
            double h = _step * Math.Min(1, steps);
            Motion a = Slope(now);
            Motion b = Slope(now.Plus(h / 2, a));
            Motion c = Slope(now.Plus(h / 2, b));
            Motion d = Slope(now.Plus(h, c));
            now = now.Plus(h / 6, a).Plus(h / 3, b).Plus(h / 3, c).Plus(h / 6, d);
        }

        Vector3d x = now.X.Unit();
        return new(x, (now.Y - now.Y.Dot(x) * x).Unit(), now.Rate);
    }

    private Motion Slope(Motion m)
    {
        Vector3d z = m.X.Cross(m.Y);
        Vector3d w = m.Rate;
        return new(
            w.Z * m.Y - w.Y * z,
            w.X * z - w.Z * m.X,
            new(
                (inertia.Y - inertia.Z) * w.Y * w.Z / inertia.X,
                (inertia.Z - inertia.X) * w.Z * w.X / inertia.Y,
                (inertia.X - inertia.Y) * w.X * w.Y / inertia.Z
            )
        );
    }

    private readonly record struct Motion(Vector3d X, Vector3d Y, Vector3d Rate)
    {
        public Motion Plus(double time, Motion slope) =>
            new(X + time * slope.X, Y + time * slope.Y, Rate + time * slope.Rate);
    }
}
