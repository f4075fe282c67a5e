namespace Fusion.Astrodynamics;

/// <summary>What a <see cref="Flight"/> is wanted for. The narrower uses cost less.</summary>
internal enum FlightUse
{
    /// <summary>Any, for as long as it is kept.</summary>
    Lasting,

    /// <summary>
    /// Its thread will have done with it before it starts another such, so it can reuse the last one's memory. Bodies
    /// after the first are there only to give its slopes, as sigma points are.
    /// </summary>
    Brief,

    /// <summary>A brief one of which only the end must be within the tolerance, and not the way there.</summary>
    Coast,
}
