namespace Fusion.Formats;

/// <summary>
/// Turns one object's positions into orbits. A velocity that the file lacks is the slope of the Lagrange polynomial
/// through the nearest positions.
/// </summary>
internal static class PositionEphemeris
{
    /// <summary>
    /// Enough for a millimetre a second at the usual steps: 15 minutes for GPS, and 3 for a low orbit.
    /// </summary>
    private const int Nodes = 11;

    private const int FewestNodes = 4;

    /// <summary>
    /// In m/s. A slope that changes by more than this when its farthest position is left out is not known well enough.
    /// </summary>
    private const double LargestDoubt = 0.5;

    /// <param name="identity">The object's names.</param>
    /// <param name="frame">As <see cref="NamedFrame"/> knows it.</param>
    public static IEnumerable<InputItem> Orbits(
        Prior identity,
        IEnumerable<EphemerisPoint> points,
        string frame,
        Earth earth,
        InputFile file
    )
    {
        List<EphemerisPoint> ordered = [];
        foreach (EphemerisPoint point in points.OrderBy(point => point.Time))
        {
            if (ordered.Count == 0 || ordered[^1].Time != point.Time)
            {
                ordered.Add(point);
            }
            else if (ordered[^1].Position != point.Position)
            {
                yield return SetAside(point, $"line {ordered[^1].Origin.Line} gives another position for this time");
            }
        }

        for (int i = 0; i < ordered.Count; i++)
        {
            EphemerisPoint point = ordered[i];
            if ((point.Velocity ?? Velocity(ordered, i)) is not { } v)
            {
                yield return SetAside(
                    point,
                    "no velocity is given, and the positions around this one are too few or too uneven to give one"
                );
                continue;
            }

            NamedFrame.NoteOrientation(frame, point.Time, earth, file);
            Vector3d r = point.Position;
            State<Gcrf> state = NamedFrame
                .Of(frame, point.Time, earth)
                .ToGcrf(point.Time, [r.X, r.Y, r.Z, v.X, v.Y, v.Z]);
            Prior prior = identity with { State = state, Origin = point.Origin };
            yield return prior.Fault() is { } fault ? SetAside(point, fault) : new PriorItem(prior);
        }
    }

    private static Rejection SetAside(EphemerisPoint point, string reason) =>
        new(point.Origin, reason, point.Text) { IsObservation = false };

    /// <summary>With fewer positions where a gap or a manoeuvre spoils the full number.</summary>
    private static Vector3d? Velocity(List<EphemerisPoint> points, int index)
    {
        EphemerisPoint own = points[index];
        int first = Math.Max(0, index - Nodes);
        EphemerisPoint[] nearest =
        [
            .. points[first..Math.Min(points.Count, index + Nodes)]
                .OrderBy(point => Math.Abs(point.Time - own.Time))
                .Take(Nodes),
        ];
        for (int count = nearest.Length; count >= FewestNodes; count--)
        {
            Vector3d slope = Slope(nearest.AsSpan(0, count));
            if ((slope - Slope(nearest.AsSpan(0, count - 1))).Length <= LargestDoubt)
            {
                return slope;
            }
        }

        return null;
    }

    /// <summary>At the first of the nodes.</summary>
    private static Vector3d Slope(ReadOnlySpan<EphemerisPoint> nodes)
    {
        Vector3d slope = Vector3d.Zero;
        for (int j = 1; j < nodes.Length; j++)
        {
            double weight = 1 / (nodes[j].Time - nodes[0].Time);
            for (int k = 1; k < nodes.Length; k++)
            {
                weight *= k == j ? 1 : (nodes[0].Time - nodes[k].Time) / (nodes[j].Time - nodes[k].Time);
            }

            slope += weight * (nodes[j].Position - nodes[0].Position);
        }

        return slope;
    }
}
