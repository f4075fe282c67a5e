namespace Fusion.Tracking;

/// <summary>
/// The points of one pass over one station, and the coarse gate: cheap geometric tests of which orbits could have given
/// them. Every margin errs on the wide side, since <see cref="PassGate"/> has the last word.
/// </summary>
internal sealed class UntaggedPass
{
    /// <summary>Each measurement may be wrong by this many sigmas.</summary>
    private const double GateSigmas = 5;

    /// <summary>With fewer positions than this, one outlier could turn the orbit's plane far.</summary>
    private const int FewestPositionsForPlane = 5;

    /// <summary>
    /// The plane may be wrong by this floor (rad), plus this many times the noise over the arc's length.
    /// </summary>
    private const double LeastPlaneError = 0.01,
        PlaneErrorSigmas = 12;

    /// <summary>
    /// The sine of the angle below the horizon, about 1.7°, down to which an object may still be seen.
    /// </summary>
    private const double HorizonDip = 0.03;

    /// <summary>A range rate's drift is allowed to act for this many seconds, more than any pass lasts.</summary>
    private const double DriftSeconds = 1500;

    /// <summary>
    /// In units of the orbit's cross-track error: a miss that counts as a match, and one so large that a third probe
    /// cannot save it.
    /// </summary>
    private const double MatchingMiss = 1.5,
        HopelessMiss = 3;

    /// <summary>
    /// The points that orbits are tested against: the middle, the first and the last, if they differ.
    /// </summary>
    private readonly LineOfSight[] _probes;

    public UntaggedPass(ImmutableArray<Sighting> sightings, Earth earth)
    {
        Sightings = sightings;
        LineOfSight[] points = [.. sightings.Select(sighting => LineOfSight.Of(sighting, earth))];
        int[] probed = [points.Length / 2, 0, points.Length - 1];
        _probes = [.. probed.Distinct().Select(i => points[i])];
        Plane = PlaneThrough(points);
        HasDirections = points.Count(point => point.Direction is not null) >= OrbitGuess.FewestPoints;
    }

    public ImmutableArray<Sighting> Sightings { get; }

    /// <summary>It has enough of them to start an object.</summary>
    public bool HasDirections { get; }

    public Epoch Start => Sightings[0].Time;

    public Epoch End => Sightings[^1].Time;

    /// <summary>Of the middle point.</summary>
    public Epoch Time => _probes[0].Time;

    /// <summary>The orbit's normal and the angle by which it may be wrong, if the pass shows it.</summary>
    public (Vector3d Normal, double Error)? Plane { get; }

