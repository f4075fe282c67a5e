namespace Fusion.Simulation;

/// <summary>All that decides a simulation. The same scenario gives the same bits.</summary>
public sealed record Scenario
{
    /// <summary>
    /// Null for the midnight after the catalogue's median epoch, or with no catalogue for 26 July 2019.
    /// </summary>
    public Epoch? Start { get; init; }

    /// <summary>In seconds.</summary>
    public double Duration { get; init; } = Day;

    public long Seed { get; init; } = 1;

    /// <summary>Objects that have element sets follow SGP4, and are not propagated numerically.</summary>
    public bool Sgp4Truth { get; init; }

    public SolarIndices Weather { get; init; } = SolarIndices.Moderate;

    /// <summary>The rms of the logarithm of the true density over the model's.</summary>
    public double DensitySpread { get; init; } = 0.1;

    public ImmutableArray<Sensor> Sensors { get; init; } = [];

    /// <summary>The most passes a day that the network takes of one object; null for all.</summary>
    public double? PassesPerDay { get; init; }

    public Crowd Crowd { get; init; } = new() { Count = 0 };

    /// <summary>Where the <see cref="Crowd"/> comes from; null to draw it at random.</summary>
    public IReadOnlyList<CatalogEntry>? Catalog { get; init; }

    public PriorErrors Priors { get; init; } = new();

    public Faults Faults { get; init; } = new();

    /// <summary>Applied in order.</summary>
    internal ImmutableArray<ScenarioPart> Parts { get; init; } = [];
}

/// <summary>
/// Something that a scenario adds to the plain world: named objects, manoeuvres, another atmosphere, another
/// measurement.
/// </summary>
internal abstract record ScenarioPart
{
    /// <summary>The forces of the truth.</summary>
    public virtual ForceModel Shape(ForceModel world, Scenario scenario, Epoch start) => world;

    /// <summary>Adds objects or changes them.</summary>
    /// <exception cref="ScenarioException">The part does not fit the rest of the scenario.</exception>
    public virtual void Populate(List<SimulatedObject> objects, Stage stage) { }

    /// <summary>
    /// Adds to an observation, with noise from the look's own random stream. Called from many threads.
    /// </summary>
    public virtual Observation Measure(Observation observation, in Look look) => observation;

    /// <summary>Changes an observation that was taken, as its station reports it. Called from many threads.</summary>
    public virtual Observation Report(Observation observation, Sensor sensor, Stage stage) => observation;
}

/// <summary>A scenario with its span and its world settled.</summary>
internal sealed record Stage(Scenario Scenario, Epoch Start, ForceModel World)
{
    public Epoch End => Start + Scenario.Duration;

    public RandomStream Random(params ReadOnlySpan<string> labels) => new(Scenario.Seed, labels);
}

/// <summary>A scenario that cannot be simulated.</summary>
public sealed class ScenarioException(Origin origin, string cause) : Exception(cause)
{
    public Origin Origin { get; } = origin;
}
