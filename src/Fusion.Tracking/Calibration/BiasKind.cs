namespace Fusion.Tracking;

/// <summary>What a station can add a bias to. All but the last are numbered as in <see cref="Quantity"/>.</summary>
internal enum BiasKind
{
    Range,
    RangeRate,
    Azimuth,
    Elevation,
    RightAscension,
    Declination,

    /// <summary>The seconds that its clock adds to true time.</summary>
    Clock,
}

/// <summary>A station's definition, read and changed by <see cref="BiasKind"/>.</summary>
internal static class BiasKinds
{
    public static readonly ImmutableArray<BiasKind> All = [.. Enum.GetValues<BiasKind>()];

    public static bool IsAngle(this BiasKind kind) => kind is >= BiasKind.Azimuth and <= BiasKind.Declination;

    /// <summary>What the station is taken to add to the true value.</summary>
    public static double Bias(this Station station, BiasKind kind) =>
        kind == BiasKind.Clock ? -station.ClockOffset : station.Bias((Quantity)kind);

    /// <summary>The stated noise. A clock has none.</summary>
    public static double? Noise(this Station station, BiasKind kind) =>
        kind == BiasKind.Clock ? null : station.Sigma((Quantity)kind);

    /// <summary>The sigma with which each object's filter estimates the bias for itself. Zero if it does not.</summary>
    public static double BiasSigma(this Station station, BiasKind kind) =>
        kind == BiasKind.Range ? station.RangeBiasSigma
        : kind == BiasKind.RangeRate ? station.RangeRateOffsetSigma
        : kind.IsAngle() ? station.AngleBiasSigma
        : 0;

    public static Station WithBias(this Station station, BiasKind kind, double bias) =>
        kind switch
        {
            BiasKind.Range => station with { RangeBias = bias },
            BiasKind.RangeRate => station with { RangeRateBias = bias },
            BiasKind.Azimuth => station with { AzimuthBias = bias },
            BiasKind.Elevation => station with { ElevationBias = bias },
            BiasKind.RightAscension => station with { RightAscensionBias = bias },
            BiasKind.Declination => station with { DeclinationBias = bias },
            _ => station with { ClockOffset = 0 - bias },
        };

    public static Station WithBiasSigma(this Station station, BiasKind kind, double sigma) =>
        kind == BiasKind.Range ? station with { RangeBiasSigma = sigma }
        : kind == BiasKind.RangeRate ? station with { RangeRateOffsetSigma = sigma }
        : station with { AngleBiasSigma = sigma };

    public static Station WithNoise(this Station station, BiasKind kind, double sigma) =>
        kind == BiasKind.Range ? station with { RangeSigma = sigma }
        : kind == BiasKind.RangeRate ? station with { RangeRateSigma = sigma }
        : station with { AngleSigma = sigma };
}
