using Fusion.Clouds;

namespace Fusion.Simulation;

/// <summary>
/// An object ends, and the uncatalogued fragments of the NASA Standard Breakup Model go on from its place.
/// </summary>
/// <param name="After">Seconds from the start.</param>
/// <param name="Smallest">The least size of fragment that is simulated, in metres.</param>
internal sealed record PlannedBreakup(string Object, double After, Parent Parent, double Smallest, Origin Origin)
    : ScenarioPart
{
    private const double DragCoefficient = 2.2;
    private const double Reflectivity = 1.3;
    private const double MostFragments = 100_000;

    /// <summary>
    /// For a collision, the mass and the relative speed of what strikes it; null for an explosion. The projectile's own
    /// fragments are not propagated.
    /// </summary>
    public (double Mass, double Speed)? Impact { get; init; }

    /// <summary>What its fragments' names begin with.</summary>
    public string Prefix => Object + " piece ";

    public override void Populate(List<SimulatedObject> objects, Stage stage)
    {
        int index = objects.FindIndex(body => body.Name == Object);
        Epoch time = stage.Start + After;
        if (index < 0)
        {
            throw new ScenarioException(
                Origin,
                $"there is no object {Object}; a named one must stand above its breakup"
            );
        }

        if (After >= stage.Scenario.Duration)
        {
            throw new ScenarioException(Origin, "the breakup comes after the scenario's end");
        }

        State<Gcrf> state = Trajectory.Of(objects[index], stage.World, time).At(time)
            ?? throw new ScenarioException(Origin, $"{Object} is not in orbit at that time");
        objects[index] = objects[index] with { Until = time };
        objects.AddRange(
            Fragments(new(stage.Random("breakup", Object).Below(int.MaxValue)))
                .Select((fragment, i) => Of($"{Prefix}{i + 1:D4}", state, fragment))
                .Where(body => Chart.For(state.Position, state.Velocity).Elements(body.State).IsBound)
        );
    }

    internal static SimulatedObject Of(string name, State<Gcrf> parent, Fragment fragment) =>
        new(name, parent with { Velocity = parent.Velocity + fragment.DeltaV })
        {
            Ballistic = DragCoefficient * fragment.AreaToMass,
            Srp = Reflectivity * fragment.AreaToMass,
            CrossSection = fragment.Area,
            Class = "debris",
            Catalogued = false,
        };

    private IEnumerable<Fragment> Fragments(Random random)
    {
        if (Impact is not var (mass, speed))
        {
            return BreakupModel.Explode(Parent, Smallest, random);
        }

        if (BreakupModel.CollisionCount(Smallest, Parent.Mass, mass, speed) > MostFragments)
        {
            throw new ScenarioException(Origin, $"that is more than {MostFragments:N0} fragments; raise smallest_m");
        }

        return BreakupModel
            .Collide(Parent, new(mass, Math.Cbrt(mass / 100)), speed, Smallest, random)
            .Where(fragment => fragment.Parent == 0);
    }
}
