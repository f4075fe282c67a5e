using Fusion.Conjunctions;

namespace Fusion.Web;

/// <summary>Probabilities and ages as people read them.</summary>
internal static class ShowRisk
{
    /// <summary>No Gaussian's tail is to be believed beyond this.</summary>
    public const double Least = 1e-12;

    public static string Probability(double? value) =>
        value switch
        {
            null => Show.None,
            < Least => "< 1e-12",
            < 0.1 => $"{value:0.0e0}",
            _ => $"{value:F2}",
        };

    public static string Best(Conjunction c) => c.WhyMeaningless is null ? Probability(c.Probability) : "meaningless";

    public static string Span(double? seconds) =>
        seconds switch
        {
            null => Show.None,
            > -2 * Constants.Day and < 2 * Constants.Day => $"{seconds / 3600:F1} h",
            _ => $"{seconds / Constants.Day:F1} d",
        };

    public static string Ages(Conjunction c) => $"{Span(c.First.Age)}, {Span(c.Second.Age)}";

    public static string Sentence(string clause) =>
        clause.StartsWith("the ", StringComparison.Ordinal) ? $"T{clause[1..]}." : $"{clause}.";
}
