using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>What a station without biases or noise would report.</summary>
/// <param name="Direction">
/// The unit vector in GCRF from the receiver to where the object was when the light left it.
/// </param>
/// <param name="Distance">The length of that leg.</param>
public readonly record struct View(Vector3d Direction, double Distance, double Range, double RangeRate)
{
    /// <summary>The way down alone, with its share of the troposphere.</summary>
    internal double DownlinkRange { get; init; }

    internal double DownlinkRate { get; init; }
}

/// <summary>A station in GCRF at one instant.</summary>
internal readonly record struct Site(
    Vector3d Position,
    Vector3d Velocity,
    Vector3d Acceleration,
    Rotation ToLocal,
    Troposphere Troposphere
)
{
    public static Site Of(Station station, in EarthSunMoon sky, double wavelength = 0)
    {
        Vector3d position = sky.ToItrf.Undo(station.Place.ToItrf());

        // A station that sees a real troposphere stands on real ground, which the tides lift by decimetres.
        position +=
            station.Refraction == Refraction.None
                ? Vector3d.Zero
                : Tide(position, sky.Sun, SunMu) + Tide(position, sky.Moon, MoonMu);
        Vector3d velocity = sky.Spin.Cross(position);
        return new(
            position,
            velocity,
            sky.Spin.Cross(velocity),
            station.Place.LocalAxes() * sky.ToItrf,
            new(station.Refraction, station.Place, wavelength)
        );
    }

    /// <summary>The geometric elevation of a point, with no light time.</summary>
    public double Elevation(Vector3d target) => Math.Asin(ToLocal.Z.Dot((target - Position).Unit()));

    /// <summary>IERS Conventions 2010, eq. 7.5, with h₂ = 0.6078 and l₂ = 0.0847.</summary>
    private static Vector3d Tide(Vector3d position, Vector3d body, double mu)
    {
        Vector3d up = position.Unit();
        Vector3d toward = body.Unit();
        double cos = up.Dot(toward);
        double height = mu / EarthMu * EarthRadius * Math.Pow(EarthRadius / body.Length, 3);
        return height * (0.6078 * (1.5 * cos * cos - 0.5) * up + 3 * 0.0847 * cos * (toward - cos * up));
    }
}

/// <summary>
/// The way of a signal that is received at one instant. An echo has three: the receiver is placed at reception, the
/// object at the bounce and the transmitter at emission. Range rate is the derivative of the range with respect to the
/// time of reception.
/// </summary>
public sealed class SignalPath
{
    private readonly Site _receiver;
    private readonly Site _transmitter;
    private readonly bool _bistatic;

    public SignalPath(Earth earth, Epoch reception, Station receiver, Station? transmitter = null)
        : this(earth, reception, receiver, transmitter, wavelength: 0) { }

    /// <param name="wavelength">Of a laser's light, in metres; zero for 532 nm.</param>
    internal SignalPath(Earth earth, Epoch reception, Station receiver, Station? transmitter, double wavelength)
    {
        EarthSunMoon sky = earth.At(reception);
        _receiver = Site.Of(receiver, sky, wavelength);
        _bistatic = transmitter is not null;
        _transmitter = transmitter is null
            ? _receiver
            : Site.Of(transmitter with { Refraction = receiver.Refraction }, sky, wavelength);
    }

    internal ref readonly Site Receiver => ref _receiver;

    internal ref readonly Site Transmitter => ref _transmitter;

