using static Fusion.Astrodynamics.Constants;

namespace Fusion.Clouds;

/// <summary>
/// Finds every catalogued object that crosses a cloud. The cloud lies in a ring round its orbit, so an object is
/// measured against it only while it is in that ring.
/// </summary>
internal sealed class CrossingSearch
{
    /// <summary>The seconds between the shapes that are propagated in full.</summary>
    private const double NodeSpacing = 300;

    /// <summary>
    /// The ring reaches this many sigmas, a little beyond the 99 % surface, and this many metres more.
    /// </summary>
    private const double RingSigmas = 4;

    private const double RingMargin = 30e3;

    /// <summary>Inside the ring an object is measured at most this many seconds apart.</summary>
    private const double LongestStep = 120;

    /// <summary>In seconds. Edges and the deepest point are found to this.</summary>
    private const double TimeTolerance = 0.5;

    /// <summary>Enough to fill the lanes of each kind of forces, and few enough to stay in the cache.</summary>
    private const int PathsTogether = 256;

    private readonly Epoch _start;
    private readonly Epoch _end;
    private readonly (CloudShape Shape, Rotation Axes)[] _nodes;
    private readonly double _lowest;
    private readonly double _highest;
    private readonly double _halfWidth;

    /// <param name="span">The seconds after the estimate.</param>
    public CrossingSearch(CloudEstimate cloud, double span, ForceModel forces)
    {
        _start = cloud.Shape.Epoch;
        _end = _start + span;
        var ephemeris = new ShapeEphemeris(cloud.Shape, forces);
        _nodes =
        [
            .. Enumerable
                .Range(0, (int)(span / NodeSpacing) + 1)
                .Select(i => ephemeris.At(_start + i * NodeSpacing))
                .Select(shape => (shape, Rotation.OrbitFrame(shape.Centre().Position, shape.Centre().Velocity))),
        ];
        (double Lowest, double Highest, double HalfWidth)[] rings = [.. _nodes.Select(node => Ring(node.Shape))];
        _lowest = rings.Min(ring => ring.Lowest);
        _highest = rings.Max(ring => ring.Highest);
        _halfWidth = rings.Max(ring => ring.HalfWidth);
    }

    /// <summary>The crossings of all but the cloud's parent and its own fragments, the deepest first.</summary>
    public List<(string Object, Crossing Crossing)> Of(
        Cloud cloud,
        IEnumerable<CataloguedObject> catalogue,
        TrackingModel model
    )
    {
        CataloguedObject[] near = [.. catalogue.Where(target => !IsMember(target.Object) && MayMeet(target.Orbit))];
        return
        [
            .. Concurrently
                .Map([.. near.Chunk(PathsTogether)], CrossingsOf, model.Forces.Cancel)
                .SelectMany(some => some)
                .SelectMany((crossings, i) => crossings.Select(crossing => (near[i].Object, Crossing: crossing)))
                .OrderBy(found => found.Crossing.Sigmas),
        ];

        List<Crossing>[] CrossingsOf(CataloguedObject[] targets) =>
            Array.ConvertAll(PredictedPath.CoarseOf(targets, model, _start, _end), Of);

        bool IsMember(string name) =>
            name == cloud.Origin.Parent || name.StartsWith(cloud.Origin.Prefix, StringComparison.Ordinal);
    }

    /// <summary>One path's crossings, in time order.</summary>
    public List<Crossing> Of(PredictedPath path)
    {
        List<Crossing> crossings = [];
        List<Sample> run = [];
        for (Epoch time = _start; time <= _end && path.At(time) is { } state; )
        {
            var (untilRing, step) = Pace(state);
            if (untilRing < step)
            {
                run.Add(Measure(path, time));
            }
            else
            {
                AddCrossings(path, run, crossings);
                run.Clear();
            }

            time = time == _end ? time + step : Epoch.Min(_end, time + Math.Max(step, untilRing - step / 2));
        }

        AddCrossings(path, run, crossings);
        return crossings;
    }

    private static (double Lowest, double Highest, double HalfWidth) Ring(CloudShape shape)
    {
        Equinoctial orbit = Chart.Elements(shape.Centroid.Mean);
        Matrix spread = shape.Extent.Plus(shape.Centroid.Covariance());
        double a = orbit.SemiMajorAxis;
        double radial =
            a * (2 * Sigma(Chart.MeanMotion) / (3 * orbit.N) + Math.Max(Sigma(Chart.H), Sigma(Chart.K)) * Math.Sqrt(2));
        double tilt = 2 * double.Hypot(Sigma(Chart.P), Sigma(Chart.Q)) / (1 + orbit.P * orbit.P + orbit.Q * orbit.Q);
        return (
            orbit.PerigeeRadius - RingSigmas * radial - RingMargin,
            orbit.ApogeeRadius + RingSigmas * radial + RingMargin,
            RingSigmas * tilt * orbit.ApogeeRadius + RingMargin
        );

        double Sigma(int element) => Math.Sqrt(spread[element, element]);
    }

