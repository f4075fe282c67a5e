namespace Fusion.Tracking;

/// <summary>
/// Joins untagged points into tracklets, each a pass of one object: by their track name where they have one, and else
/// by how an object in orbit can move.
/// </summary>
internal static class TrackletBuilder
{
    /// <summary>The most seconds between two points of a tracklet that has no name.</summary>
    private const double LongestStep = 130;

    /// <summary>How many points are tried as a tracklet's second: the nearest of each scan, and in all.</summary>
    private const int SeedsPerScan = 24,
        MostSeeds = 48;

    /// <summary>A tracklet with more points than this is no accident, so no other seed is tried.</summary>
    private const int ConvincingLength = 6;

    /// <summary>The next point is extrapolated from the first and last of this many recent ones.</summary>
    private const int RecentPoints = 5;

    /// <summary>Two points alone are extrapolated only this many times as far as they are apart.</summary>
    private const double LongestExtrapolation = 3.5;

    /// <summary>The next point may be this many sigmas from the extrapolation, as in outlier editing.</summary>
    private const double GateSigmas = OutlierEditing.Gate;

    /// <summary>
    /// Directions are joined only if clutter would give so good a chain less often than this from one start. Each false
    /// chain costs a search for its orbit, and may start a false object.
    /// </summary>
    private const double LargestChance = 1e-3;

    /// <summary>The solid angle of the sky, in steradians.</summary>
    private const double Sky = Math.Tau;

    /// <param name="points">In time order.</param>
    /// <returns>Every point, in exactly one tracklet.</returns>
    public static IEnumerable<ImmutableArray<Sighting>> Build(IEnumerable<Sighting> points, Earth earth) =>
        points
            .GroupBy(point => (point.Receiver.Name, point.Observation.Transmitter, point.Observation.Track))
            .SelectMany(group => group.Key.Track.Length > 0 ? Passes.Cut([.. group]) : BuildUnnamed(group, earth));

    private static IEnumerable<ImmutableArray<Sighting>> BuildUnnamed(IEnumerable<Sighting> points, Earth earth) =>
        points
            .Select(point => TrackletPoint.Of(LineOfSight.Of(point, earth)))
            .GroupBy(point => point.Kind)
            .SelectMany(Link);

    /// <summary>Starts a tracklet at each point that no earlier tracklet took.</summary>
    private static IEnumerable<ImmutableArray<Sighting>> Link(IEnumerable<TrackletPoint> points)
    {
        // A scan is the points of one instant.
        TrackletPoint[][] scans = [.. points.GroupBy(point => point.Time).Select(scan => scan.ToArray())];
        for (int scan = 0; scan < scans.Length; scan++)
        {
            foreach (TrackletPoint first in scans[scan].Where(point => !point.Taken))
            {
                List<TrackletPoint> tracklet = LongestFrom(first, scans, scan);
                foreach (TrackletPoint point in tracklet)
                {
                    point.Taken = true;
                }

                yield return [.. tracklet.Select(point => point.Geometry.Sighting)];
            }
        }
    }

    private static List<TrackletPoint> LongestFrom(TrackletPoint first, TrackletPoint[][] scans, int firstScan)
    {
        List<(TrackletPoint Point, int Scan)> seeds = [.. Seeds(first, scans, firstScan).Take(MostSeeds)];
        List<TrackletPoint> longest = [first];
        foreach (var (second, scan) in seeds)
        {
            var (tracklet, chance) = Grow([first, second], scans, scan + 1);

            // Two points fit any orbit, so a pair counts only where nothing else could be its second point.
            int others = seeds.Count(seed => !tracklet.Contains(seed.Point));
            bool credible = tracklet.Count > 2 ? others * chance < LargestChance : seeds.Count == 1;
            if (credible && tracklet.Count > longest.Count)
            {
                longest = tracklet;
            }

            if (longest.Count > ConvincingLength)
            {
                break;
            }
        }

        return longest;
    }

