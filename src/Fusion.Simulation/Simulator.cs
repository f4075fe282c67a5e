namespace Fusion.Simulation;

/// <summary>One object's true path, and every pass that the sensors could take of it.</summary>
internal sealed record ObjectHistory(SimulatedObject Body, Trajectory Path, ImmutableArray<SimulatedPass> Passes);

/// <summary>
/// What a simulation gave. The stations, priors and observations are for the filter; the rest is truth, for scoring
/// alone.
/// </summary>
/// <param name="Passes">
/// In order of their starts, each with a track name of its own unless it is a scanning radar's.
/// </param>
/// <param name="Truth">Each object that is still in orbit, at the end.</param>
public sealed record Simulated(
    Simulator Simulator,
    ImmutableArray<SimulatedPass> Passes,
    ImmutableArray<(SimulatedObject Body, State<Gcrf> State)> Truth
)
{
    /// <summary>In time order.</summary>
    public IEnumerable<Observation> Observations =>
        Passes.SelectMany(pass => pass.Observations).OrderBy(observation => observation.Time);
}

/// <summary>
/// Plays a scenario. Objects are propagated side by side on all cores, and the result does not depend on how many there
/// are.
/// </summary>
public sealed class Simulator
{
    private readonly SimulatedObject[] _catalogued;

    /// <exception cref="ScenarioException">The scenario's parts do not fit together.</exception>
    public Simulator(Scenario scenario)
    {
        Epoch start = scenario.Start ?? DefaultStart(scenario.Catalog ?? []);

        // The whole gravity field, tides, relativity and a perturbed atmosphere: more than a filter takes unless its
        // sensors can feel it, and weather that it cannot know.
        var air = new PerturbedAtmosphere(
            new DensityTable(new([], scenario.Weather)),
            scenario.DensitySpread,
            new(scenario.Seed, "air")
        );
        var world = new ForceModel(Earth.Nominal, GravityField.Egm96, air)
        {
            TidesAndRelativity = true,
            Tolerance = 1e-3,
        };
        Stage = new(
            scenario,
            start,
            scenario.Parts.Aggregate(world, (shaped, part) => part.Shape(shaped, scenario, start))
        );

        List<Prior> unusable = [];
        List<SimulatedObject> objects = scenario.Crowd.Gather(scenario, start, Stage.World, unusable.Add);
        foreach (ScenarioPart part in scenario.Parts)
        {
            part.Populate(objects, Stage);
        }

        Objects = [.. objects.OrderBy(body => body.Name, StringComparer.Ordinal)];
        Unusable = [.. unusable];
        _catalogued = [.. Objects.Where(body => body.Catalogued)];
        Priors = [.. _catalogued.Select(body => scenario.Priors.Of(body, Stage.Random("prior", body.Name)))];
        Stations =
        [
            .. scenario
                .Sensors.SelectMany(sensor => new[] { sensor.Station, sensor.Transmitter })
                .OfType<Station>()
                .DistinctBy(station => station.Name),
        ];
    }

    internal Stage Stage { get; }

    /// <summary>In order of their names.</summary>
    public ImmutableArray<SimulatedObject> Objects { get; }

    /// <summary>The catalogue's entries that were passed over because they had decayed by the start.</summary>
    internal ImmutableArray<Prior> Unusable { get; }

    public ImmutableArray<Station> Stations { get; }

    /// <summary>The simulated catalogue, at the start.</summary>
    public ImmutableArray<Prior> Priors { get; }

    /// <summary>Told the share of the objects that is done, in each round over them.</summary>
    public IProgress<double>? Progress { get; init; }

    public CancellationToken Cancel { get; init; }

    /// <summary>Propagates one object, and observes it without regard to tasking or faults.</summary>
    internal ObjectHistory Observe(SimulatedObject body)
    {
        var path = Trajectory.Of(body, Stage.World, Stage.End);
        IEnumerable<Sensor> watching = Stage.Scenario.Sensors.Where(sensor => sensor.Watches(body));
        return new(
            body,
            path,
            [.. watching.SelectMany(sensor => Observe(body, path, sensor)).OrderBy(pass => pass.Start)]
        );
    }

    /// <summary>Every pass that could be taken, as a planner sees it.</summary>
    internal ImmutableArray<Opportunity> Survey() =>
        [.. Map(Objects, body => Offers(Observe(body)).ToArray()).SelectMany(offers => offers)];

    public Simulated Run()
    {
        HashSet<(string, string, int)> tasked = ChooseTaskedPasses();
        var results = Map(Objects, body =>
        {
            ObjectHistory history = Observe(body);
            return (Body: body, Passes: Sent(history, tasked), Final: history.Path.At(Stage.End));
        });
        IEnumerable<SimulatedPass> passes = results
            .SelectMany(result => result.Passes)
            .OrderBy(pass => pass.Start)
            .Select((pass, i) => Named(pass, $"T{i + 1:D6}"));
        var inOrbit = results.Where(result => result.Final is not null);
        return new(this, [.. passes], [.. inOrbit.Select(result => (result.Body, result.Final!.Value))]);
    }

    /// <summary>Works on items side by side, with progress, and keeps their order.</summary>
    internal TResult[] Map<TItem, TResult>(IReadOnlyList<TItem> items, Func<TItem, TResult> work)
    {
        var results = new TResult[items.Count];
        int done = 0;
        Parallel.For(
            0,
            items.Count,
            new ParallelOptions { CancellationToken = Cancel, MaxDegreeOfParallelism = Environment.ProcessorCount },
            i =>
            {
                results[i] = work(items[i]);
                Progress?.Report((double)Interlocked.Increment(ref done) / items.Count);
            }
        );
        return results;
    }

