namespace Fusion.Conjunctions;

/// <summary>Searches along one variable.</summary>
internal static class Search
{
    private const double GoldenShare = 0.3819660112501051;

    /// <summary>Where a function with one minimum in a span is least, by golden section. A tie goes upward.</summary>
    public static double Least(Func<double, double> function, double low, double high, double tolerance)
    {
        double left = low + GoldenShare * (high - low);
        double right = high - GoldenShare * (high - low);
        double atLeft = function(left);
        double atRight = function(right);
        while (high - low > tolerance)
        {
            if (atLeft < atRight)
            {
                (high, right, atRight) = (right, left, atLeft);
                left = low + GoldenShare * (high - low);
                atLeft = function(left);
            }
            else
            {
                (low, left, atLeft) = (left, right, atRight);
                right = high - GoldenShare * (high - low);
                atRight = function(right);
            }
        }

        return (low + high) / 2;
    }
}