    /// <summary>The points that could come second: scan by scan, and the nearest first.</summary>
    private static IEnumerable<(TrackletPoint Point, int Scan)> Seeds(
        TrackletPoint first,
        TrackletPoint[][] scans,
        int firstScan
    )
    {
        for (int scan = firstScan + 1; scan < scans.Length && scans[scan][0].Time - first.Time <= LongestStep; scan++)
        {
            IEnumerable<TrackletPoint> nearest = scans[scan]
                .Where(point => !point.Taken && first.MayLeadTo(point))
                .OrderBy(point => (point.Value - first.Value).Length)
                .Take(SeedsPerScan);
            foreach (TrackletPoint point in nearest)
            {
                yield return (point, scan);
            }
        }
    }

    /// <summary>Adds at most one point from each later scan.</summary>
    /// <returns>Also the chance that as many directions, spread over the sky, would have fallen in its gates.</returns>
    private static (List<TrackletPoint> Tracklet, double Chance) Grow(
        List<TrackletPoint> tracklet,
        TrackletPoint[][] scans,
        int fromScan
    )
    {
        double chance = tracklet[0].Kind == MeasuredKind.Direction ? 1 : 0;
        int tried = 0;
        foreach (TrackletPoint[] scan in scans.AsSpan(fromScan))
        {
            Epoch time = scan[0].Time;
            TrackletPoint last = tracklet[^1];
            TrackletPoint earlier = tracklet[Math.Max(0, tracklet.Count - RecentPoints)];
            double longestStep =
                tracklet.Count > 2
                    ? LongestStep
                    : Math.Min(LongestStep, LongestExtrapolation * (last.Time - earlier.Time));
            bool full = time - tracklet[0].Time > Passes.LongestSpan || tracklet.Count >= Passes.MostObservations;
            if (full || time - last.Time > longestStep)
            {
                break;
            }

            tried += scan.Length;
            if (NearestToExtrapolation(earlier, last, scan) is var (next, solidAngle))
            {
                tracklet.Add(next);
                chance *= Math.Min(1, tried * solidAngle / Sky);
                tried = 0;
            }
        }

        return (tracklet, chance);
    }

    /// <summary>The free point of a scan that best continues two others, if any is inside the gate.</summary>
    /// <returns>For directions, also the solid angle of the gate.</returns>
    private static (TrackletPoint Point, double SolidAngle)? NearestToExtrapolation(
        TrackletPoint earlier,
        TrackletPoint last,
        TrackletPoint[] scan
    )
    {
        double ahead = scan[0].Time - last.Time;
        double behind = last.Time - earlier.Time;
        double ratio = ahead / behind;
        Vector3d step = last.Value - earlier.Value;

        // A second derivative moves the point off the straight line by this many times itself.
        double curvatureFactor = 0.5 * ahead * (ahead + behind);
        Vector3d expected = last.Value + ratio * step + curvatureFactor * last.KnownAcceleration(earlier);
        double modelError = curvatureFactor * last.UnknownAcceleration(step.Length / behind, ahead + behind);

        // The three points' noises enter the miss with weights 1, 1 + ratio and ratio.
        double gateSigmas = GateSigmas * Math.Sqrt(2 + 2 * ratio + 2 * ratio * ratio);
        // A straight flyby keeps to a great circle, so a direction's gate is far narrower across that than along it.
        double along = last.GateWidth(gateSigmas, modelError);
        double across = Math.Min(
            along,
            last.GateWidth(gateSigmas, curvatureFactor * TrackletPoint.Bending(step.Length / behind))
        );
        Vector3d pole =
            last.Kind == MeasuredKind.Direction && across < along ? earlier.Value.Cross(last.Value).Unit() : default;
        TrackletPoint? nearest = null;
        double leastMiss = 1;
        foreach (TrackletPoint point in scan)
        {
            if (point.Taken)
            {
                continue;
            }

            double miss = point.Miss(expected, gateSigmas, modelError);
            if (miss < leastMiss && Math.Abs(point.Value.Dot(pole)) <= across && last.MayLeadTo(point))
            {
                nearest = point;
                leastMiss = miss;
            }
        }

        return nearest is null ? null : (nearest, 4 * along * across);
    }
}
