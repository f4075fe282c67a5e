namespace Fusion.Simulation;

/// <summary>One object on a given orbit. It is always propagated numerically.</summary>
/// <param name="Body">All but its state.</param>
/// <param name="Orbit">Osculating, at the start.</param>
internal sealed record NamedObject(SimulatedObject Body, Equinoctial Orbit, Origin Origin) : ScenarioPart
{
    public override void Populate(List<SimulatedObject> objects, Stage stage)
    {
        if (objects.Exists(other => other.Name == Body.Name))
        {
            throw new ScenarioException(Origin, $"there is already an object {Body.Name}");
        }

        objects.Add(Body with { State = Orbit.ToState(stage.Start) });
    }
}

/// <summary>One <see cref="Burn"/> of one object.</summary>
/// <param name="After">Seconds from the start.</param>
internal sealed record PlannedBurn(string Object, double After, Vector3d DeltaV, double Duration, Origin Origin)
    : ScenarioPart
{
    public override void Populate(List<SimulatedObject> objects, Stage stage)
    {
        int index = objects.FindIndex(body => body.Name == Object);
        string? fault =
            index < 0 ? $"there is no object {Object}; a named one must stand above its manoeuvres"
            : objects[index].Elements is not null
                ? "an object that follows SGP4 cannot manoeuvre; use truth = numerical"
            : After >= stage.Scenario.Duration ? "the manoeuvre comes after the scenario's end"
            : null;
        SimulatedObject body = fault is null ? objects[index] : throw new ScenarioException(Origin, fault);
        objects[index] = body with { Burns = body.Burns.Add(new(stage.Start + After, DeltaV, Duration)) };
    }
}

/// <summary>
/// One burn each, forward or backward along the orbit, of objects picked at random, in the middle three fifths of the
/// span.
/// </summary>
/// <param name="DeltaV">The sizes are log-uniform between these, in m/s.</param>
internal sealed record RandomBurns(int Count, (double Least, double Most) DeltaV, double Duration, Origin Origin)
    : ScenarioPart
{
    public override void Populate(List<SimulatedObject> objects, Stage stage)
    {
        if (stage.Scenario.Sgp4Truth)
        {
            throw new ScenarioException(Origin, "objects that follow SGP4 cannot manoeuvre; use truth = numerical");
        }

        // Debris has no engine, so it is picked last.
        int[] picked = Enumerable
            .Range(0, objects.Count)
            .Where(i => objects[i] is { Catalogued: true, Burns.IsEmpty: true })
            .OrderBy(i => objects[i].Class == "debris")
            .ThenBy(i => stage.Random("mover", objects[i].Name).Uniform())
            .Take(Count)
            .ToArray();
        foreach (int index in picked)
        {
            RandomStream draws = stage.Random("burn", objects[index].Name);
            double size = DeltaV.Least * Math.Pow(DeltaV.Most / DeltaV.Least, draws.Uniform());
            double after = Math.Round(stage.Scenario.Duration * draws.Uniform(0.2, 0.8));
            objects[index] = objects[index] with
            {
                Burns = [new(stage.Start + after, new(0, draws.Chance(0.5) ? size : -size, 0), Duration)],
            };
        }
    }
}
