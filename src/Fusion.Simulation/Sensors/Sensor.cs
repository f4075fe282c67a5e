namespace Fusion.Simulation;

/// <summary>A time in which a sensor has an object in view.</summary>
/// <param name="Best">When the object stands highest.</param>
internal readonly record struct Window(Epoch Start, Epoch Best, Epoch End);

/// <summary>One object under one sensor's eye, with the random stream of that pass.</summary>
internal sealed record Target(SimulatedObject Body, Trajectory Path, Stage Stage, RandomStream Random);

/// <summary>What lies behind one observation.</summary>
internal readonly record struct Look(Sensor Sensor, Target Target, State<Gcrf> State, SignalPath Signal, View View);

/// <summary>What one sensor measured of one object in one window.</summary>
/// <param name="Index">Its place among all the windows of that sensor and object.</param>
public sealed record SimulatedPass(
    SimulatedObject Body,
    Sensor Sensor,
    int Index,
    ImmutableArray<Observation> Observations
)
{
    public Epoch Start => Observations[0].Time;

    public Epoch End => Observations[^1].Time;
}

/// <summary>
/// A simulated station. It measures the quantities of its kind for which <see cref="Station"/> has a sigma, with white
/// Gaussian noise.
/// </summary>
public abstract record Sensor(Station Station)
{
    private const long Millisecond = 1_000_000;

    public double MinElevation { get; init; } = 10 * Degree;

    /// <summary>The most observations in one pass. They are spread evenly, and at least a second apart.</summary>
    public int Points { get; init; } = 5;

    /// <summary>The longest that one pass is followed, in seconds, about its highest point.</summary>
    public double Dwell { get; init; } = 120;

    /// <summary>An object that stays in view is taken again after about this many seconds.</summary>
    public double Revisit { get; init; } = 7200;

    /// <summary>How the station chooses among passes; null if it can take them all, as a phased array can.</summary>
    public Tasking? Tasking { get; init; }

    public Mount Mount { get; init; } = new(3 * Degree, 3 * Degree);

    /// <summary>The other end of a bistatic radar.</summary>
    public Station? Transmitter { get; init; }

    public IEnumerable<Quantity> Quantities => Kinds.Where(quantity => Station.Sigma(quantity) is not null);

    /// <summary>What a sensor of this kind can measure.</summary>
    protected abstract IEnumerable<Quantity> Kinds { get; }

    /// <summary>Whether the sensor reports an object at all.</summary>
    public virtual bool Watches(SimulatedObject body) => true;

    /// <summary>Whether an object above <see cref="MinElevation"/> is in view.</summary>
    internal virtual bool Sees(in EarthSunMoon sky, in Site site, Vector3d position) => true;

    /// <summary>The observations of one window, in time order; none if nothing is detected.</summary>
    internal virtual IEnumerable<Observation> Observe(Target target, Window window) =>
        Looks(target, window).Select(look => Measure(look));

    /// <summary>
    /// A value as a station would write it: in its range, and to a tenth of a millimetre or a nanodegree.
    /// </summary>
    internal static double Reported(Quantity quantity, double value) =>
        quantity switch
        {
            Quantity.Range => Math.Round(Math.Max(value, 1), 4),
            Quantity.RangeRate => Math.Round(value, 5),
            Quantity.Azimuth or Quantity.RightAscension => Math.Round(Angles.Positive(value) / Degree, 9) * Degree,
            _ => Math.Round(Math.Clamp(value / Degree, -90, 90), 9) * Degree,
        };

    /// <summary>The looks of a pass, by <see cref="Points"/> and <see cref="Dwell"/>.</summary>
    private protected IEnumerable<Look> Looks(Target target, Window window)
    {
        double length = Math.Min(Dwell, window.End - window.Start);
        Epoch first = Epoch.Max(window.Start, Epoch.Min(window.Best - length / 2, window.End - length));
        return Looks(target, first, length, Math.Min(Points, (int)length + 1));
    }

    /// <summary>Looks at whole milliseconds, each in the middle of its share of a span.</summary>
    private protected IEnumerable<Look> Looks(Target target, Epoch first, double length, int count) =>
        Enumerable
            .Range(0, count)
            .Select(i => LookAt(target, new((first + length * (i + 0.5) / count).Floor(Millisecond) * Millisecond)))
            .OfType<Look>();

    /// <summary>Null if the object does not exist at that time.</summary>
    private protected Look? LookAt(Target target, Epoch time)
    {
        if (target.Path.At(time) is not { } state)
        {
            return null;
        }

        var signal = new SignalPath(target.Stage.World.Earth, time, Station, Transmitter);
        return new(this, target, state, signal, signal.See(state));
    }

    private protected Observation Measure(in Look look)
    {
        var observation = new Observation(look.State.Epoch, Station.Name, look.Target.Body.Name)
        {
            Transmitter = Transmitter?.Name ?? "",
        };
        foreach (Quantity quantity in Quantities)
        {
            double noise = Station.Sigma(quantity)!.Value * look.Target.Random.Normal();
            observation = observation.With(
                quantity,
                Reported(quantity, look.Signal.Read(look.View, quantity) + Bias(quantity, look.Target.Stage) + noise)
            );
        }

        foreach (ScenarioPart part in look.Target.Stage.Scenario.Parts)
        {
            observation = part.Measure(observation, look);
        }

        return observation;
    }

    /// <summary>A bias with a sigma is drawn once for the station, and told to nobody.</summary>
    private double Bias(Quantity quantity, Stage stage)
    {
        var (stated, sigma) = quantity switch
        {
            Quantity.Range => (Station.RangeBias, Station.RangeBiasSigma),
            Quantity.RangeRate => (0, 0),
            _ => (0, Station.AngleBiasSigma),
        };
        return sigma == 0 ? stated : stated + sigma * stage.Random("bias", Station.Name, quantity.ToString()).Normal();
    }
}
