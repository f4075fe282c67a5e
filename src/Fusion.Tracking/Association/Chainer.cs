namespace Fusion.Tracking;

/// <summary>
/// Joins untagged points into passes: by their track name where they have one, and else by how an object in orbit can
/// move.
/// </summary>
internal static class Chainer
{
    /// <summary>The most seconds between two points of a pass that has no name.</summary>
    private const double LongestStep = 130;

    /// <summary>How many of the nearest points are tried as a chain's second.</summary>
    private const int Seeds = 6;

    /// <param name="points">In time order.</param>
    /// <returns>Every point, in exactly one pass.</returns>
    public static IEnumerable<ImmutableArray<Sighting>> Chain(IEnumerable<Sighting> points, Earth earth) =>
        points
            .GroupBy(point => (point.Receiver.Name, point.Observation.Transmitter, point.Observation.Track))
            .SelectMany(group =>
                group.Key.Track.Length > 0
                    ? Passes.Cut([.. group])
                    : group
                        .Select(point => Node.Of(Glimpse.Of(point, earth)))
                        .GroupBy(node => node.Kind)
                        .SelectMany(like => Link([.. like]))
            );

    private static IEnumerable<ImmutableArray<Sighting>> Link(Node[] nodes)
    {
        Node[][] scans = [.. nodes.GroupBy(node => node.Time).Select(scan => scan.ToArray())];
        for (int s = 0; s < scans.Length; s++)
        {
            foreach (Node first in scans[s].Where(node => !node.Taken))
            {
                // Two points fit any orbit, so a pair is a pass only where nothing else could be its second point.
                var seeds = Enumerable
                    .Range(s + 1, scans.Length - s - 1)
                    .TakeWhile(next => scans[next][0].Time - first.Time <= LongestStep)
                    .SelectMany(next =>
                        scans[next]
                            .Where(node => !node.Taken && first.MayLeadTo(node))
                            .OrderBy(node => (node.Value - first.Value).Length)
                            .Take(Seeds * 4)
                            .Select(node => (node, next))
                    )
                    .Take(Seeds * 8)
                    .ToList();
                List<Node> best = [first];
                foreach (var (second, scan) in seeds)
                {
                    List<Node> chain = Grow([first, second], scans, scan + 1);
                    best = chain.Count > best.Count && (chain.Count > 2 || seeds.Count == 1) ? chain : best;
                    if (best.Count > Seeds)
                    {
                        break;
                    }
                }

                best.ForEach(node => node.Taken = true);
                yield return [.. best.Select(node => node.Glimpse.Sighting)];
            }
        }
    }

    private static List<Node> Grow(List<Node> chain, Node[][] scans, int from)
    {
        for (
            int s = from;
            s < scans.Length
                && scans[s][0].Time - chain[0].Time <= Passes.LongestSpan
                && chain.Count < Passes.MostObservations;
            s++
        )
        {
            // A prediction is trusted only a few times as far as the points that it rests on.
            Node last = chain[^1],
                earlier = chain[Math.Max(0, chain.Count - 5)];
            double ahead = scans[s][0].Time - last.Time,
                behind = last.Time - earlier.Time;
            if (ahead > Math.Min(LongestStep, Math.Max(3.5 * behind, chain.Count > 2 ? LongestStep : 0)))
            {
                break;
            }

            double ratio = ahead / behind,
                bend = 0.5 * ahead * (ahead + behind),
                spread = 4.5 * Math.Sqrt(2 + 2 * ratio + 2 * ratio * ratio);
            Vector3d step = last.Value - earlier.Value,
                expected = last.Value + ratio * step + bend * last.Pull(earlier);
            double slack = bend * last.Unforeseen(step.Length / behind, ahead + behind),
                least = 1;
            Node? nearest = null;
            foreach (Node node in scans[s])
            {
                if (
                    !node.Taken
                    && node.Miss(expected, spread, slack) is var miss
                    && miss < least
                    && last.MayLeadTo(node)
                )
                {
                    (nearest, least) = (node, miss);
                }
            }

            chain.AddRange(nearest is null ? [] : [nearest]);
        }

        return chain;
    }

    private enum Kind
    {
        Position,
        Direction,
        Distance,
        Rate,
        None,
    }

    /// <summary>A point as a vector that changes smoothly along a pass.</summary>
    private sealed class Node(Glimpse glimpse, Kind kind, Vector3d value, double sigma)
    {
        private const double Fastest = 11.2e3,
            Nearest = 200e3;

        public Glimpse Glimpse { get; } = glimpse;

        public Kind Kind { get; } = kind;

        public Vector3d Value { get; } = value;

        public Epoch Time { get; } = glimpse.Time;

        public bool Taken { get; set; }

        public static Node Of(Glimpse g) =>
            g switch
            {
                { Position: { } position } => new(
                    g,
                    Kind.Position,
                    position,
                    g.Distance!.Value * g.AngleSigma + g.Sighting.Receiver.RangeSigma!.Value
                ),
                { Direction: { } direction } => new(g, Kind.Direction, direction, g.AngleSigma),
                { Distance: { } distance } => new(
                    g,
                    Kind.Distance,
                    new(distance, 0, 0),
                    g.Sighting.Receiver.RangeSigma!.Value
                ),
                { Rate: { } rate } => new(g, Kind.Rate, new(rate, 0, 0), g.Sighting.Receiver.RangeRateSigma!.Value),
                _ => new(g, Kind.None, default, 0),
            };

        public bool MayLeadTo(Node next)
        {
            double time = next.Time - Time,
                change = (next.Value - Value).Length,
                turning = Fastest * Fastest / Math.Max(Glimpse.Distance ?? 0, Nearest);
            double fastest = Kind switch
            {
                Kind.Direction => Fastest / Nearest,
                Kind.Rate => turning,
                _ => Fastest,
            };
            return Kind != Kind.None
                && change < fastest * time + 6 * sigma
                && (
                    Glimpse.Rate + next.Glimpse.Rate is not { } rates
                    || next.Glimpse.Distance - Glimpse.Distance is not { } moved
                    || Math.Abs(moved - rates / 2 * time)
                        < 6 * (Glimpse.Sighting.Receiver.RangeSigma + Glimpse.Sighting.Receiver.RangeRateSigma * time)
                            + 0.1 * turning * time * time
                );
        }

        /// <summary>The part of the second derivative that is known: gravity, for positions.</summary>
        public Vector3d Pull(Node earlier) =>
            Kind == Kind.Position && (2 * Value + earlier.Value) / 3 is var middle
                ? -Constants.EarthMu / Math.Pow(middle.Length, 3) * middle
                : default;

        /// <summary>A bound on the rest of it.</summary>
        public double Unforeseen(double speed, double span) =>
            Kind switch
            {
                Kind.Position => 0.03 + 0.004 * span,
                Kind.Direction => 1.5 * speed * speed + 2e-3 * speed + 1e-8,
                Kind.Distance => 7e7 / Value.X,
                _ => 0.03 * speed + 0.1,
            };

        /// <summary>
        /// Under 1 if the point may be the one expected. A radar is far sharper along its line of sight than across it.
        /// </summary>
        public double Miss(Vector3d expected, double spread, double slack)
        {
            Vector3d offset = Value - expected;
            double whole = offset.Length / (spread * sigma + slack);
            return Kind != Kind.Position || whole > 1
                ? whole
                : Math.Max(
                    whole,
                    Math.Abs(offset.Dot(Glimpse.Direction!.Value))
                        / (spread * (Glimpse.Sighting.Receiver.RangeSigma!.Value + 0.15 * sigma) + slack)
                );
        }
    }
}
