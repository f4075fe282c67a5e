namespace Fusion.Tracking;

/// <summary>
/// One way in which a station may differ from its row in the table, other than by a bias. The numbers are stored.
/// </summary>
internal enum SensorConvention
{
    DoubledRange,
    HalvedRange,
    ReversedDoppler,
    FreeOscillator,
    Aberration,
    LongitudeSign,
    LatitudeSign,
    BothSigns,
    SwappedCoordinates,
    CoordinatesInRadians,
    HeightInFeet,
    HeightInKilometres,
}

/// <summary>What each <see cref="SensorConvention"/> means.</summary>
internal static class SensorConventions
{
    /// <summary>
    /// The Doppler offset (m/s) and drift (m/s²) that are tried: the sigmas of a free-running oscillator.
    /// </summary>
    private const double OscillatorOffsetSigma = 300,
        OscillatorDriftSigma = 1.5;

    private const double MetresPerFoot = 0.3048;

    /// <summary>In metres. No station stands higher, so a height in kilometres is under a thousandth of it.</summary>
    private const double HighestGround = 9000;

    public static bool IsOfPlace(this SensorConvention convention) => convention >= SensorConvention.LongitudeSign;

    public static bool IsOfHeight(this SensorConvention convention) => convention >= SensorConvention.HeightInFeet;

    /// <summary>Its effect is small enough that some biases could have it too.</summary>
    public static bool IsSubtle(this SensorConvention convention) =>
        convention.IsOfHeight() || convention is SensorConvention.Aberration or SensorConvention.FreeOscillator;

    /// <summary>Whether it would change what a station measures, and leave a station that can exist.</summary>
    public static bool BearsOn(this SensorConvention convention, Station station, IReadOnlySet<Quantity> measured)
    {
        bool matters = convention switch
        {
            SensorConvention.DoubledRange or SensorConvention.HalvedRange => measured.Contains(Quantity.Range),
            SensorConvention.ReversedDoppler => measured.Contains(Quantity.RangeRate),
            SensorConvention.FreeOscillator => measured.Contains(Quantity.RangeRate)
                && station.RangeRateDriftSigma == 0,
            SensorConvention.Aberration => measured.Contains(Quantity.RightAscension),
            SensorConvention.HeightInKilometres => 1000 * station.Place.Altitude < HighestGround,
            _ => true,
        };
        Station changed = convention.Apply(station);
        return matters && changed != station && changed.Fault() is null;
    }

    /// <summary>The station as it is, if it follows the convention.</summary>
    public static Station Apply(this SensorConvention convention, Station station)
    {
        var (latitude, longitude, height) = station.Place;
        return convention switch
        {
            SensorConvention.DoubledRange => station with { RangeScale = 2 * station.RangeScale },
            SensorConvention.HalvedRange => station with { RangeScale = station.RangeScale / 2 },
            SensorConvention.ReversedDoppler => station with { DopplerReversed = !station.DopplerReversed },
            SensorConvention.FreeOscillator => station with
            {
                RangeRateOffsetSigma = OscillatorOffsetSigma,
                RangeRateDriftSigma = OscillatorDriftSigma,
            },
            SensorConvention.Aberration => station with { StellarAberration = !station.StellarAberration },
            SensorConvention.LongitudeSign => At(latitude, -longitude, height),
            SensorConvention.LatitudeSign => At(-latitude, longitude, height),
            SensorConvention.BothSigns => At(-latitude, -longitude, height),
            SensorConvention.SwappedCoordinates => At(longitude, latitude, height),
            SensorConvention.CoordinatesInRadians => At(
                latitude / Constants.Degree,
                longitude / Constants.Degree,
                height
            ),
            SensorConvention.HeightInFeet => At(latitude, longitude, MetresPerFoot * height),
            _ => At(latitude, longitude, 1000 * height),
        };

        Station At(double north, double east, double up) => station with { Place = new(north, east, up) };
    }

    /// <summary>What is wrong and how to declare it, to follow the station's name and "'s".</summary>
    /// <param name="right">The station with the convention applied.</param>
    public static string Advice(this SensorConvention convention, Station right)
    {
        string latitude = FormattableString.Invariant($"lat_deg to {right.Place.Latitude / Constants.Degree:0.######}");
        string longitude = FormattableString.Invariant(
            $"lon_deg to {right.Place.Longitude / Constants.Degree:0.######}"
        );
        string height = FormattableString.Invariant($"alt_m to {right.Place.Altitude:0.##}");
        string scale = FormattableString.Invariant($"range_scale to {right.RangeScale}");
        return convention switch
        {
            SensorConvention.DoubledRange =>
                $"ranges are twice what they should be: with no transmitter give half the round trip, or set {scale}",
            SensorConvention.HalvedRange =>
                $"ranges are half what they should be: with a transmitter give the sum of the legs, or set {scale}",
            SensorConvention.ReversedDoppler =>
                $"range rates have the wrong sign: set doppler_reversed to {Word(right.DopplerReversed)}",
            SensorConvention.FreeOscillator => "range rates have an offset and a drift in each pass: "
                + "set range_rate_offset_sigma_m_s and range_rate_drift_sigma_m_s2",
            SensorConvention.Aberration => $"angles {(right.StellarAberration ? "still" : "do not")} carry stellar "
                + $"aberration: set stellar_aberration to {Word(right.StellarAberration)}",
            SensorConvention.LongitudeSign => $"longitude has the wrong sign: set {longitude}",
            SensorConvention.LatitudeSign => $"latitude has the wrong sign: set {latitude}",
            SensorConvention.BothSigns => $"coordinates both have the wrong sign: set {latitude} and {longitude}",
            SensorConvention.SwappedCoordinates => $"coordinates are swapped: set {latitude} and {longitude}",
            SensorConvention.CoordinatesInRadians => $"coordinates are in radians: set {latitude} and {longitude}",
            SensorConvention.HeightInFeet => $"height is in feet: set {height}",
            _ => $"height is in kilometres: set {height}",
        };

        static string Word(bool setting) => setting ? "true" : "false";
    }
}
