namespace Fusion.Simulation;

/// <summary>An object whose orbit is made to cross another's close by, perhaps after the scenario's end.</summary>
/// <param name="Body">All but its state.</param>
/// <param name="After">Seconds from the start.</param>
/// <param name="Miss">How far above the target it passes, in metres.</param>
/// <param name="Crossing">The angle between the two velocities.</param>
internal sealed record PlannedNearMiss(
    SimulatedObject Body,
    string Target,
    double After,
    double Miss,
    double Crossing,
    Origin Origin
) : ScenarioPart
{
    public override void Populate(List<SimulatedObject> objects, Stage stage)
    {
        if (objects.Exists(other => other.Name == Body.Name))
        {
            throw new ScenarioException(Origin, $"there is already an object {Body.Name}");
        }

        SimulatedObject target = objects.Find(other => other.Name == Target)
            ?? throw new ScenarioException(Origin, $"there is no object {Target}; it must stand above its near miss");
        Epoch time = stage.Start + After;
        State<Gcrf> there = Trajectory.Of(target, stage.World, time).At(time)
            ?? throw new ScenarioException(Origin, $"{Target} is gone before its near miss");

        // The same speed, turned about the vertical.
        Rotation axes = Rotation.OrbitFrame(there.Position, there.Velocity);
        Vector3d velocity = axes.Undo(Rotation.AboutX(-Crossing) * (axes * there.Velocity));
        var passing = new Body(there.Position + Miss * axes.X, velocity, Body.Ballistic, Body.Srp);
        State<Gcrf> start = Flight.Propagate(stage.World, time, passing, stage.Start)
            ?? throw new ScenarioException(Origin, "no orbit leads to that near miss");
        objects.Add(Body with { State = start });
    }
}