    /// <summary>Every light curve is kept, however few passes a day the network takes.</summary>
    private static bool HasCurve(SimulatedPass pass) =>
        pass.Observations.Any(observation => observation.Magnitude is not null);

    private static SimulatedPass Named(SimulatedPass pass, string track) =>
        pass.Sensor is ScanningRadar
            ? pass
            : pass with
            {
                Observations = [.. pass.Observations.Select(o => o with { Track = track })],
            };

    private static Epoch DefaultStart(IEnumerable<CatalogEntry> catalog)
    {
        Epoch[] epochs = [.. catalog.Select(entry => entry.Prior.State?.Epoch).OfType<Epoch>().Order()];
        if (epochs.Length == 0)
        {
            return Epoch.Parse("2019-07-26");
        }

        Epoch justBeforeMedian = epochs[epochs.Length / 2] - 1e-9;
        return Epoch.StartOfUtcDay(justBeforeMedian.In(TimeScale.Utc).ModifiedJulianDay + 1);
    }

    private IEnumerable<SimulatedPass> Observe(SimulatedObject body, Trajectory path, Sensor sensor)
    {
        var search = new WindowSearch(sensor, path, Stage.World.Earth);
        foreach (var (i, window) in search.Between(body.State.Epoch, Stage.End).Index())
        {
            var target = new Target(body, path, Stage, Stage.Random("pass", body.Name, sensor.Station.Name, $"{i}"));
            ImmutableArray<Observation> observations = [.. sensor.Observe(target, window)];
            if (!observations.IsEmpty)
            {
                yield return new(body, sensor, i, observations);
            }
        }
    }

    /// <summary>The object, station and index of each pass that a tasked station chooses.</summary>
    private HashSet<(string, string, int)> ChooseTaskedPasses()
    {
        Sensor[] tasked = [.. Stage.Scenario.Sensors.Where(sensor => sensor.Tasking is not null)];
        ImmutableArray<Opportunity> offers = tasked.Length > 0 ? Survey() : [];
        return [.. tasked.SelectMany(Choose).Select(offer => (offer.Object, offer.Sensor.Station.Name, offer.Index))];

        List<Opportunity> Choose(Sensor sensor) =>
            Scheduler.Choose(
                offers.Where(offer => ReferenceEquals(offer.Sensor, sensor)),
                sensor.Tasking!,
                Priors,
                Stage
            );
    }

    /// <summary>The passes of one object that are taken, as they reach the log.</summary>
    private SimulatedPass[] Sent(ObjectHistory history, HashSet<(string, string, int)> tasked)
    {
        string name = history.Body.Name;
        IEnumerable<SimulatedPass> untasked = history.Passes.Where(pass => pass.Sensor.Tasking is null);
        IEnumerable<SimulatedPass> taken = Thin([
                .. untasked.Where(pass => pass.Sensor is not ScanningRadar && !HasCurve(pass)),
            ])
            .Concat(untasked.Where(HasCurve))
            .Concat(history.Passes.Where(pass => tasked.Contains((name, pass.Sensor.Station.Name, pass.Index))));
        return
        [
            .. taken.Select(Reported).Select(WithFaults),
            .. history.Passes.Where(pass => pass.Sensor is ScanningRadar).Select(Reported),
        ];

        SimulatedPass WithFaults(SimulatedPass pass) =>
            Stage.Scenario.Faults.Apply(
                pass,
                _catalogued,
                Stage.Random("faults", name, pass.Sensor.Station.Name, $"{pass.Index}")
            );
    }

    private SimulatedPass Reported(SimulatedPass pass) =>
        pass with
        {
            Observations =
            [
                .. pass.Observations.Select(taken =>
                    Stage.Scenario.Parts.Aggregate(taken, (sofar, part) => part.Report(sofar, pass.Sensor, Stage))
                ),
            ],
        };

    private IEnumerable<Opportunity> Offers(ObjectHistory history)
    {
        foreach (SimulatedPass pass in history.Passes)
        {
            State<Gcrf> middle = history.Path.At(pass.Start + (pass.End - pass.Start) / 2)
                ?? history.Path.At(pass.Start)!.Value;
            yield return new(
                history.Body.Name,
                pass.Sensor,
                pass.Index,
                pass.Start,
                pass.End,
                Aim(pass.Start),
                Aim(pass.End),
                pass.Observations.Length,
                middle
            );

            Pointing Aim(Epoch time) =>
                Pointing.At(
                    Site.Of(pass.Sensor.Station, Stage.World.Earth.At(time)),
                    history.Path.At(time)!.Value.Position
                );
        }
    }

    /// <summary>
    /// As many passes as the network spends on one object, spread evenly over those that it could take.
    /// </summary>
    private IEnumerable<SimulatedPass> Thin(SimulatedPass[] passes)
    {
        double allowed = Stage.Scenario.PassesPerDay * Stage.Scenario.Duration / Day ?? double.MaxValue;
        int most = (int)Math.Min(passes.Length, Math.Ceiling(allowed));
        return Enumerable.Range(0, most).Select(i => passes[(int)((i + 0.5) * passes.Length / most)]);
    }
}
