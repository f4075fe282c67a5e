namespace Fusion.Density;

/// <summary>
/// One object's ln(Cd·A/m). Each member holds its mean given that member's atmosphere, and the variance that is left is
/// shared. An error in it is then the same in every arc of the object, yet thousands of objects add no sampling noise
/// to the ensemble.
/// </summary>
/// <param name="Refusals">The number of its arcs in a row that the gate refused.</param>
internal sealed record BallisticEstimate(float[] Members, double Variance, Epoch Seen, int Refusals = 0);

/// <summary>The members of the density filter. Each array holds one variable's members after another's.</summary>
/// <param name="Broad">The lasting harmonics layer by layer, then the passing ones.</param>
/// <param name="Activity">The factor on the passing part's variance that the innovations have called for.</param>
internal sealed record DensityEnsemble(
    int Size,
    Epoch Time,
    float[] Broad,
    float[] Local,
    ImmutableSortedDictionary<string, BallisticEstimate> Objects,
    double Activity
)
{
    /// <summary>Noise for each layer, correlated between them as the background's errors are.</summary>
    internal static float[][] DrawLayers(Random random, int members, double sigma)
    {
        float[][] layers = [.. Enumerable.Range(0, DensityGrid.Layers).Select(_ => new float[members])];
        float[] white = new float[members];
        for (int source = 0; source < layers.Length; source++)
        {
            Members.Draw(random, white, sigma);
            for (int layer = source; layer < layers.Length; layer++)
            {
                Members.Add(layers[layer], ErrorModel.Vertical[layer, source], white);
            }
        }

        return layers;
    }

    internal Span<float> Term(bool passing, int layer, int harmonic) =>
        Broad.AsSpan(((passing ? ErrorModel.Terms : 0) + layer * ErrorModel.Harmonics + harmonic) * Size, Size);

    internal Span<float> Cell(int cell) => Local.AsSpan(cell * Size, Size);
}
