namespace Fusion.Cli;

/// <summary>The options on which a probability of collision, and a warning, depend.</summary>
internal sealed class RiskOptions
{
    private readonly Option<double?> _radius = new("--radius")
    {
        Description = "The sum of two bodies' radii, where the input gives none (default: 10 is assumed).",
        HelpName = "METRES",
    };
    private readonly Option<double?> _threshold = new("--risk-threshold")
    {
        Description = "The probability of collision that raises a warning, and that a burn gets under (default 1e-4).",
        HelpName = "P",
    };

    public IEnumerable<Option> All => [_radius, _threshold];

    public void Read(ParseResult parsed, V1.Model model)
    {
        if (parsed.Within(_radius, least: 0.001, most: 10_000) is { } radius)
        {
            model.Screening ??= new();
            model.Screening.RadiusM = radius;
        }

        if (parsed.Within(_threshold, least: 1e-10, most: 0.5) is { } threshold)
        {
            model.Screening ??= new();
            model.Screening.Threshold = threshold;
        }
    }
}
