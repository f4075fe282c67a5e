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

    /// <summary>A station may have been different at so many earlier times.</summary>
    internal const int MostEarlier = 40;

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

    internal double RangeRateBias { get; init; }

    internal double AzimuthBias { get; init; }

    internal double ElevationBias { get; init; }

    internal double RightAscensionBias { get; init; }

    internal double DeclinationBias { get; init; }

    /// <summary>What it multiplies the true range by: 2 if it gives the whole round trip.</summary>
    internal double RangeScale { get; init; } = 1;

    /// <summary>This definition holds from then on, by the station's own clock.</summary>
    internal Epoch? Since { get; init; }

    /// <summary>What holds before <see cref="Since"/>. Null if this does.</summary>
    internal Station? Earlier { get; init; }

    /// <summary>Set if calibration made this definition: the one that the user gave.</summary>
    internal Station? Declared { get; init; }

    internal Station AsDeclared => Declared ?? this;

    /// <summary>The definitions, from this one back.</summary>
    internal IEnumerable<Station> History => Earlier is null ? [this] : Earlier.History.Prepend(this);

    /// <summary>The definition that holds at a time.</summary>
    internal Station At(Epoch time) => time < Since && Earlier is not null ? Earlier.At(time) : this;

    /// <summary>The station reports <see cref="Scale"/> times the true value, plus this.</summary>
    internal double Bias(Quantity quantity) =>
        quantity switch
        {
            Quantity.Range => RangeBias,
            Quantity.RangeRate => RangeRateBias,
            Quantity.Azimuth => AzimuthBias,
            Quantity.Elevation => ElevationBias,
            Quantity.RightAscension => RightAscensionBias,
            Quantity.Declination => DeclinationBias,
            _ => 0,
        };

    internal double Scale(Quantity quantity) =>
        quantity == Quantity.Range ? RangeScale
        : quantity == Quantity.RangeRate && DopplerReversed ? -1
        : 1;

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
        string.IsNullOrWhiteSpace(Name)
            ? "the station has no name"
            : PlaceFault() ?? NoiseFault() ?? BiasFault() ?? HistoryFault();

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

    private string? HistoryFault() =>
        Earlier is null ? null
        : Since is null || Since <= Earlier.Since ? "its definitions are not in order of time"
        : Earlier.Name != Name ? "an earlier definition has another name"
        : Earlier.History.Count() > MostEarlier ? $"it has more than {MostEarlier} earlier definitions"
        : Earlier.Fault();

    private string? BiasFault()
    {
        double[] sigmas = [RangeBiasSigma, AngleBiasSigma, RangeRateOffsetSigma, RangeRateDriftSigma];
        double[] angles = [AzimuthBias, ElevationBias, RightAscensionBias, DeclinationBias];
        return !sigmas.All(sigma => sigma is >= 0 and < 1e9) ? "a bias's sigma is negative"
            : !(Math.Abs(RangeBias) < 1e9) ? "the range bias is not a length under 1e9 m"
            : !(Math.Abs(RangeRateBias) < 1e5) ? "the range rate's bias is not a speed under 100 km/s"
            : !angles.All(bias => Math.Abs(bias) <= Math.PI) ? "an angle's bias is not between -180 and 180 degrees"
            : RangeScale is not (> 0.1 and < 10) ? "the range's scale is not between 0.1 and 10"
            : !(Math.Abs(ClockOffset) <= LargestClockOffset) ? $"the clock offset is more than {LargestClockOffset} s"
            : null;
    }
}
