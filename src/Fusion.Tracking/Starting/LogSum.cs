namespace Fusion.Tracking;

/// <summary>Sums of numbers that are held as their logarithms.</summary>
internal static class LogSum
{
    /// <summary>Minus infinity if there are none.</summary>
    public static double Of(IEnumerable<double> logs) => logs.Aggregate(double.NegativeInfinity, Of);

    public static double Of(double a, double b) =>
        double.IsNegativeInfinity(a) ? b : Math.Max(a, b) + Math.Log(1 + Math.Exp(-Math.Abs(a - b)));
}
