using Fusion.Population;

namespace Fusion.Cli;

/// <summary>Every parameter of a population's <see cref="PopulationScenario"/>.</summary>
internal sealed class ScenarioOptions
{
    // In metres. Nothing orbits under the first, and the other two only catch a wrong unit.
    private const double LowestShell = 100e3;
    private const double HighestShell = 1e8;
    private const double ThinnestShell = 1e3;

    private static readonly PopulationScenario Usual = new();

    private readonly Option<string> _launches = new("--launches")
    {
        Description = "Satellites launched a year into each shell.",
        HelpName = "FILE",
    };
    private readonly Option<string> _atmosphere = new("--atmosphere")
    {
        Description = "The air's density by month and height. Default: a static exponential atmosphere.",
        HelpName = "FILE",
    };
    private readonly Option<string> _shells = new("--shells")
    {
        Description = "The shells, in km. Default: those of the counts, or 200:2000:50.",
        HelpName = "LOW:HIGH:STEP",
    };

    private readonly Option<double> _lifetime = Bounded.Number(
        "--lifetime",
        "The years for which a satellite is active.",
        Usual.Lifetime,
        least: 0.1,
        most: 1000
    );
    private readonly Option<double> _disposal = Share(
        "--disposal",
        "The share of satellites removed at the end of their life.",
        Usual.Disposal
    );
    private readonly Option<double> _avoidance = Share(
        "--avoidance",
        "The share of collisions with derelicts and debris that a satellite avoids.",
        Usual.Avoidance
    );
    private readonly Option<double> _mutualAvoidance = Share(
        "--mutual-avoidance",
        "The share of collisions between active satellites that are avoided.",
        Usual.MutualAvoidance
    );
    private readonly Option<double> _disabling = Bounded.Number(
        "--disabling",
        "Disabling hits by small debris for each lethal one (source-sink model only).",
        Usual.Disabling,
        least: 0,
        most: 100
    );
    private readonly Option<double> _impactSpeed = Bounded.Number(
        "--impact-speed",
        "In km/s (source-sink model only).",
        Usual.ImpactSpeed / 1000,
        least: 0.01,
        most: 20
    );
    private readonly Option<double> _fragmentSize = Bounded.Number(
        "--fragment-size",
        "The smallest fragment that counts, in m.",
        Usual.FragmentSize,
        least: 0.01,
        most: 100
    );
    private readonly Option<double> _dragCoefficient = Bounded.Number(
        "--drag-coefficient",
        "Cd.",
        Usual.DragCoefficient,
        least: 0,
        most: 100
    );
    private readonly Option<double> _satelliteMass = Mass("--satellite-mass", Usual.Satellite.Mass);
    private readonly Option<double> _satelliteRadius = Radius("--satellite-radius", Usual.Satellite.Radius);
    private readonly Option<double> _satelliteArea = Area("--satellite-area", Usual.Satellite.Area);
    private readonly Option<double> _debrisMass = Mass("--debris-mass", Usual.Debris.Mass);
    private readonly Option<double> _debrisRadius = Radius("--debris-radius", Usual.Debris.Radius);
    private readonly Option<double> _debrisArea = Area("--debris-area", Usual.Debris.Area);

    public IEnumerable<Option> All =>
        [
            _launches,
            _atmosphere,
            _shells,
            _lifetime,
            _disposal,
            _avoidance,
            _mutualAvoidance,
            _disabling,
            _impactSpeed,
            _fragmentSize,
            _dragCoefficient,
            _satelliteMass,
            _satelliteRadius,
            _satelliteArea,
            _debrisMass,
            _debrisRadius,
            _debrisArea,
        ];

    /// <param name="source">The shells of the input.</param>
    /// <param name="start">The run goes from the start of this year to the start of <paramref name="end"/>.</param>
    public PopulationScenario Read(ParseResult parsed, Shells source, int start, int end, Terminal terminal)
    {
        Shells shells = parsed.GetValue(_shells) is { } text
            ? Fields.Essential(new(_shells.Name, 0), () => ParseShells(text))
            : source;
        return Usual with
        {
            Shells = shells,
            Launches = parsed.GetValue(_launches) is { } launches
                ? ScenarioTables.ReadLaunches(InputFile.FromPath(launches), source, shells)
                : Usual.Launches,
            Air = parsed.GetValue(_atmosphere) is { } path ? ReadAtmosphere(path, start, end, terminal) : Usual.Air,
            Lifetime = parsed.GetValue(_lifetime),
            Disposal = parsed.GetValue(_disposal),
            Avoidance = parsed.GetValue(_avoidance),
            MutualAvoidance = parsed.GetValue(_mutualAvoidance),
            Disabling = parsed.GetValue(_disabling),
            ImpactSpeed = 1000 * parsed.GetValue(_impactSpeed),
            FragmentSize = parsed.GetValue(_fragmentSize),
            DragCoefficient = parsed.GetValue(_dragCoefficient),
            Satellite = Usual.Satellite with
            {
                Mass = parsed.GetValue(_satelliteMass),
                Radius = parsed.GetValue(_satelliteRadius),
                Area = parsed.GetValue(_satelliteArea),
            },
            Debris = Usual.Debris with
            {
                Mass = parsed.GetValue(_debrisMass),
                Radius = parsed.GetValue(_debrisRadius),
                Area = parsed.GetValue(_debrisArea),
            },
        };
    }

    private static Option<double> Share(string name, string description, double usual) =>
        Bounded.Number(name, description, usual, least: 0, most: 1);

    private static Option<double> Mass(string name, double usual) =>
        Bounded.Number(name, "In kg.", usual, least: 0.001, most: 1e6);

    private static Option<double> Radius(string name, double usual) =>
        Bounded.Number(name, "For collisions, in m.", usual, least: 0.001, most: 100);

    private static Option<double> Area(string name, double usual) =>
        Bounded.Number(name, "For drag, in m².", usual, least: 0, most: 1e4);

    /// <summary>Reads the table of densities, and says which years of the run it leaves uncovered.</summary>
    private static AirHistory ReadAtmosphere(string path, int start, int end, Terminal terminal)
    {
        AirHistory atmosphere = ScenarioTables.ReadAir(InputFile.FromPath(path));
        if (atmosphere.FirstMonth > AirHistory.Month(start, 1))
        {
            terminal.Notice(
                $"{path}: the atmosphere table begins late, in {ScenarioTables.MonthName(atmosphere.FirstMonth)}; "
                    + $"its mean density stands in from {start} until then"
            );
        }

        int lastMonth = atmosphere.FirstMonth + atmosphere.MonthCount - 1;
        if (lastMonth + 1 < AirHistory.Month(end, 1))
        {
            terminal.Notice(
                $"{path}: the atmosphere table ends early, in {ScenarioTables.MonthName(lastMonth)}; "
                    + $"its mean density stands in from then until {end}"
            );
        }

        return atmosphere;
    }

    private static Shells ParseShells(string text)
    {
        double[] metres = [.. text.Split(':').Select(part => 1000 * Fields.Number(part, "a height"))];
        if (metres is [>= LowestShell and var low, <= HighestShell and var high, >= ThinnestShell and var step])
        {
            // Rounded, so that a step with a decimal fraction still gives a whole number.
            double count = Math.Round((high - low) / step, digits: 6);
            if (count is >= 1 and <= CountsTable.MostShells && double.IsInteger(count))
            {
                return new(low, step, (int)count);
            }
        }

        throw new FormatException(
            $"give LOW:HIGH:STEP in km, such as 200:2000:50, for 1 to {CountsTable.MostShells} whole shells, "
                + "at least 1 km thick and 100 km high"
        );
    }
}
