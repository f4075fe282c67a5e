namespace Fusion.Density;

/// <summary>
/// Each member's value of a weighted sum of the log correction over some places, with its broad and local parts kept
/// apart.
/// </summary>
internal sealed class PredictedDrag
{
    public PredictedDrag(DensityEnsemble ensemble, IEnumerable<(SunFixed Place, double Weight)> places)
    {
        Broad = new float[ensemble.Size];
        Local = new float[ensemble.Size];
        double[] terms = new double[ErrorModel.Terms];
        Span<int> cells = stackalloc int[DensityGrid.Corners];
        Span<double> shares = stackalloc double[DensityGrid.Corners];
        foreach (var (place, weight) in places)
        {
            DensityGrid.Interpolate(place, cells, shares);
            for (int corner = 0; corner < cells.Length; corner++)
            {
                var (layer, node) = Math.DivRem(cells[corner], DensityGrid.Nodes);
                Matrix.AddScaled(
                    terms.AsSpan(layer * ErrorModel.Harmonics),
                    weight * shares[corner],
                    ErrorModel.AtNodes[node]
                );
                Members.Add(Local, weight * shares[corner], ensemble.Cell(cells[corner]));
            }
        }

        for (int term = 0; term < terms.Length; term++)
        {
            var (layer, harmonic) = Math.DivRem(term, ErrorModel.Harmonics);
            if (terms[term] != 0)
            {
                Members.Add(Broad, terms[term], ensemble.Term(passing: false, layer, harmonic));
                Members.Add(Broad, terms[term], ensemble.Term(passing: true, layer, harmonic));
            }
        }
    }

    public float[] Broad { get; }

    public float[] Local { get; }
}
