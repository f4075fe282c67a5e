namespace Fusion.Tracking;

/// <summary>
/// A station under one definition and one set of conventions. Evidence of its biases holds for that alone, so a station
/// that is defined anew is calibrated anew.
/// </summary>
/// <param name="Fingerprint">Tells the setups of one name apart. It is stored, and the same on every node.</param>
internal readonly record struct StationSetup(string Station, long Fingerprint) : IComparable<StationSetup>
{
    /// <summary>Those of the 64-bit Fowler–Noll–Vo hash.</summary>
    private const ulong HashBasis = 14695981039346656037,
        HashPrime = 1099511628211;

    public static StationSetup Of(Station station)
    {
        Station declared = station.AsDeclared;
        ReadOnlySpan<double> numbers =
        [
            station.Place.Latitude,
            station.Place.Longitude,
            station.Place.Altitude,
            station.RangeScale,
            station.DopplerReversed ? 1 : 0,
            station.StellarAberration ? 1 : 0,
            station.RangeRateDriftSigma,
            (int)declared.Refraction,
            declared.RangeBias,
            declared.RangeRateBias,
            declared.AzimuthBias,
            declared.ElevationBias,
            declared.RightAscensionBias,
            declared.DeclinationBias,
            declared.ClockOffset,
        ];
        ulong hash = HashBasis;
        foreach (double number in numbers)
        {
            // Adding zero makes −0 the same as 0. The shift brings a sign or an exponent down into the low bits.
            hash = (hash ^ BitConverter.DoubleToUInt64Bits(number + 0.0)) * HashPrime;
            hash ^= hash >> 32;
        }

        return new(station.Name, (long)hash);
    }

    public int CompareTo(StationSetup other) =>
        Station == other.Station
            ? Fingerprint.CompareTo(other.Fingerprint)
            : string.CompareOrdinal(Station, other.Station);
}
