namespace Fusion.Simulation;

/// <summary>A dish with a Gaussian main lobe.</summary>
/// <param name="GainDb">On boresight, in dBi.</param>
/// <param name="Beamwidth">The full width at half power.</param>
public readonly record struct Antenna(double GainDb, double Beamwidth)
{
    public double GainDbAt(double offBoresight) =>
        GainDb - 10 * Math.Log10(2) * Math.Pow(2 * offBoresight / Beamwidth, 2);
}

/// <summary>
/// A continuous-wave radar with a dish at each end, which gives the rate of the sum of the two ranges, and that sum if
/// its station has a sigma for it.
/// The defaults are those of BIRALET (Losacco and Schirru, Applied Sciences 9, 4092, 2019).
/// </summary>
public sealed record BistaticRadar(Station Station) : Sensor(Station)
{
    private const double Boltzmann = 1.380649e-23;
    private const double MostLooksPerSecond = 20;

    /// <summary>
    /// The Sardinia Radio Telescope, lit from Salto di Quirra. The paper gives no height for the transmitter; 20 Hz at
    /// 410 MHz is 14.624 m/s.
    /// </summary>
    public static BistaticRadar Biralet { get; } =
        new(
            new Station("SRT", new(39.493072 * Degree, 9.245151 * Degree, 650))
            {
                RangeSigma = 10,
                RangeRateSigma = 14.624,
            }
        )
        {
            Transmitter = new("TRF", new(39.6050 * Degree, 9.4396 * Degree, 600)),
            MinElevation = 5 * Degree,
            Mount = new(0.85 * Degree, 0.5 * Degree),
            Points = 20,
            Dwell = 900,
        };

    /// <summary>In hertz.</summary>
    public double Frequency { get; init; } = 410e6;

    /// <summary>In watts.</summary>
    public double Power { get; init; } = 10e3;

    /// <summary>The width is 70° λ/D for a dish of 7 m.</summary>
    public Antenna Sending { get; init; } = new(27, 7.3 * Degree);

    public Antenna Receiving { get; init; } = new(46.6, 0.8 * Degree);

    public Mount TransmitterMount { get; init; } = new(3 * Degree, 3 * Degree);

    /// <summary>In kelvins.</summary>
    public double NoiseTemperature { get; init; } = 25;

    /// <summary>In hertz.</summary>
    public double Bandwidth { get; init; } = 20;

    public double ThresholdDb { get; init; } = 6;

    /// <summary>
    /// The prediction that the dishes are pointed by is early or late, evenly within this many seconds, by one amount
    /// in each pass.
    /// </summary>
    public double TimingError { get; init; } = 0.2;

    /// <summary>The beams wait at the predicted culmination, and do not follow the object.</summary>
    public bool Parked { get; init; }

    protected override IEnumerable<Quantity> Kinds => [Quantity.Range, Quantity.RangeRate];

    /// <summary>The bistatic radar equation, SNR = Pt Gt Gr λ² σ / ((4π)³ Rt² Rr² k T B), in decibels.</summary>
    public double SnrDb(
        double crossSection,
        double upRange,
        double downRange,
        double offSending = 0,
        double offReceiving = 0
    ) =>
        Sending.GainDbAt(offSending)
        + Receiving.GainDbAt(offReceiving)
        + 10
            * Math.Log10(
                Power
                    * Math.Pow(SpeedOfLight / (Frequency * upRange * downRange), 2)
                    * crossSection
                    / (Math.Pow(4 * Math.PI, 3) * Boltzmann * NoiseTemperature * Bandwidth)
            );

    internal override bool Sees(in EarthSunMoon sky, in Site site, Vector3d position) =>
        Site.Of(Transmitter ?? Station, sky).Elevation(position) >= MinElevation;

    internal override IEnumerable<Observation> Observe(Target target, Window window)
    {
        double shift = target.Random.Within(TimingError);
        Look? rest = Parked ? LookAt(target, window.Best + shift) : null;
        IEnumerable<Look> looks =
            rest is { } aim ? Crossing(aim, window)
            : Parked ? []
            : Looks(target, window)
                .Where(look =>
                    Mount.CanFollow(look.Signal.Receiver, look.State)
                    && TransmitterMount.CanFollow(look.Signal.Transmitter, look.State)
                );
        foreach (Look look in looks)
        {
            var (up, down) = Legs(look, 0);
            var (sent, received) = rest is { } parked ? Legs(parked, 0) : Legs(look, shift);
            double snr = SnrDb(
                target.Body.CrossSection,
                up.Length,
                down.Length,
                up.AngleTo(sent),
                down.AngleTo(received)
            );
            if (snr >= ThresholdDb)
            {
                yield return Measure(look) with
                {
                    SnrDb = Math.Round(snr, 2),
                };
            }
        }
    }

    /// <summary>From each end to where the object is some moments later, in that end's own axes.</summary>
    private static (Vector3d Up, Vector3d Down) Legs(in Look look, double seconds)
    {
        Vector3d position = look.State.Position + seconds * look.State.Velocity;
        return (
            look.Signal.Transmitter.ToLocal * (position - look.Signal.Transmitter.Position),
            look.Signal.Receiver.ToLocal * (position - look.Signal.Receiver.Position)
        );
    }

    /// <summary>
    /// Looks while the object is within a beamwidth of the parked receiver's axis, where the gain has fallen by 12 dB.
    /// </summary>
    private IEnumerable<Look> Crossing(in Look aim, Window window)
    {
        double rate =
            aim.View.Direction.Cross(aim.State.Velocity - aim.Signal.Receiver.Velocity).Length / aim.View.Distance;
        double reach = Math.Min(Receiving.Beamwidth / rate, Dwell / 2);
        Epoch first = Epoch.Max(window.Start, aim.State.Epoch - reach);
        Epoch last = Epoch.Min(window.End, aim.State.Epoch + reach);
        return Looks(aim.Target, first, last - first, (int)Math.Clamp((last - first) * MostLooksPerSecond, 0, Points));
    }
}
