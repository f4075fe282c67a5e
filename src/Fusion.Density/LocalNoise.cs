namespace Fusion.Density;

/// <summary>
/// A stock of smooth random fields on the grid, one to a member, with unit variance at 400 km and a correlation length
/// of about 20°.
/// Making them is dear, so each cycle deals the same ones out to other members.
/// </summary>
internal sealed class LocalNoise
{
    private const int Centres = 240;
    private const double Reach = 20 * Constants.Degree;

    private readonly int _members;
    private readonly float[] _fields;

    public LocalNoise(int members)
    {
        _members = members;
        _fields = new float[DensityGrid.Cells * members];
        var random = new Random(members);

        // White noise at points spread evenly over the sphere, along a Fibonacci spiral, smoothed onto the nodes.
        Vector3d[] centres =
        [
            .. Enumerable
                .Range(0, Centres)
                .Select(i =>
                    Vector3d.FromSpherical(i * Math.PI * (3 - Math.Sqrt(5)), Math.Asin((2 * i + 1.0) / Centres - 1))
                ),
        ];
        float[][][] noise = [.. centres.Select(_ => DensityEnsemble.DrawLayers(random, members, 1))];
        for (int node = 0; node < DensityGrid.Nodes; node++)
        {
            double[] weights =
            [
                .. centres.Select(centre =>
                    EnsembleUpdate.GaspariCohn((centre - DensityGrid.Directions[node]).Length / Reach)
                ),
            ];
            double norm = Math.Sqrt(Matrix.Dot(weights, weights));
            for (int centre = 0; centre < Centres; centre++)
            {
                for (int layer = 0; layer < DensityGrid.Layers && weights[centre] > 0; layer++)
                {
                    Members.Add(
                        _fields.AsSpan((layer * DensityGrid.Nodes + node) * members, members),
                        weights[centre] / norm,
                        noise[centre][layer]
                    );
                }
            }
        }
    }

    /// <summary>field = keep · field + scale · noise.</summary>
    public void AddNoise(float[] field, double keep, double scale, Random random)
    {
        int shift = random.Next(_members);
        int rest = _members - shift;
        float signed = (float)(random.Next(2) == 0 ? scale : -scale);
        for (int start = 0; start < field.Length; start += _members)
        {
            Members.Blend(field.AsSpan(start, rest), (float)keep, signed, _fields.AsSpan(start + shift, rest));
            Members.Blend(field.AsSpan(start + rest, shift), (float)keep, signed, _fields.AsSpan(start, shift));
        }
    }
}
