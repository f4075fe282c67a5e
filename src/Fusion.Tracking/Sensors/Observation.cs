namespace Fusion.Tracking;

/// <summary>What a station can measure.</summary>
public enum Quantity
{
    Range,
    RangeRate,
    Azimuth,
    Elevation,
    RightAscension,
    Declination,
    Magnitude,

    /// <summary>
    /// This and the rest are the parts of an <see cref="OrbitFix"/>: its equinoctial elements, each scaled to a length.
    /// </summary>
    SemiMajorAxis,
    CentreH,
    CentreK,
    TiltP,
    TiltQ,
    AlongTrack,
}

/// <summary>Where an input came from, for messages about it.</summary>
public readonly record struct Origin(string Source, long Line)
{
    public override string ToString() => Line > 0 ? $"{Source}:{Line}" : Source;
}

/// <summary>What one station measured at one instant of reception, in SI units and radians.</summary>
/// <param name="Object">Empty if the observation is untagged.</param>
public sealed record Observation(Epoch Time, string Station, string Object)
{
    /// <summary>In seconds. Past this, the short propagation in <see cref="DopplerModel"/> would not serve.</summary>
    internal const double LongestIntegration = 600;

    /// <summary>Those that a station measures.</summary>
    public static readonly ImmutableArray<Quantity> Quantities =
    [
        .. Enum.GetValues<Quantity>().Where(quantity => quantity <= Quantity.Magnitude),
    ];

    /// <summary>
    /// Empty for a monostatic station, whose range is half the round trip. With a transmitter, range is the sum of the
    /// two legs.
    /// </summary>
    public string Transmitter { get; init; } = "";

    /// <summary>The sender's name for the pass, or empty.</summary>
    public string Track { get; init; } = "";

    public double? Range { get; init; }

    /// <summary>If above zero, the range is known only up to a multiple of this.</summary>
    public double RangeModulus { get; init; }

    public double? RangeRate { get; init; }

    public double? Azimuth { get; init; }

    public double? Elevation { get; init; }

    public double? RightAscension { get; init; }

    public double? Declination { get; init; }

    public double? Magnitude { get; init; }

    public double? SnrDb { get; init; }

    /// <summary>A whole orbit, as an element set or an ephemeris gives it.</summary>
    public OrbitFix? Orbit { get; init; }

    public Origin Origin { get; init; } = new("", 0);

    /// <summary>The range rate is that of the way down alone, as from a beacon on the object.</summary>
    internal bool OneWay { get; init; }

    /// <summary>If above zero, the range rate is the mean over so many seconds, centred on the time.</summary>
    internal double IntegrationInterval { get; init; }

    /// <summary>
    /// If above zero, the range rate stands for a received frequency, and this one (Hz) would be received at rest.
    /// </summary>
    internal double RestFrequency { get; init; }

    /// <summary>If above zero, the rest frequency is solved for in each pass, with this sigma (Hz).</summary>
    internal double RestFrequencySigma { get; init; }

    /// <summary>Of a laser's light, in metres. Zero for 532 nm.</summary>
    internal double Wavelength { get; init; }

    /// <summary>
    /// The range rate that would shift a frequency to zero: f = f₀ (1 − rate / this). A monostatic range is half the
    /// signal's path.
    /// </summary>
    internal double DopplerScale => Constants.SpeedOfLight / (OneWay || Transmitter.Length > 0 ? 1 : 2);

    public double? this[Quantity quantity] =>
        quantity switch
        {
            Quantity.Range => Range,
            Quantity.RangeRate => RangeRate,
            Quantity.Azimuth => Azimuth,
            Quantity.Elevation => Elevation,
            Quantity.RightAscension => RightAscension,
            Quantity.Declination => Declination,
            Quantity.Magnitude => Magnitude,
            _ => Orbit is null ? null : 0,
        };

    /// <summary>
    /// Orders one object's observations by time and then by content. Two that compare equal are repeats of one
    /// measurement.
    /// </summary>
    internal static int Compare(Observation a, Observation b)
    {
        int order = a.Time.CompareTo(b.Time);
        order = order != 0 ? order : string.CompareOrdinal(a.Station, b.Station);
        order = order != 0 ? order : string.CompareOrdinal(a.Transmitter, b.Transmitter);
        for (int i = 0; order == 0 && i < Quantities.Length; i++)
        {
            order = Nullable.Compare(a[Quantities[i]], b[Quantities[i]]);
        }

        return order != 0 ? order : Nullable.Compare(a.Orbit?.Position.X, b.Orbit?.Position.X);
    }

