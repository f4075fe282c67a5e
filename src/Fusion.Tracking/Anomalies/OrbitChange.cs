namespace Fusion.Tracking;

/// <summary>The impulse at one point of a path that best makes an <see cref="OrbitChange"/>.</summary>
/// <param name="Score">The log-likelihood of the change.</param>
/// <param name="Misfit">Its χ².</param>
/// <param name="DeltaV">Radial, along-track and cross-track, in m/s; <paramref name="Sigmas"/> likewise.</param>
internal readonly record struct BurnFit(PathPoint Point, double Score, double Misfit, Vector3d DeltaV, Vector3d Sigmas);

/// <summary>How far an orbit's elements lie from where an earlier orbit would have coasted to.</summary>
internal sealed class OrbitChange
{
    /// <summary>The longitude is known only modulo a revolution. At most this many are tried either way.</summary>
    private const int MostRevolutions = 20;

    private readonly ArcNoise _arc;
    private readonly double[] _change;
    private readonly Matrix _noise;
    private readonly int _revolutions;

    /// <param name="start">Where the coast began, under the noise models that it is to be judged by.</param>
    private OrbitChange(Belief start, Transition coast, Gaussian after, Epoch end)
    {
        Gaussian before = start.Merged();
        LinearModel withoutImpulse = coast.ModelFor(start.Hypotheses) with { Spread = new(0, 0) };
        Gaussian coasted = withoutImpulse.Predict(before, coast.NoiseRoot(start.Hypotheses)).First(Chart.Orbit);
        Equinoctial orbit = Chart.Elements(after.Mean);
        Start = start.Epoch;
        End = end;
        Period = orbit.Period;
        StartSigma = orbit.SemiMajorAxis * before.Sigma(Chart.Longitude);

        _arc = coast.Noise;
        _change = Matrix.Sum(Chart.Near(after.Mean, coasted.Mean), -1, coasted.Mean);
        double longitudeDrift = Math.Abs(_change[Chart.MeanMotion] * (end - start.Epoch));
        _noise = Matrix.RootOfSum(after.Root, coasted.Root, ModelErrorRoot(_change, orbit.N, longitudeDrift));
        _revolutions = (int)Math.Min(MostRevolutions, longitudeDrift / Math.Tau + 0.5);
    }

    public Epoch Start { get; }

    public Epoch End { get; }

    /// <summary>In seconds.</summary>
    public double Period { get; }

    /// <summary>Of the place along the orbit at <see cref="Start"/>, in metres.</summary>
    public double StartSigma { get; }

    /// <summary>The χ² of the change, if nothing happened.</summary>
    public double Distance2 => new Gaussian(new double[Chart.Orbit], _noise).Distance2(_change);

    /// <summary>The speed, in m/s, that an impulse needs to make the change, roughly.</summary>
    public double RoughSize(in Equinoctial orbit) =>
        orbit.N
        * orbit.SemiMajorAxis
        * Math.Max(
            Math.Abs(_change[Chart.MeanMotion]) / (3 * orbit.N),
            2 * double.Hypot(_change[Chart.P], _change[Chart.Q])
        );

    /// <summary>Over the gap before a pass.</summary>
    /// <param name="across">The update across the gap, with an impulse allowed for.</param>
    /// <param name="later">Updates that sharpen the orbit after it.</param>
    public static OrbitChange Across(PassUpdate across, IReadOnlyList<PassUpdate> later) =>
        new(
            across.Start with
            {
                Hypotheses = [.. across.ReweightedStart().Hypotheses],
            },
            across.Transition!,
            After(across, later),
            across.Posterior.Epoch
        );

    /// <summary>From some passes back. Null if that orbit does not reach the pass.</summary>
    public static OrbitChange? Since(Belief anchor, Filter filter, PassUpdate update, IReadOnlyList<PassUpdate> later)
    {
        Epoch end = update.Posterior.Epoch;
        return
            Transition.Linearize(filter, update.Measurements.Forces, anchor, anchor.Merged(), end, out _) is { } coast
            ? new(anchor, coast, After(update, later), end)
            : null;
    }

    /// <summary>
    /// A fit for each point of the path, each count of revolutions gained, and each prior on the impulse's sigmas.
    /// </summary>
    public IEnumerable<BurnFit> Fits(Vector3d[] priors)
    {
        foreach (PathPoint point in _arc.Path)
        {
            for (int gained = -_revolutions; gained <= _revolutions; gained++)
            {
                double[] unwrapped = [.. _change[..Chart.Longitude], _change[Chart.Longitude] + gained * Math.Tau];
                foreach (Vector3d prior in priors)
                {
                    yield return FitAt(point, unwrapped, prior);
                }
            }
        }
    }

    private static Gaussian After(PassUpdate update, IReadOnlyList<PassUpdate> later) =>
        (later.Count > 0 ? Smoother.Back(later) : update.Posterior.Merged()).First(Chart.Orbit);

    /// <summary>
    /// Gauss's variational equations are good to a few percent of the change here, and each point of the path stands
    /// for some minutes of it. These are the sigmas that allow for both.
    /// </summary>
    private static Matrix ModelErrorRoot(double[] change, double meanMotion, double longitudeDrift)
    {
        ReadOnlySpan<double> shapeAndPlane = change.AsSpan(Chart.H..Chart.Longitude);
        double size = Math.Sqrt(
            Math.Pow(change[Chart.MeanMotion] / meanMotion, 2) + Matrix.Dot(shapeAndPlane, shapeAndPlane)
        );
        double meanMotionSigma = 0.03 * size * meanMotion;
        double shapeSigma = 0.08 * size;
        double longitudeSigma = 0.2 * size + 0.01 * longitudeDrift;
        return Matrix.Diagonal(meanMotionSigma, shapeSigma, shapeSigma, shapeSigma, shapeSigma, longitudeSigma);
    }

    /// <summary>The linear least-squares impulse at one point, under a Gaussian prior with these sigmas.</summary>
    private BurnFit FitAt(PathPoint point, double[] change, Vector3d prior)
    {
        Span<Vector3d> partials = stackalloc Vector3d[Chart.Orbit];
        _arc.ImpulsePartials(point.State, partials);
        Rotation frame = Rotation.OrbitFrame(point.State.Position, point.State.Velocity);
        var scaledFrame = new Rotation(prior.X * frame.X, prior.Y * frame.Y, prior.Z * frame.Z);
        var slope = new Matrix(Chart.Orbit, 3);
        for (int i = 0; i < Chart.Orbit; i++)
        {
            (slope[i, 0], slope[i, 1], slope[i, 2]) = scaledFrame * partials[i];
        }

        Matrix root = Matrix.RootOfSum(_noise, slope);
        Matrix axes = slope.Transpose();
        double[] whitened = root.SolveLower(change);
        double misfit = Matrix.Dot(whitened, whitened);
        var (radial, along, cross) = (Part(0), Part(1), Part(2));
        return new(
            point,
            -0.5 * misfit - root.LogDiagonal(Chart.Orbit),
            misfit,
            new(radial.Value, along.Value, cross.Value),
            new(radial.Sigma, along.Sigma, cross.Sigma)
        );

        (double Value, double Sigma) Part(int axis)
        {
            double[] gain = root.SolveLower(axes.Row(axis));
            double left = Math.Sqrt(Math.Max(0, 1 - Matrix.Dot(gain, gain)));
            return (prior[axis] * Matrix.Dot(gain, whitened), prior[axis] * left);
        }
    }
}
