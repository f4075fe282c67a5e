using Fusion.Characterization;

namespace Fusion.Simulation;

/// <summary>What an object looks like, and how it is turned, from some time on.</summary>
/// <param name="Mode">An attitude's name, or <see cref="Tumbling"/>.</param>
internal sealed record Appearance(Epoch From, Solid Solid, IAttitude Attitude, string Mode)
{
    public const string Tumbling = "tumble";

    /// <summary>
    /// A body that is let go with an attitude's spin, but about an axis that leans from body z toward x, and then turns
    /// freely.
    /// </summary>
    public static Appearance Tumbler(Epoch from, Solid solid, Attitude spin, double lean)
    {
        Rotation axes = spin.Axes(new(new(from, default, default), default, default, 0));
        return new(
            from,
            solid,
            new Tumble(
                solid.Inertia,
                from,
                axes,
                Math.Tau / spin.Period * new Vector3d(Math.Sin(lean), 0, Math.Cos(lean))
            ),
            Tumbling
        );
    }

    /// <summary>
    /// The magnitude with no noise, under the last of some appearances that has begun; null if none has.
    /// </summary>
    public static double? Magnitude(IEnumerable<Appearance> appearances, Epoch reception, in Lighting lighting) =>
        appearances.LastOrDefault(appearance => appearance.From <= reception) is { } now
            ? now.Solid.Reflect(now.Attitude.Axes(lighting), lighting).Magnitude
            : null;
}

/// <summary>Gives a named object a body and an attitude, from some time on. A later one is a change.</summary>
/// <param name="After">Seconds from the start.</param>
/// <param name="Solid">Null to keep the body that it has.</param>
/// <param name="Lean">For a free tumble: see <see cref="Appearance.Tumbler"/>.</param>
internal sealed record PlannedAppearance(
    string Object,
    double After,
    Solid? Solid,
    Attitude Attitude,
    double? Lean,
    Origin Origin
) : ScenarioPart
{
    public override void Populate(List<SimulatedObject> objects, Stage stage)
    {
        int index = objects.FindIndex(body => body.Name == Object);
        if (index < 0)
        {
            throw new ScenarioException(Origin, $"there is no object {Object}; a named one must stand above its looks");
        }

        ImmutableArray<Appearance> appearances = objects[index].Appearances;
        Epoch from = stage.Start + After;
        if (appearances.Any(appearance => appearance.From >= from))
        {
            throw new ScenarioException(Origin, "an object's looks must be in order of time");
        }

        Solid solid = Solid
            ?? appearances.LastOrDefault()?.Solid
            ?? throw new ScenarioException(Origin, "an object's first look needs a shape");
        Attitude attitude = Attitude with { Epoch = stage.Start };
        objects[index] = objects[index] with
        {
            Appearances = appearances.Add(
                Lean is { } lean
                    ? Appearance.Tumbler(from, solid, attitude, lean)
                    : new(from, solid, attitude, attitude.ModeName)
            ),
        };
    }
}

/// <summary>
/// Gives bodies to objects picked at random. Equal shares point at the Earth, point at the Sun, spin, tumble, and start
/// to spin in the middle three fifths of the span.
/// </summary>
internal sealed record RandomAppearances(int Count) : ScenarioPart
{
    public override void Populate(List<SimulatedObject> objects, Stage stage)
    {
        // High objects are the ones that telescopes see in sunlight for longest.
        int[] picked = Enumerable
            .Range(0, objects.Count)
            .Where(i => objects[i] is { Catalogued: true, Appearances.IsEmpty: true })
            .OrderBy(i => objects[i].State.Position.Length < EarthRadius + 800e3)
            .ThenBy(i => stage.Random("lit", objects[i].Name).Uniform())
            .Take(Count)
            .ToArray();
        foreach (var (turn, index) in picked.Index())
        {
            RandomStream draws = stage.Random("guise", objects[index].Name);
            var surface = new Surface(draws.Uniform(0.1, 0.5), draws.Uniform(0.05, 0.4));
            Solid solid = draws.Chance(0.5)
                ? new(
                    Characterization.Shape.Cuboid,
                    draws.Uniform(1, 4),
                    draws.Uniform(1, 3),
                    draws.Uniform(1, 4),
                    surface
                )
                : new(Characterization.Shape.HexagonalPrism, draws.Uniform(0.5, 2), 0, draws.Uniform(1, 5), surface);
            var spin = new Attitude(AttitudeMode.Spin)
            {
                Axis = Vector3d.FromSpherical(draws.Uniform(0, Math.Tau), Math.Asin(draws.Within(1))),
                Period = draws.Uniform(8, 60),
                Phase = draws.Uniform(0, Math.Tau),
                Epoch = stage.Start,
            };
            Appearance Held(Attitude attitude, double after = 0) =>
                new(stage.Start + after, solid, attitude, attitude.ModeName);
            objects[index] = objects[index] with
            {
                Appearances = (turn % 5) switch
                {
                    0 => [Held(new(AttitudeMode.Nadir))],
                    1 => [Held(new(AttitudeMode.Sun))],
                    2 => [Held(spin)],
                    3 => [Appearance.Tumbler(stage.Start, solid, spin, draws.Uniform(0.2, 1.2))],
                    _ =>
                    [
                        Held(new(AttitudeMode.Nadir)),
                        Held(spin, Math.Round(stage.Scenario.Duration * draws.Uniform(0.2, 0.8))),
                    ],
                },
            };
        }
    }
}
