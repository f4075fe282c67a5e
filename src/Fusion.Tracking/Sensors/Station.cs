namespace Fusion.Tracking;

/// <summary>Which troposphere a station's ranges and elevations still hold.</summary>
public enum Refraction
{
    None,
    Radio,
    Optical,
}

/// <summary>
/// A sensor on the ground. Units are SI and radians. A bias is what the station adds to the true value; one with a
/// sigma is estimated.
/// </summary>
public sealed record Station(string Name, Geodetic Place)
{
    /// <summary>In seconds. A clock that is further off is in the wrong time scale, or not set at all.</summary>
    internal const double LargestClockOffset = 60;

    public double? RangeSigma { get; init; }

    public double? RangeRateSigma { get; init; }

    public double? AngleSigma { get; init; }

    public double? MagnitudeSigma { get; init; }

    public double RangeBias { get; init; }

    public double RangeBiasSigma { get; init; }

    public double AngleBiasSigma { get; init; }

    public Refraction Refraction { get; init; }

    /// <summary>The seconds to add to the station's time tags to get true time.</summary>
    public double ClockOffset { get; init; }

    /// <summary>
    /// Its right ascensions and declinations were reduced against catalogue stars, and so lack the annual aberration.
    /// </summary>
    public bool StellarAberration { get; init; }

    /// <summary>Its range rates are positive while the range shrinks.</summary>
    public bool DopplerReversed { get; init; }

    /// <summary>The sigma of an offset of the range rate (m/s), solved for in each pass.</summary>
    public double RangeRateOffsetSigma { get; init; }

    /// <summary>The sigma of a drift of the range rate (m/s²), solved for in each pass.</summary>
    public double RangeRateDriftSigma { get; init; }

    /// <summary>The stated noise of a quantity, if any.</summary>
    public double? Sigma(Quantity quantity) =>
        quantity switch
        {
            Quantity.Range => RangeSigma,
            Quantity.RangeRate => RangeRateSigma,
            Quantity.Magnitude => MagnitudeSigma,
            _ => AngleSigma,
        };

    /// <summary>Why no such station can be, or null.</summary>
    public string? Fault() =>
        string.IsNullOrWhiteSpace(Name) ? "the station has no name" : PlaceFault() ?? NoiseFault() ?? BiasFault();

    private string? PlaceFault() =>
        !(Math.Abs(Place.Latitude) <= Math.PI / 2) ? "the latitude is not between -90 and 90 degrees"
        : !(Math.Abs(Place.Longitude) <= Math.Tau) ? "the longitude is not between -360 and 360 degrees"
        : !(Place.Altitude is > -1000 and < 50000) ? "the altitude is not between -1,000 and 50,000 m"
        : null;

    private string? NoiseFault()
    {
        double?[] sigmas = [RangeSigma, RangeRateSigma, AngleSigma, MagnitudeSigma];
        return sigmas.All(sigma => sigma is null or (> 0 and < 1e9)) ? null : "a measurement's sigma is not above zero";
    }

    private string? BiasFault()
    {
        double[] sigmas = [RangeBiasSigma, AngleBiasSigma, RangeRateOffsetSigma, RangeRateDriftSigma];
        return !sigmas.All(sigma => sigma is >= 0 and < 1e9) ? "a bias's sigma is negative"
            : !(Math.Abs(RangeBias) < 1e9) ? "the range bias is not a length under 1e9 m"
            : !(Math.Abs(ClockOffset) <= LargestClockOffset) ? $"the clock offset is more than {LargestClockOffset} s"
            : null;
    }
}
