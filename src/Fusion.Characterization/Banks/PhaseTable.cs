namespace Fusion.Characterization;

/// <summary>
/// How one kind of body shines at every third degree of half a turn about an axis, after which it looks the same again.
/// </summary>
internal sealed class PhaseTable(Solid kind, Vector3d axis)
{
    public const int Phases = 60;

    private readonly Rotation[] _axes =
    [
        .. Enumerable
            .Range(
                0,
                kind.Shape switch
                {
                    Shape.Plate => 0,
                    Shape.HexagonalPrism => Phases / kind.Symmetry,
                    _ => Phases,
                }
            )
            .Select(k => Attitude.About(axis, k * Math.PI / Phases)),
    ];

    private readonly Flux[] _terms = new Flux[Phases * Facets.Most];

    public void Illuminate(in Lighting lighting)
    {
        for (int k = 0; k < _axes.Length; k++)
        {
            Facets.Shine(
                kind.Shape,
                kind.Surface,
                _axes[k] * lighting.ToSun,
                _axes[k] * lighting.ToObserver,
                _terms.AsSpan(k * Facets.Most)
            );
        }
    }

    /// <param name="shares">Set to the diffuse share of the light at each phase.</param>
    /// <returns>How many phases differ, given the body's symmetry.</returns>
    public int Magnitudes(Solid solid, Flux strength, Span<double> magnitudes, Span<double> shares)
    {
        int count = Phases / solid.Symmetry;
        for (int k = 0; k < count; k++)
        {
            Flux flux = solid.Gather(_terms.AsSpan(k * Facets.Most, Facets.Most), strength);
            magnitudes[k] = flux.Magnitude;
            shares[k] = flux.DiffuseShare;
        }

        return count;
    }
}
