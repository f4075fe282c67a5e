using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>The axis of the orbit's frame along which a burn mostly lies, if there is one.</summary>
internal enum BurnDirection
{
    Radial,
    AlongTrack,
    CrossTrack,
    Oblique,
}

/// <summary>The hypothesis of one burn between two passes, at any time and in either sense.</summary>
/// <param name="Size">Its sigma in m/s. An expert leads from about a third of this to three times it.</param>
internal readonly record struct ImpulseExpert(BurnDirection Direction, double Size)
{
    /// <summary>A burn along one axis may have this share of its size on each of the others.</summary>
    private const double OffAxisShare = 0.1;

    /// <summary>From drag make-up to an orbit transfer, a decade apart.</summary>
    private static readonly double[] Sizes = [0.01, 0.1, 1, 10, 100];

    /// <summary>Stored passes refer to these by position, so the list may only grow.</summary>
    public static readonly ImmutableArray<ImpulseExpert> All =
    [
        .. from size in Sizes
        from direction in Enum.GetValues<BurnDirection>()
        select new ImpulseExpert(direction, size),
    ];

    public string Name => Invariant($"{DirectionName}, {Size} m/s");

    /// <summary>
    /// Its probability, given a burn. Most are along the track, the cheap way to change an orbit; no size is favoured.
    /// </summary>
    public double Prior =>
        Direction switch
        {
            BurnDirection.AlongTrack => 0.55,
            BurnDirection.CrossTrack => 0.2,
            BurnDirection.Oblique => 0.15,
            _ => 0.1,
        } / Sizes.Length;

    /// <summary>Radial, along-track and cross-track, in m/s.</summary>
    public Vector3d Sigmas =>
        Size
        * Direction switch
        {
            BurnDirection.Radial => new Vector3d(1, OffAxisShare, OffAxisShare),
            BurnDirection.AlongTrack => new(OffAxisShare, 1, OffAxisShare),
            BurnDirection.CrossTrack => new(OffAxisShare, OffAxisShare, 1),
            _ => new Vector3d(1, 1, 1) / Math.Sqrt(3),
        };

    private string DirectionName =>
        Direction switch
        {
            BurnDirection.Radial => "radial",
            BurnDirection.AlongTrack => "along-track",
            BurnDirection.CrossTrack => "cross-track",
            _ => "oblique",
        };
}