    /// <summary>Whether an orbit near a plane, and between two radii, could have been seen.</summary>
    /// <param name="planeError">
    /// The angle by which the orbit's normal may differ from <paramref name="normal"/>.
    /// </param>
    public bool MayLieInPlane(Vector3d normal, double planeError, double lowest, double highest)
    {
        if (Plane is { } seen && (seen.Normal - normal).Length > planeError + seen.Error)
        {
            return false;
        }

        foreach (ref readonly LineOfSight probe in _probes.AsSpan())
        {
            if (MayMeetPlane(probe, normal, planeError + GateSigmas * probe.AngleSigma, lowest, highest))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Whether some place on the stretch of orbit where the object may be meets the pass. One outlier is allowed for.
    /// </summary>
    /// <param name="deltaV">The largest manoeuvre to allow for, in m/s.</param>
    public bool MayBeOf(CoarseOrbit orbit, double deltaV)
    {
        double crossTrack = orbit.CrossTrackError(Time);
        double timing = orbit.TimingError(Time, deltaV);
        if (
            !MayLieInPlane(
                orbit.Normal(Time),
                orbit.PlaneError(Time),
                orbit.Perigee - crossTrack,
                orbit.Apogee + crossTrack
            )
        )
        {
            return false;
        }

        double perigeeSpeed = Math.Sqrt(
            Constants.EarthMu * 2 * orbit.Apogee / (orbit.Perigee * (orbit.Perigee + orbit.Apogee))
        );
        double lead = -timing;
        while (lead <= timing)
        {
            double miss = RobustMiss(orbit, lead, crossTrack);
            if (miss < MatchingMiss * crossTrack)
            {
                return true;
            }

            // Even at its fastest the object cannot make up the miss in less time than this.
            lead += (miss - crossTrack) / perigeeSpeed;
        }

        return false;
    }

    /// <param name="margin">The angle by which the point may lie out of the plane.</param>
    private static bool MayMeetPlane(
        in LineOfSight probe,
        Vector3d normal,
        double margin,
        double lowest,
        double highest
    )
    {
        Vector3d site = probe.Site.Position;
        if (probe.Direction is not { } direction)
        {
            // With no angles, the plane need only come within range of the station.
            double range = probe.Distance ?? Math.Sqrt(Math.Max(0, highest * highest - site.Dot(site)));
            return Math.Abs(normal.Dot(site)) < range + margin * highest && site.Length + range > lowest;
        }

        if (probe.Position is { } position)
        {
            return position.Length > lowest
                && position.Length < highest
                && Math.Abs(normal.Dot(position.Unit())) < margin;
        }

        // With no range, the line of sight must cross the plane between the two radii.
        double near = normal.Dot(LineOfSightAt(site, direction, lowest));
        double far = normal.Dot(LineOfSightAt(site, direction, highest));
        return Math.Min(near, far) < margin && Math.Max(near, far) > -margin;
    }

    /// <summary>The direction from the Earth's centre to where a line of sight reaches a radius.</summary>
    private static Vector3d LineOfSightAt(Vector3d site, Vector3d direction, double radius)
    {
        double rise = site.Dot(direction);
        double range = Math.Sqrt(rise * rise + Math.Max(0, radius * radius - site.Dot(site))) - rise;
        return (site + range * direction).Unit();
    }

    /// <summary>At least how far, in metres, the object would have to be moved to give the observation.</summary>
    private static double Miss(in LineOfSight probe, in State<Gcrf> state)
    {
        Vector3d lineOfSight = state.Position - probe.Site.Position;
        Vector3d relativeVelocity = state.Velocity - probe.Site.Velocity;
        double distance = lineOfSight.Length;
        double belowHorizon = -probe.Site.ToLocal.Z.Dot(lineOfSight) - HorizonDip * distance;
        double miss = belowHorizon;
        if (probe.Direction is { } direction)
        {
            double offAxis = (lineOfSight - Math.Max(0, lineOfSight.Dot(direction)) * direction).Length;
            miss = Math.Max(miss, offAxis - GateSigmas * probe.AngleSigma * distance);
        }

        Station receiver = probe.Sighting.Receiver;
        double baseline = probe.Sighting.Transmitter is { } transmitter
            ? (transmitter.Place.ToItrf() - receiver.Place.ToItrf()).Length
            : 0;
        if (probe.Distance is { } measured)
        {
            // Half a bistatic path differs from the receiver's distance by up to half the baseline.
            double bistaticError = probe.Direction is null ? baseline / 2 : 0;
            double rangeExcess =
                Math.Abs(distance - measured)
                - bistaticError
                - GateSigmas * (receiver.RangeSigma ?? 0)
                - GateSigmas * receiver.RangeBiasSigma;
            miss = Math.Max(miss, rangeExcess);
        }

        if (probe.Rate is { } rate)
        {
            double rateExcess =
                Math.Abs(lineOfSight.Dot(relativeVelocity) / distance - rate)
                - GateSigmas * (receiver.RangeRateSigma ?? 0)
                - GateSigmas * receiver.RangeRateOffsetSigma
                - DriftSeconds * receiver.RangeRateDriftSigma;

            // A displacement d changes the range rate by at most speed × d / distance. Half of that d is claimed.
            miss = Math.Max(miss, 0.5 * rateExcess / relativeVelocity.Length * distance - baseline);
        }

        return miss;
    }

    /// <summary>The median miss of three probes, or the lesser of two, so that one outlier does not count.</summary>
    /// <param name="lead">The seconds by which the object runs ahead of its prediction.</param>
    private double RobustMiss(CoarseOrbit orbit, double lead, double crossTrack)
    {
        double first = Miss(_probes[0], orbit.At(Time, lead));
        if (_probes.Length == 1)
        {
            return first;
        }

        double second = Miss(_probes[1], orbit.At(_probes[1].Time, lead));
        double lesser = Math.Min(first, second);
        if (lesser > HopelessMiss * crossTrack || _probes.Length == 2)
        {
            return lesser;
        }

        double third = Miss(_probes[2], orbit.At(_probes[2].Time, lead));
        return Math.Max(lesser, Math.Min(Math.Max(first, second), third));
    }

    private (Vector3d Normal, double Error)? PlaneThrough(LineOfSight[] points)
    {
        if (
            points.Count(point => point.Position is not null) < FewestPositionsForPlane
            || _probes[1].Position is not { } first
            || _probes[2].Position is not { } last
            || OrbitGuess.FromPositions(points, Time) is not { } state
        )
        {
            return null;
        }

        LineOfSight middle = _probes[0];
        double noise = (middle.Distance ?? 0) * middle.AngleSigma + (Sightings[0].Receiver.RangeSigma ?? 0);
        double arcLength = Math.Min((last - first).Length, state.Velocity.Length * (End - Start));
        return (state.Position.Cross(state.Velocity).Unit(), LeastPlaneError + PlaneErrorSigmas * noise / arcLength);
    }
}
