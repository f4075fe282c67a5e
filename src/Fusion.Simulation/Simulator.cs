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
/// Plays a scenario. Objects are flown side by side on all cores, and the result does not depend on how many there are.
/// </summary>
public sealed class Simulator
{
    private readonly SimulatedObject[] _catalogued;

    /// <exception cref="ScenarioException">The scenario's parts do not fit together.</exception>
    public Simulator(Scenario scenario)
    {
        Epoch[] epochs =
        [
            .. (scenario.Catalog ?? []).Select(entry => entry.Prior.State?.Epoch).OfType<Epoch>().Order(),
        ];
        Epoch start = scenario.Start
            ?? (
                epochs.Length == 0
                    ? Epoch.Parse("2019-07-26")
                    : Epoch.StartOfUtcDay((epochs[epochs.Length / 2] - 1e-9).In(TimeScale.Utc).ModifiedJulianDay + 1)
            );

        // The whole gravity field, tides, relativity and restless air: more than a filter takes unless its sensors can
        // feel it, and weather that it cannot know.
        var air = new RestlessAir(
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
        scenario.Parts.ToList().ForEach(part => part.Populate(objects, Stage));
        (Objects, Unusable) = ([.. objects.OrderBy(body => body.Name, StringComparer.Ordinal)], [.. unusable]);
        _catalogued = [.. Objects.Where(body => body.Catalogued)];
        Priors = [.. _catalogued.Select(body => scenario.Priors.Of(body, Stage.Dice("prior", body.Name)))];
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

    /// <summary>Flies one object, and observes it without regard to tasking or faults.</summary>
    internal ObjectHistory Follow(SimulatedObject body)
    {
        var path = Trajectory.Of(body, Stage.World, Stage.End);
        return new(
            body,
            path,
            [
                .. Stage
                    .Scenario.Sensors.Where(sensor => sensor.Watches(body))
                    .SelectMany(sensor =>
                        new WindowSearch(sensor, path, Stage.World.Earth)
                            .Between(body.State.Epoch, Stage.End)
                            .Select(
                                (window, i) =>
                                    new SimulatedPass(
                                        body,
                                        sensor,
                                        i,
                                        [
                                            .. sensor.Observe(
                                                new(
                                                    body,
                                                    path,
                                                    Stage,
                                                    Stage.Dice("pass", body.Name, sensor.Station.Name, $"{i}")
                                                ),
                                                window
                                            ),
                                        ]
                                    )
                            )
                    )
                    .Where(pass => !pass.Observations.IsEmpty)
                    .OrderBy(pass => pass.Start),
            ]
        );
    }

    /// <summary>Every pass that could be taken, as a planner sees it.</summary>
    internal ImmutableArray<Opportunity> Survey() =>
        [.. Map(Objects, body => Offers(Follow(body)).ToArray()).SelectMany(offers => offers)];

    public Simulated Run()
    {
        Sensor[] tasked = [.. Stage.Scenario.Sensors.Where(sensor => sensor.Tasking is not null)];
        ImmutableArray<Opportunity> offers = tasked.Length > 0 ? Survey() : [];
        HashSet<(string, string, int)> chosen =
        [
            .. tasked
                .SelectMany(sensor =>
                    Scheduler.Choose(
                        offers.Where(offer => ReferenceEquals(offer.Sensor, sensor)),
                        sensor.Tasking!,
                        Priors,
                        Stage
                    )
                )
                .Select(offer => (offer.Object, offer.Sensor.Station.Name, offer.Index)),
        ];
        var results = Map(Objects, body =>
        {
            ObjectHistory history = Follow(body);
            IEnumerable<SimulatedPass> taken = Thin([
                    .. history.Passes.Where(pass =>
                        pass.Sensor is { Tasking: null } and not ScanningRadar && !HasCurve(pass)
                    ),
                ])
                .Concat(history.Passes.Where(pass => pass.Sensor.Tasking is null && HasCurve(pass)))
                .Concat(
                    history.Passes.Where(pass => chosen.Contains((body.Name, pass.Sensor.Station.Name, pass.Index)))
                );
            SimulatedPass[] sent =
            [
                .. taken.Select(pass =>
                    Stage.Scenario.Faults.Apply(
                        pass,
                        _catalogued,
                        Stage.Dice("faults", body.Name, pass.Sensor.Station.Name, $"{pass.Index}")
                    )
                ),
            ];
            return (
                Body: body,
                Passes: sent.Concat(history.Passes.Where(pass => pass.Sensor is ScanningRadar)).ToArray(),
                Final: history.Path.At(Stage.End)
            );
        });
        IEnumerable<SimulatedPass> passes = results
            .SelectMany(result => result.Passes)
            .OrderBy(pass => pass.Start)
            .Select((pass, i) => Named(pass, $"T{i + 1:D6}"));
        return new(
            this,
            [.. passes],
            [.. results.Where(result => result.Final is not null).Select(result => (result.Body, result.Final!.Value))]
        );
    }

    /// <summary>Works on items side by side, with progress, and keeps their order.</summary>
    internal TResult[] Map<TItem, TResult>(IReadOnlyList<TItem> items, Func<TItem, TResult> work)
    {
        var (results, done) = (new TResult[items.Count], 0);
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

    private IEnumerable<Opportunity> Offers(ObjectHistory history) =>
        history.Passes.Select(pass =>
        {
            return new Opportunity(
                history.Body.Name,
                pass.Sensor,
                pass.Index,
                pass.Start,
                pass.End,
                Aim(pass.Start),
                Aim(pass.End),
                pass.Observations.Length,
                history.Path.At(pass.Start + (pass.End - pass.Start) / 2) ?? history.Path.At(pass.Start)!.Value
            );

            Pointing Aim(Epoch time) =>
                Pointing.At(
                    Site.Of(pass.Sensor.Station, Stage.World.Earth.At(time)),
                    history.Path.At(time)!.Value.Position
                );
        });

    /// <summary>
    /// As many passes as the network spends on one object, spread evenly over those that it could take.
    /// </summary>
    private IEnumerable<SimulatedPass> Thin(SimulatedPass[] passes)
    {
        int most = (int)
            Math.Min(
                passes.Length,
                Math.Ceiling(Stage.Scenario.PassesPerDay * Stage.Scenario.Duration / Day ?? double.MaxValue)
            );
        return Enumerable.Range(0, most).Select(i => passes[(int)((i + 0.5) * passes.Length / most)]);
    }
}