    public Observation With(Quantity quantity, double? value) =>
        quantity switch
        {
            Quantity.Range => this with { Range = value },
            Quantity.RangeRate => this with { RangeRate = value },
            Quantity.Azimuth => this with { Azimuth = value },
            Quantity.Elevation => this with { Elevation = value },
            Quantity.RightAscension => this with { RightAscension = value },
            Quantity.Declination => this with { Declination = value },
            _ => this with { Magnitude = value },
        };

    /// <summary>Why no object in Earth orbit can give this observation, or null.</summary>
    public string? Fault()
    {
        if (Station.Length == 0)
        {
            return "no station is named";
        }

        double? anyValue = Range
            ?? RangeRate
            ?? Azimuth
            ?? Elevation
            ?? RightAscension
            ?? Declination
            ?? Magnitude
            ?? Orbit?.Sigma;
        return anyValue is null
            ? "it holds no measurement"
            : OrbitFault() ?? RangeFault() ?? SignalFault() ?? AngleFault() ?? MagnitudeFault();
    }

    private static bool IsBeyond(double? angle, double limit) => angle is { } given && !(Math.Abs(given) <= limit);

    private string? OrbitFault()
    {
        bool sound =
            Orbit is not { } fix
            || (
                fix.Sigma > 0
                && Object.Length > 0
                && Chart.For(fix.Position, fix.Velocity).Elements(fix.At(Time)).IsBound
            );
        return sound ? Orbit?.Elements?.Fault() : "an orbit must be bound, and have an object and a sigma";
    }

    private string? RangeFault() =>
        Range is not (null or (> 0 and < 4e9)) ? "the range is not between 0 and 4e9 m"
        : RangeModulus is not (>= 0 and < 1e12) ? "the range modulus is not a length"
        : RangeRate is not (null or (> -1e5 and < 1e5)) ? "the range rate is not within 100 km/s of zero"
        : null;

    private string? SignalFault() =>
        OneWay && Transmitter.Length > 0 ? "a one-way link has no transmitter on the ground"
        : IntegrationInterval is not (>= 0 and <= LongestIntegration)
            ? $"the integration interval is not between 0 and {LongestIntegration} s"
        : RestFrequency is not (0 or (>= 1e6 and < 1e16)) ? "the rest frequency is not above 1 MHz; is it in Hz?"
        : !(RestFrequencySigma >= 0 && RestFrequencySigma <= RestFrequency / 1000)
            ? "the rest frequency's sigma is not between 0 and a thousandth of that frequency"
        : Wavelength is not (0 or (>= 250e-9 and <= 11e-6)) ? "the wavelength is not between 250 and 11,000 nm"
        : null;

    private string? AngleFault() =>
        IsBeyond(Azimuth, Math.Tau) ? "the azimuth is not between -360 and 360 degrees"
        : IsBeyond(Elevation, Math.PI / 2) ? "the elevation is not between -90 and 90 degrees"
        : IsBeyond(RightAscension, Math.Tau) ? "the right ascension is not between -360 and 360 degrees"
        : IsBeyond(Declination, Math.PI / 2) ? "the declination is not between -90 and 90 degrees"
        : null;

    private string? MagnitudeFault() =>
        Magnitude is null or (> -30 and < 40) ? null : "the magnitude is not between -30 and 40";
}

/// <summary>An observation with the stations that it names, as they were defined when it arrived.</summary>
public sealed record Sighting(Observation Observation, Station Receiver, Station? Transmitter = null)
    : IComparable<Sighting>
{
    public Station Receiver { get; init; } = Receiver.At(Observation.Time);

    public Station? Transmitter { get; init; } = Transmitter?.At(Observation.Time);

    /// <summary>The time of reception, with the station's clock put right.</summary>
    public Epoch Time { get; } = Observation.Time + Receiver.At(Observation.Time).ClockOffset;

    /// <summary>
    /// The cycle in which it arrived. It is filtered with the density analyses made before then, however often it is
    /// filtered again.
    /// </summary>
    public long Cycle { get; init; }

    public static bool operator <(Sighting a, Sighting b) => a.CompareTo(b) < 0;

    public static bool operator >(Sighting a, Sighting b) => a.CompareTo(b) > 0;

    public static bool operator <=(Sighting a, Sighting b) => a.CompareTo(b) <= 0;

    public static bool operator >=(Sighting a, Sighting b) => a.CompareTo(b) >= 0;

    /// <summary>The stated noise of a quantity, if any.</summary>
    public double? Sigma(Quantity quantity) =>
        quantity > Quantity.Magnitude ? Observation.Orbit?.SigmaOf(quantity) : Receiver.Sigma(quantity);

    public int CompareTo(Sighting? other) =>
        other is null ? 1
        : Time != other.Time ? Time.CompareTo(other.Time)
        : Observation.Compare(Observation, other.Observation);
}
