namespace Fusion.Population;

/// <summary>What changes a real catalogue's counts, beside the collisions and the drag of the paper's model.</summary>
/// <param name="Sources">
/// Objects a year in each shell. Derelicts are stages and satellites left in orbit; debris is that of small explosions
/// and what the sensors newly catalogue. Below zero, a shell loses more than its drag explains.
/// </param>
/// <param name="DerelictDrag">What the nominal drag is multiplied by; likewise <paramref name="DebrisDrag"/>.</param>
internal sealed record CatalogueRates(Counts Sources, double DerelictDrag, double DebrisDrag)
{
    /// <summary>The share of retiring satellites that stay as derelicts, beyond what disposal leaves.</summary>
    public double ExtraAbandoned { get; init; }

    /// <summary>Of <see cref="Sources"/>; empty if they are not known.</summary>
    public ImmutableArray<double> Sigmas { get; init; } = [];

    /// <summary>The fragments a year that large breakups are expected to add to each shell; empty for none.</summary>
    public ImmutableArray<double> Breakups { get; init; } = [];

    /// <summary>The rates of a part of the catalogue.</summary>
    public CatalogueRates Scaled(double share) =>
        this with
        {
            Sources = new(Sources.Shells, Array.ConvertAll(Sources.Values, source => share * source)),
            Sigmas = [.. Sigmas.Select(sigma => share * sigma)],
            Breakups = [.. Breakups.Select(fragments => share * fragments)],
        };

    /// <summary>The sources with the breakups, in the order of <see cref="Counts.Index"/>.</summary>
    public double[] AllSources()
    {
        double[] sources = [.. Sources.Values];
        for (int shell = 0; shell < Breakups.Length; shell++)
        {
            sources[Counts.Index(shell, Species.Debris)] += Breakups[shell];
        }

        return sources;
    }
}
