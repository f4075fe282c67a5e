namespace Fusion.Simulation;

/// <summary>
/// A monostatic radar that gives range, azimuth and elevation, and range rate too if its station has a sigma for that.
/// </summary>
public sealed record TrackingRadar(Station Station) : Sensor(Station)
{
    /// <summary>
    /// A false echo falls evenly within this of the object: metres of range, and radians of each angle.
    /// </summary>
    private const double RangeGate = 5000,
        AngleGate = 0.5 * Degree;

    /// <summary>
    /// The least elevation in equal sectors of azimuth, clockwise from north; empty for a level horizon.
    /// </summary>
    public ImmutableArray<double> HorizonMask { get; init; } = [];

    public double MaxRange { get; init; } = 4000e3;

    /// <summary>The chance that one look detects the object.</summary>
    public double Detection { get; init; } = 1;

    /// <summary>The chance that one look also gives a false echo, which the radar takes for the object.</summary>
    public double Clutter { get; init; }

    protected override IEnumerable<Quantity> Kinds =>
        [Quantity.Range, Quantity.RangeRate, Quantity.Azimuth, Quantity.Elevation];

    internal override bool Sees(in EarthSunMoon sky, in Site site, Vector3d position) =>
        (position - site.Position).Length <= MaxRange
        && (HorizonMask.IsEmpty || ClearsMask(Pointing.At(site, position)));

    internal override IEnumerable<Observation> Observe(Target target, Window window)
    {
        RandomStream draws = target.Random;

        // The search for windows may step over a narrow sector of the mask.
        foreach (
            Look look in Looks(target, window).Where(look => Sees(default, look.Signal.Receiver, look.State.Position))
        )
        {
            Observation echo = Measure(look);
            if (draws.Chance(Detection))
            {
                yield return echo;
            }

            if (draws.Chance(Clutter))
            {
                yield return FalseEcho(echo, draws);
            }
        }
    }

    private bool ClearsMask(Pointing pointing)
    {
        int sector = (int)(pointing.Azimuth / Math.Tau * HorizonMask.Length) % HorizonMask.Length;
        return pointing.Elevation >= HorizonMask[sector];
    }

    private Observation FalseEcho(Observation echo, RandomStream draws)
    {
        foreach (Quantity quantity in Quantities.Where(quantity => quantity != Quantity.RangeRate))
        {
            double offset = draws.Within(quantity == Quantity.Range ? RangeGate : AngleGate);
            echo = echo.With(quantity, Reported(quantity, echo[quantity]!.Value + offset));
        }

        return echo;
    }
}