    private bool MayMeet(in Equinoctial orbit) => orbit.PerigeeRadius < _highest && orbit.ApogeeRadius > _lowest;

    private (CloudShape Shape, Rotation Axes) NodeBefore(Epoch time) => _nodes[(int)((time - _start) / NodeSpacing)];

    /// <summary>
    /// The least time in which the object could reach the ring, and the step that samples its way through the ring some
    /// three times.
    /// </summary>
    private (double UntilRing, double Step) Pace(in State<Gcrf> state)
    {
        Vector3d normal = NodeBefore(state.Epoch).Axes.Z;
        double radius = state.Position.Length;
        double outside = Math.Max(
            Math.Abs(normal.Dot(state.Position)) - _halfWidth,
            Math.Max(_lowest - radius, radius - _highest)
        );
        double escapeSpeed = Math.Sqrt(2 * EarthMu / Math.Max(EarthRadius, _lowest));
        double crossingSpeed = double.Hypot(normal.Dot(state.Velocity), state.Position.Dot(state.Velocity) / radius);
        return (outside / escapeSpeed, Math.Min(LongestStep, 0.7 * _halfWidth / crossingSpeed));
    }

    private Sample Measure(PredictedPath path, Epoch time) =>
        new(
            time,
            path.At(time) is { } state
                ? NodeBefore(time).Shape.Coast(time).Measure(state.Position).Distance2
                : double.PositiveInfinity
        );

    /// <summary>
    /// Along a straight path the squared distance is a parabola, which gives each minimum between samples.
    /// </summary>
    private void AddCrossings(PredictedPath path, List<Sample> run, List<Crossing> crossings)
    {
        List<Sample> samples = [.. run];
        for (int i = 1; i < run.Count - 1; i++)
        {
            bool isLeast = run[i].Distance2 <= Math.Min(run[i - 1].Distance2, run[i + 1].Distance2);
            if (isLeast && Vertex(run[i - 1], run[i], run[i + 1]) is { } vertex)
            {
                samples.Add(Measure(path, vertex));
            }
        }

        samples.Sort((a, b) => a.Time.CompareTo(b.Time));
        for (int first = 0; first < samples.Count; first++)
        {
            Sample[] inside = [.. samples.Skip(first).TakeWhile(sample => sample.IsInside)];
            if (inside.Length == 0)
            {
                continue;
            }

            int next = first + inside.Length;
            Sample deepest = inside.MinBy(sample => sample.Distance2);
            State<Gcrf> state = path.At(deepest.Time)!.Value;
            State<Gcrf> stream = NodeBefore(deepest.Time)
                .Shape.Coast(deepest.Time)
                .NearestOnOrbit(state.Position)
                .State;
            crossings.Add(
                new(
                    first == 0 ? inside[0].Time : Edge(path, inside[0].Time, samples[first - 1].Time),
                    deepest.Time,
                    next == samples.Count ? inside[^1].Time : Edge(path, inside[^1].Time, samples[next].Time),
                    Math.Sqrt(deepest.Distance2),
                    (state.Velocity - stream.Velocity).Length
                )
            );
            first = next;
        }
    }

    private static Epoch? Vertex(Sample a, Sample b, Sample c)
    {
        double before = b.Time - a.Time;
        double after = c.Time - b.Time;
        double falling = (b.Distance2 - a.Distance2) / before;
        double rising = (c.Distance2 - b.Distance2) / after;
        double offset = -before / 2 - falling * (before + after) / (2 * (rising - falling));
        return double.IsFinite(offset) ? b.Time + offset : null;
    }

    private Epoch Edge(PredictedPath path, Epoch inside, Epoch outside)
    {
        while (Math.Abs(outside - inside) > TimeTolerance)
        {
            Epoch middle = inside + (outside - inside) / 2;
            if (Measure(path, middle).IsInside)
            {
                inside = middle;
            }
            else
            {
                outside = middle;
            }
        }

        return inside;
    }

    private readonly record struct Sample(Epoch Time, double Distance2)
    {
        public bool IsInside => Distance2 < CloudProducts.InsideSquared;
    }
}
