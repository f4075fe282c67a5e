namespace Fusion.Tracking;

/// <summary>
/// The points of one pass over one station, with the geometry by which rough orbits are tested against it.
/// </summary>
internal sealed class UntaggedPass
{
    private readonly Glimpse[] _probes;

    public UntaggedPass(ImmutableArray<Sighting> sightings, Earth earth)
    {
        Sightings = sightings;
        Glimpse[] glimpses = [.. sightings.Select(sighting => Glimpse.Of(sighting, earth))];
        _probes = [.. ((int[])[glimpses.Length / 2, 0, glimpses.Length - 1]).Distinct().Select(i => glimpses[i])];

        // The plane is told only by a pass long enough that its noise, and a wild point too, cannot turn it far.
        if (
            glimpses.Count(glimpse => glimpse.Position is not null) >= 5
            && _probes[1].Position is { } first
            && _probes[2].Position is { } last
            && OrbitGuess.FromPositions(glimpses, Time) is { } state
        )
        {
            double noise = (_probes[0].Distance ?? 0) * _probes[0].AngleSigma + (sightings[0].Receiver.RangeSigma ?? 0);
            Plane = (
                state.Position.Cross(state.Velocity).Unit(),
                0.01 + 12 * noise / Math.Min((last - first).Length, state.Velocity.Length * (End - Start))
            );
        }
    }

    public ImmutableArray<Sighting> Sightings { get; }

    public Epoch Start => Sightings[0].Time;

    public Epoch End => Sightings[^1].Time;

    public Epoch Time => _probes[0].Time;

    /// <summary>The orbit's normal and the angle by which it may be wrong, if the pass shows it.</summary>
    public (Vector3d Normal, double Slack)? Plane { get; }

    /// <summary>
    /// Whether an orbit whose normal is within <paramref name="slack"/> of this one, between two radii, could have been
    /// seen.
    /// </summary>
    public bool MayLieIn(Vector3d normal, double slack, double lowest, double highest)
    {
        if (Plane is var (seen, doubt) && (seen - normal).Length > slack + doubt)
        {
            return false;
        }

        foreach (ref readonly Glimpse probe in _probes.AsSpan())
        {
            Vector3d site = probe.Site.Position;
            double margin = slack + 5 * probe.AngleSigma;
            if (probe.Direction is not { } direction)
            {
                double reach = probe.Distance ?? Math.Sqrt(Math.Max(0, highest * highest - site.Dot(site)));
                if (Math.Abs(normal.Dot(site)) < reach + margin * highest && site.Length + reach > lowest)
                {
                    return true;
                }
            }
            else if (
                probe.Position is { } position
                    ? position.Length > lowest
                        && position.Length < highest
                        && Math.Abs(normal.Dot(position.Unit())) < margin
                    : (normal.Dot(Piercing(site, direction, lowest)), normal.Dot(Piercing(site, direction, highest)))
                        is var (near, far)
                        && Math.Min(near, far) < margin
                        && Math.Max(near, far) > -margin
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Whether some place on the stretch of orbit where the object may be meets the pass. One wild point is forgiven.
    /// </summary>
    /// <param name="impulse">The largest manoeuvre to allow for, in m/s.</param>
    public bool MayBe(RoughOrbit orbit, double impulse)
    {
        double across = orbit.Across(Time),
            along = orbit.Along(Time, impulse);
        if (!MayLieIn(orbit.Normal(Time), orbit.Tilt(Time), orbit.Perigee - across, orbit.Apogee + across))
        {
            return false;
        }

        // Stride along the stretch as far as the miss shows that nothing can be met.
        double fastest = Math.Sqrt(
            Constants.EarthMu * 2 * orbit.Apogee / (orbit.Perigee * (orbit.Perigee + orbit.Apogee))
        );
        for (double lead = -along; lead <= along; )
        {
            double first = Miss(_probes[0], orbit.At(Time, lead)),
                miss = first;
            if (_probes.Length > 1)
            {
                double second = Miss(_probes[1], orbit.At(_probes[1].Time, lead));
                miss =
                    Math.Min(first, second) > 3 * across || _probes.Length == 2
                        ? Math.Min(first, second)
                        : Math.Max(
                            Math.Min(first, second),
                            Math.Min(Math.Max(first, second), Miss(_probes[2], orbit.At(_probes[2].Time, lead)))
                        );
            }

            if (miss < 1.5 * across)
            {
                return true;
            }

            lead += (miss - across) / fastest;
        }

        return false;
    }

    /// <summary>The direction from the Earth's centre to where a line of sight reaches a radius.</summary>
    private static Vector3d Piercing(Vector3d site, Vector3d direction, double radius)
    {
        double rise = site.Dot(direction);
        return (
            site + (Math.Sqrt(rise * rise + Math.Max(0, radius * radius - site.Dot(site))) - rise) * direction
        ).Unit();
    }

    /// <summary>At least how far the object would have to be moved to give the observation.</summary>
    private static double Miss(in Glimpse probe, in State<Gcrf> state)
    {
        Vector3d sight = state.Position - probe.Site.Position,
            motion = state.Velocity - probe.Site.Velocity;
        double distance = sight.Length,
            miss = -probe.Site.ToLocal.Z.Dot(sight) - 0.03 * distance;
        if (probe.Direction is { } direction)
        {
            miss = Math.Max(
                miss,
                (sight - Math.Max(0, sight.Dot(direction)) * direction).Length - 5 * probe.AngleSigma * distance
            );
        }

        Station receiver = probe.Sighting.Receiver;
        double baseline = probe.Sighting.Transmitter is { } transmitter
            ? (transmitter.Place.ToItrf() - receiver.Place.ToItrf()).Length
            : 0;
        if (probe.Distance is { } measured)
        {
            miss = Math.Max(
                miss,
                Math.Abs(distance - measured)
                    - (probe.Direction is null ? baseline / 2 : 0)
                    - 5 * (receiver.RangeSigma ?? 0)
                    - 5 * receiver.RangeBiasSigma
            );
        }

        if (probe.Rate is { } rate)
        {
            double excess =
                Math.Abs(sight.Dot(motion) / distance - rate)
                - 5 * (receiver.RangeRateSigma ?? 0)
                - 5 * receiver.RangeRateOffsetSigma
                - 1500 * receiver.RangeRateDriftSigma;
            miss = Math.Max(miss, 0.5 * excess / motion.Length * distance - baseline);
        }

        return miss;
    }
}
