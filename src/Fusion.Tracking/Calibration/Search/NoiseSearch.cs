namespace Fusion.Tracking;

/// <summary>Decides whether a station is clearly noisier than it states, from the scatter inside its passes.</summary>
/// <remarks>A sigma that is too large is left alone: users widen theirs on purpose, for errors that persist.</remarks>
internal static class NoiseSearch
{
    /// <summary>A sigma is raised if the noise is so many times what was stated.</summary>
    public const double LeastExcess = 1.5;

    /// <summary>With so many degrees of freedom, that is four of its own sigmas.</summary>
    public const double LeastFreedom = 40;

    /// <summary>A raised sigma goes back once the noise is under so many times the stated one.</summary>
    private const double StayingExcess = 1.25;

    /// <summary>And it is revised if the noise differs from it by this factor.</summary>
    public const double Revision = 1.25;

    /// <summary>Most of at least so many passes must show it, so that one bad night is not enough.</summary>
    private const int LeastPasses = 4;

    private const double LeastNoisyShare = 0.6;

    /// <summary>The newer half of the passes is judged, or so many if that is more.</summary>
    private const int NewestPasses = 12;

    /// <summary>No pass counts with more than so many times the median pass's variance.</summary>
    private const double LargestVariance = 10;

    /// <param name="passes">The station's, in order of time.</param>
    public static StationCalibration Revised(StationCalibration station, IReadOnlyList<StationPass> passes)
    {
        ILookup<BiasKind, BiasTally> tallies = passes
            .TakeLast(Math.Max(NewestPasses, passes.Count / 2))
            .SelectMany(pass => pass.Tallies)
            .Where(tally => tally.Kind != BiasKind.Clock && tally.Freedom >= 0.5)
            .ToLookup(tally => tally.Kind);
        List<NoiseLevel> levels = [];
        foreach (IGrouping<BiasKind, BiasKind> sharing in BiasKinds.All.GroupBy(SigmaOf))
        {
            NoiseLevel? present = station.Noise.FirstOrDefault(level => SigmaOf(level.Kind) == sharing.Key);
            NoiseLevel? found = sharing.Select(kind => Measured(kind, [.. tallies[kind]])).MaxBy(level => level?.Sigma);
            if (found is null || station.Declared.Noise(found.Kind) is not { } stated)
            {
                levels.AddRange(present is null ? [] : [present]);
            }
            else if (present is not null && found.Sigma > StayingExcess * stated)
            {
                bool isClose = Math.Abs(Math.Log(found.Sigma / present.Sigma)) < Math.Log(Revision);
                levels.Add(isClose ? present : found);
            }
            else if (found.Sigma > LeastExcess * stated && IsUsual(tallies[found.Kind], stated))
            {
                levels.Add(found);
            }
        }

        return station with
        {
            Noise = [.. levels],
        };
    }

    private static BiasKind SigmaOf(BiasKind kind) => kind.IsAngle() ? BiasKind.Azimuth : kind;

    private static bool IsUsual(IEnumerable<BiasTally> tallies, double stated) =>
        tallies.Average(tally => tally.Squares > tally.Freedom * stated * stated ? 1 : 0) >= LeastNoisyShare;

    private static NoiseLevel? Measured(BiasKind kind, BiasTally[] tallies)
    {
        double freedom = tallies.Sum(tally => tally.Freedom);
        if (tallies.Length < LeastPasses || freedom < LeastFreedom)
        {
            return null;
        }

        double median = tallies.Select(tally => tally.Squares / tally.Freedom).Order().ElementAt(tallies.Length / 2);
        double squares = tallies.Sum(tally => Math.Min(tally.Squares, LargestVariance * median * tally.Freedom));
        return new(kind, Math.Sqrt(squares / freedom));
    }
}
