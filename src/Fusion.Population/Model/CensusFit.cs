namespace Fusion.Population;

/// <summary>What the filter made of a census's yearly counts.</summary>
/// <param name="Coefficients">Every φ; empty for the nominal ones.</param>
/// <param name="Rates">Null if the closed model predicted the counts better.</param>
internal sealed record CensusFit(ImmutableArray<double> Coefficients, CatalogueRates? Rates = null)
{
    public static CensusFit Nominal { get; } = new([]);
}