    /// <param name="target">The object's state at the time of reception.</param>
    public View See(in State<Gcrf> target)
    {
        double radius2 = target.Position.Dot(target.Position);
        Vector3d gravity = -EarthMu / (radius2 * Math.Sqrt(radius2)) * target.Position;
        var (down, downTime) = Leg(target.Position - _receiver.Position, target.Velocity, gravity);
        Vector3d bounce = _receiver.Position + down;
        Vector3d velocity = target.Velocity - downTime * gravity;
        Vector3d siteVelocity = _transmitter.Velocity - downTime * _transmitter.Acceleration;
        var (up, upTime) = Leg(
            _transmitter.Position - downTime * 0.5 * (_transmitter.Velocity + siteVelocity) - bounce,
            siteVelocity,
            _transmitter.Acceleration
        );
        siteVelocity -= upTime * _transmitter.Acceleration;

        double downLength = down.Length;
        double upLength = up.Length;
        Vector3d downward = down / downLength;
        Vector3d upward = up / -upLength;
        double downRate = downward.Dot(velocity - _receiver.Velocity) / (1 + downward.Dot(velocity) / SpeedOfLight);
        double upRate =
            upward.Dot(velocity - siteVelocity)
            * (1 - downRate / SpeedOfLight)
            / (1 - upward.Dot(siteVelocity) / SpeedOfLight);
        double range = downLength + upLength;
        double rate = downRate + upRate;
        double downlinkRange = downLength;
        double downlinkRate = downRate;
        double share = _bistatic ? 1 : 0.5;
        if (!_receiver.Troposphere.IsVacuum)
        {
            var (downDelay, downDelayRate) = Delay(_receiver, downward, downLength, velocity);
            var (upDelay, upDelayRate) = Delay(_transmitter, upward, upLength, velocity);
            range = range + downDelay + upDelay;
            rate = rate + downDelayRate + upDelayRate;
            downlinkRange += downDelay;
            downlinkRate += downDelayRate;
        }

        return new(downward, downLength, share * range, share * rate)
        {
            DownlinkRange = downlinkRange,
            DownlinkRate = downlinkRate,
        };
    }

    /// <summary>
    /// One quantity of a view. Azimuth runs from north through east; elevation includes refraction; right ascension and
    /// declination are in GCRF.
    /// </summary>
    public double Read(in View view, Quantity quantity) =>
        quantity switch
        {
            Quantity.Range => view.Range,
            Quantity.RangeRate => view.RangeRate,
            Quantity.Azimuth => Angles.Positive(
                Math.Atan2(_receiver.ToLocal.X.Dot(view.Direction), _receiver.ToLocal.Y.Dot(view.Direction))
            ),
            Quantity.Elevation => ApparentElevation(view.Direction),
            Quantity.RightAscension => Angles.Positive(Math.Atan2(view.Direction.Y, view.Direction.X)),
            Quantity.Declination => Math.Asin(Math.Clamp(view.Direction.Z, -1, 1)),
            _ => throw new ArgumentOutOfRangeException(nameof(quantity), "a magnitude needs a body"),
        };

    /// <summary>Where a moving end was, relative to a fixed one, when light left it; and how long ago.</summary>
    private static (Vector3d Offset, double Time) Leg(Vector3d offset, Vector3d velocity, Vector3d acceleration)
    {
        // The exact root for a straight path. The path's bend changes the time too little to move either end.
        double closing = offset.Dot(velocity);
        double distance2 = offset.Dot(offset);
        double time =
            distance2
            / (
                closing
                + Math.Sqrt(closing * closing + (SpeedOfLight * SpeedOfLight - velocity.Dot(velocity)) * distance2)
            );
        return (offset - time * velocity + 0.5 * time * time * acceleration, time);
    }

    private static (double Delay, double Rate) Delay(
        in Site site,
        Vector3d direction,
        double distance,
        Vector3d targetVelocity
    )
    {
        // The rate is a finite difference over this many seconds.
        const double moment = 0.01;
        Vector3d later = distance * direction + moment * (targetVelocity - site.Velocity);
        Vector3d zenith = site.ToLocal.Z;
        double delay = site.Troposphere.Delay(zenith.Dot(direction));
        return (
            delay,
            (site.Troposphere.Delay((zenith + moment / EarthRadius * site.Velocity).Dot(later.Unit())) - delay) / moment
        );
    }

    private double ApparentElevation(Vector3d direction)
    {
        double elevation = Math.Asin(Math.Clamp(_receiver.ToLocal.Z.Dot(direction), -1, 1));
        return _receiver.Troposphere.IsVacuum ? elevation : elevation + _receiver.Troposphere.Bending(elevation);
    }
}
