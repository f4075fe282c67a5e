namespace Fusion.Tracking;

/// <summary>
/// A pass of so many points that its noise averages down to less than any sensor's systematic errors. If it fits badly,
/// those errors are the likeliest cause, and it is worth no more than a pass of a few points.
/// </summary>
internal static class DensePass
{
    /// <summary>The points that such a pass is worth: enough to show its shape, and cheap to fit many times.</summary>
    private const int IndependentPoints = 25;

    /// <summary>From here, thinning changes a pass's sigmas by a factor of two or more.</summary>
    private const int LeastPoints = 4 * IndependentPoints;

    public static bool IsDense(ImmutableArray<Sighting> pass) =>
        pass.Length >= LeastPoints && pass.All(sighting => sighting.Observation.Orbit is null);

    /// <summary>Points evenly spaced through it, with the first and the last. A sparse pass stays whole.</summary>
    public static ImmutableArray<Sighting> Thinned(ImmutableArray<Sighting> pass) =>
        IsDense(pass)
            ?
            [
                .. Enumerable
                    .Range(0, IndependentPoints)
                    .Select(i => pass[i * (pass.Length - 1) / (IndependentPoints - 1)]),
            ]
            : pass;

    /// <summary>All of its points, with sigmas so wide that together they weigh what the thinned ones do.</summary>
    public static ImmutableArray<Sighting> Loosened(ImmutableArray<Sighting> pass)
    {
        double factor = Math.Sqrt((double)pass.Length / IndependentPoints);
        Dictionary<Station, Station> loose = pass.Select(sighting => sighting.Receiver)
            .Distinct()
            .ToDictionary(
                station => station,
                station =>
                    station with
                    {
                        RangeSigma = factor * station.RangeSigma,
                        RangeRateSigma = factor * station.RangeRateSigma,
                        AngleSigma = factor * station.AngleSigma,
                    }
            );
        return [.. pass.Select(sighting => sighting with { Receiver = loose[sighting.Receiver] })];
    }
}
