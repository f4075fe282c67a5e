namespace Fusion.Simulation;

/// <summary>
/// A radar that reports all that it detects at one instant, every few seconds, with no object or track named.
/// </summary>
public sealed record ScanningRadar(Station Station) : Sensor(Station)
{
    /// <summary>
    /// A false return near a real one falls evenly within this of it: metres of range, and radians of each angle.
    /// </summary>
    private const double RangeGate = 100e3,
        AngleGate = 5 * Degree;

    /// <summary>The whole seconds between scans.</summary>
    public int Period { get; init; } = 10;

    public double MaxRange { get; init; } = 2500e3;

    /// <summary>The chance that a scan detects an object in view.</summary>
    public double Detection { get; init; } = 0.8;

    /// <summary>False returns for each real one. Half are anywhere in view, and half near a real one.</summary>
    public double Clutter { get; init; } = 0.05;

    /// <summary>
    /// Otherwise it drops the returns of catalogued objects, as a radar that screens against its own catalogue does.
    /// </summary>
    public bool ReportsCatalogued { get; init; } = true;

    protected override IEnumerable<Quantity> Kinds => [Quantity.Range, Quantity.Azimuth, Quantity.Elevation];

    public override bool Watches(SimulatedObject body) => ReportsCatalogued || !body.Catalogued;

    internal override bool Sees(in EarthSunMoon sky, in Site site, Vector3d position) =>
        (position - site.Position).Length <= MaxRange;

    internal override IEnumerable<Observation> Observe(Target target, Window window)
    {
        RandomStream draws = target.Random;
        Epoch start = target.Stage.Start;
        for (
            Epoch time = start + Period * Math.Ceiling((window.Start - start) / Period);
            time < window.End;
            time += Period
        )
        {
            if (LookAt(target, time) is { } look && draws.Chance(Detection))
            {
                Observation echo = Measure(look) with { Object = "" };
                yield return echo;
                if (draws.Chance(Clutter))
                {
                    yield return Stray(echo, draws);
                }
            }
        }
    }

    private Observation Stray(Observation echo, RandomStream draws)
    {
        var (range, azimuth, elevation) = draws.Chance(0.5)
            ? (
                echo.Range!.Value + draws.Within(RangeGate),
                echo.Azimuth!.Value + draws.Within(AngleGate),
                echo.Elevation!.Value + draws.Within(AngleGate)
            )
            : (
                draws.Uniform(0.1, 1) * MaxRange,
                draws.Uniform(0, Math.Tau),
                Math.Asin(draws.Uniform(Math.Sin(MinElevation), 1))
            );
        return new(echo.Time, echo.Station, "")
        {
            Range = Reported(Quantity.Range, Math.Min(range, MaxRange)),
            Azimuth = Reported(Quantity.Azimuth, azimuth),
            Elevation = Reported(Quantity.Elevation, Math.Max(elevation, MinElevation)),
        };
    }
}
