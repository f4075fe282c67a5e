namespace Fusion.Simulation;

/// <summary>One object of a real catalogue: a state, or better the element set that it came from.</summary>
public sealed record CatalogEntry(Prior Prior, ElementSet? Elements = null);

/// <summary>
/// The unnamed objects of a scenario: taken from a catalogue if there is one, and else drawn at random.
/// </summary>
public sealed record Crowd
{
    private const int DefaultDrawn = 1000;
    private const int FirstNumber = 90001;

    /// <summary>Null for the whole catalogue, or 1,000 at random.</summary>
    public int? Count { get; init; }

    /// <summary>
    /// The least perigee and greatest apogee, in metres. By default a catalogue's objects under 2,000 km, or 400 to
    /// 1,400 km at random.
    /// </summary>
    public (double Least, double Most)? Altitude { get; init; }

    /// <summary>By default any in a catalogue, or 45° to 101° at random.</summary>
    public (double Least, double Most)? Inclination { get; init; }

    /// <summary>How many of them the simulated catalogue leaves out.</summary>
    public int Uncatalogued { get; init; }

    /// <param name="unusable">Told of each catalogue entry that has no orbit at the start.</param>
    internal List<SimulatedObject> Gather(Scenario scenario, Epoch start, ForceModel world, Action<Prior> unusable)
    {
        IEnumerable<SimulatedObject?> candidates = scenario.Catalog is { } catalog
            ? Shuffled(catalog, scenario.Seed).Select(entry => Take(entry, scenario, start, world, unusable))
            : Enumerable
                .Range(FirstNumber, Count ?? DefaultDrawn)
                .Select(number => Draw($"{number}", scenario, start, world.Earth));
        return
        [
            .. candidates
                .OfType<SimulatedObject>()
                .Take(Count ?? int.MaxValue)
                .Select((body, i) => body with { Catalogued = i >= Uncatalogued }),
        ];
    }

    /// <summary>
    /// Catalogues hold no sizes, so the cross-section is log-normal with a sigma of 5 dB, and the area for each
    /// kilogram within a factor of two.
    /// </summary>
    private static SimulatedObject Furnish(SimulatedObject body, RandomStream draws)
    {
        var (crossSection, ballistic) = body.Class switch
        {
            "debris" => (0.03, 0.1),
            "derelict" => (5, 0.02),
            _ => (1, 0.02),
        };
        ballistic = draws.LogNormal(ballistic, 0.7);
        return body with
        {
            CrossSection = draws.LogNormal(crossSection, 0.5 * Math.Log(10)),
            Ballistic = ballistic,
            Srp = 0.6 * ballistic,
        };
    }

    /// <summary>The newest entry of each object, in an order in which the first few are a fair sample.</summary>
    private IEnumerable<CatalogEntry> Shuffled(IEnumerable<CatalogEntry> catalog, long seed) =>
        catalog
            .Where(entry => entry.Prior.State is not null)
            .GroupBy(entry => entry.Prior.Object)
            .Select(entries => entries.MaxBy(entry => entry.Prior.State!.Value.Epoch)!)
            .Where(entry => Admits(entry.Prior.State!.Value))
            .OrderBy(entry => new RandomStream(seed, "sample", entry.Prior.Object).Uniform());

    private bool Admits(State<Gcrf> state)
    {
        Equinoctial orbit = Chart.For(state.Position, state.Velocity).Elements(state);
        double tilt = state.Position.Cross(state.Velocity).AngleTo(Vector3d.UnitZ);
        var ((lowest, highest), (least, most)) = (Altitude ?? (0, 2000e3), Inclination ?? (0, Math.PI));
        return orbit.PerigeeRadius - EarthRadius >= lowest
            && orbit.ApogeeRadius - EarthRadius <= highest
            && tilt >= least
            && tilt <= most;
    }

    private static SimulatedObject? Take(
        CatalogEntry entry,
        Scenario scenario,
        Epoch start,
        ForceModel world,
        Action<Prior> unusable
    )
    {
        Prior prior = entry.Prior;
        State<Gcrf> known = entry.Prior.State!.Value;
        State<Gcrf>? found = entry.Elements is { } elements
            ? new Sgp4(elements).At(start)?.To<Gcrf>(world.Earth)
            : Flight.Propagate(
                world,
                known.Epoch,
                new(known.Position, known.Velocity, prior.Ballistic ?? 0, prior.Srp ?? 0),
                start
            );
        if (
            found is not { } state
            || Chart.For(state.Position, state.Velocity).Elements(state)
                is not { IsBound: true, PerigeeRadius: > EarthRadius + Flight.Reentry }
        )
        {
            unusable(prior);
            return null;
        }

        SimulatedObject body = Furnish(
            new(prior.Object, state) { Class = prior.Class, Elements = scenario.Sgp4Truth ? entry.Elements : null },
            new(scenario.Seed, "body", prior.Object)
        );
        return body with
        {
            Ballistic = Math.Clamp(prior.Ballistic ?? body.Ballistic, 0, 1),
            Srp = prior.Srp ?? body.Srp,
        };
    }

    private SimulatedObject? Draw(string name, Scenario scenario, Epoch start, Earth earth)
    {
        var draws = new RandomStream(scenario.Seed, "body", name);
        var ((lowest, highest), (least, most)) = (
            Altitude ?? (400e3, 1400e3),
            Inclination ?? (45 * Degree, 101 * Degree)
        );
        double height = draws.Uniform(lowest, highest);
        double a = EarthRadius + height;
        double e = draws.Uniform() * Math.Min(0.02, Math.Min(height - lowest, highest - height) / a);
        var elements = new ElementSet(
            start,
            Equinoctial.MeanMotion(a),
            e,
            draws.Uniform(least, most),
            draws.Within(Math.PI),
            draws.Within(Math.PI),
            draws.Within(Math.PI),
            0
        );
        if (new Sgp4(elements).At(start)?.To<Gcrf>(earth) is not { } state)
        {
            return null;
        }

        SimulatedObject body = Furnish(
            new(name, state)
            {
                Class = draws.Uniform() switch
                {
                    < 0.6 => "debris",
                    < 0.8 => "derelict",
                    _ => "active",
                },
            },
            draws
        );
        return scenario.Sgp4Truth
            ? body with
            {
                Elements = elements with { BStar = body.Ballistic / ElementSetPrior.BallisticPerBStar(height) },
            }
            : body;
    }
}
