namespace Fusion.Characterization;

/// <summary>The few banks, or experts, that held a gate's weight at one time. The heaviest is first.</summary>
internal sealed record Leaders(ImmutableArray<(string Name, float Weight)> Weights)
{
    /// <summary>One is kept for every magnitude, so it holds no more than these, and none lighter than this.</summary>
    private const int Most = 4;
    private const double LeastWeight = 0.02;

    public static Leaders None { get; } = new([]);

    public static Leaders Of(ReadOnlySpan<double> weights, Func<int, string> name)
    {
        List<(string Name, float Weight)> heavy = [];
        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] >= LeastWeight)
            {
                heavy.Add((name(i), (float)weights[i]));
            }
        }

        return new([.. heavy.OrderByDescending(one => one.Weight).Take(Most)]);
    }

    public bool Equals(Leaders? other) => other is not null && Weights.SequenceEqual(other.Weights);

    public override int GetHashCode() => Weights.FirstOrDefault().GetHashCode();
}
