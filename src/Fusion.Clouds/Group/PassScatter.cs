namespace Fusion.Clouds;

/// <summary>
/// The scatter of a cloud's members, summed over the scans of a pass. No scan shows all of a long cloud, but every
/// member crosses the field of view in its turn. So the whole pass shows the far members too.
/// </summary>
/// <param name="Last">The time of its newest scan, as of which <paramref name="Sum"/> is.</param>
/// <param name="Returns">Those that were not clutter.</param>
/// <param name="Sum">Of the outer products of the members' offsets from the centroid.</param>
internal sealed record PassScatter(Epoch First, Epoch Last, double Returns, Matrix Sum)
{
    /// <summary>A pass has ended after this many seconds with no return.</summary>
    private const double LongestGap = 600;

    /// <summary>A ring of fragments is always in view. In this many seconds a low one has gone round.</summary>
    private const double LongestPass = 6000;

    public static PassScatter Begin(Epoch time) => new(time, time, 0, new(MomentSum.Size, MomentSum.Size));

    public bool HasEndedBy(Epoch time) => time - Last > LongestGap || time - First > LongestPass;

    public PassScatter With(Epoch time, MomentSum scan) =>
        new(First, time, Returns + scan.Count, SumAt(time).Add(1, scan.Second));

    public Matrix ScatterAt(Epoch time) => 1 / Returns * SumAt(time);

    private Matrix SumAt(Epoch time) => CloudShape.KeplerTransition(time - Last).Transform(Sum);
}
