using Fusion.Population;

namespace Fusion.Cli;

/// <summary>Every parameter of a population's <see cref="PopulationScenario"/>.</summary>
internal sealed class ScenarioOptions
{
    private static readonly PopulationScenario Usual = new();

    private readonly Option<string> _launches = new("--launches")
    {
        Description = "Satellites launched a year into each shell.",
        HelpName = "FILE",
    };
    private readonly Option<string> _air = new("--atmosphere")
    {
        Description = "The air's density by month and height. Default: a static exponential atmosphere.",
        HelpName = "FILE",
    };
    private readonly Option<string> _shells = new("--shells")
    {
        Description = "The shells, in km. Default: those of the counts, or 200:2000:50.",
        HelpName = "LOW:HIGH:STEP",
    };

    private readonly (Option<double> Option, Func<PopulationScenario, double, PopulationScenario> Set)[] _numbers =
    [
        (
            Bounded.Number("--lifetime", "The years for which a satellite is active.", Usual.Lifetime, 0.1, 1000),
            (s, x) => s with { Lifetime = x }
        ),
        (
            Bounded.Number(
                "--disposal",
                "The share of satellites removed at the end of their life.",
                Usual.Disposal,
                0,
                1
            ),
            (s, x) => s with { Disposal = x }
        ),
        (
            Bounded.Number(
                "--avoidance",
                "The share of collisions with derelicts and debris that a satellite avoids.",
                Usual.Avoidance,
                0,
                1
            ),
            (s, x) => s with { Avoidance = x }
        ),
        (
            Bounded.Number(
                "--mutual-avoidance",
                "The share of collisions between active satellites that are avoided.",
                Usual.MutualAvoidance,
                0,
                1
            ),
            (s, x) => s with { MutualAvoidance = x }
        ),
        (
            Bounded.Number(
                "--disabling",
                "Disabling hits by small debris for each lethal one (source-sink model only).",
                Usual.Disabling,
                0,
                100
            ),
            (s, x) => s with { Disabling = x }
        ),
        (
            Bounded.Number("--impact-speed", "In km/s (source-sink model only).", Usual.ImpactSpeed / 1000, 0.01, 20),
            (s, x) => s with { ImpactSpeed = 1000 * x }
        ),
        (
            Bounded.Number(
                "--fragment-size",
                "The smallest fragment that counts, in m.",
                Usual.FragmentSize,
                0.01,
                100
            ),
            (s, x) => s with { FragmentSize = x }
        ),
        (Bounded.Number("--drag-coefficient", "Cd.", Usual.DragCoefficient, 0, 100), (s, x) =>
            s with
            {
                DragCoefficient = x,
            }
        ),
        (Bounded.Number("--satellite-mass", "In kg.", Usual.Satellite.Mass, 0.001, 1e6), (s, x) =>
            s with
            {
                Satellite = s.Satellite with { Mass = x },
            }
        ),
        (Bounded.Number("--satellite-radius", "For collisions, in m.", Usual.Satellite.Radius, 0.001, 100), (s, x) =>
            s with
            {
                Satellite = s.Satellite with { Radius = x },
            }
        ),
        (Bounded.Number("--satellite-area", "For drag, in m².", Usual.Satellite.Area, 0, 1e4), (s, x) =>
            s with
            {
                Satellite = s.Satellite with { Area = x },
            }
        ),
        (Bounded.Number("--debris-mass", "In kg.", Usual.Debris.Mass, 0.001, 1e6), (s, x) =>
            s with
            {
                Debris = s.Debris with { Mass = x },
            }
        ),
        (Bounded.Number("--debris-radius", "For collisions, in m.", Usual.Debris.Radius, 0.001, 100), (s, x) =>
            s with
            {
                Debris = s.Debris with { Radius = x },
            }
        ),
        (Bounded.Number("--debris-area", "For drag, in m².", Usual.Debris.Area, 0, 1e4), (s, x) =>
            s with
            {
                Debris = s.Debris with { Area = x },
            }
        ),
    ];

    public IEnumerable<Option> All => [_launches, _air, _shells, .. _numbers.Select(number => number.Option)];

    /// <param name="source">The shells of the input.</param>
    /// <param name="start">The run goes from the start of this year to the start of <paramref name="end"/>.</param>
    public PopulationScenario Read(ParseResult parsed, Shells source, int start, int end, Terminal terminal)
    {
        PopulationScenario scenario = _numbers.Aggregate(Usual, (so, number) =>
            number.Set(so, parsed.GetValue(number.Option))
        );
        scenario = scenario with
        {
            Shells = parsed.GetValue(_shells) is { } text
                ? Fields.Essential(new(_shells.Name, 0), () => ParseShells(text))
                : source,
        };
        if (parsed.GetValue(_launches) is { } launches)
        {
            scenario = scenario with
            {
                Launches = ScenarioTables.ReadLaunches(InputFile.FromPath(launches), source, scenario.Shells),
            };
        }

        if (parsed.GetValue(_air) is not { } path)
        {
            return scenario;
        }

        AirHistory air = ScenarioTables.ReadAir(InputFile.FromPath(path));
        if (air.FirstMonth > AirHistory.Month(start, 1))
        {
            terminal.Notice(
                $"{path}: the atmosphere table begins late, in {ScenarioTables.MonthName(air.FirstMonth)}; its mean density stands in from {start} until then"
            );
        }

        if (air.FirstMonth + air.MonthCount < AirHistory.Month(end, 1))
        {
            terminal.Notice(
                $"{path}: the atmosphere table ends early, in {ScenarioTables.MonthName(air.FirstMonth + air.MonthCount - 1)}; its mean density stands in from then until {end}"
            );
        }

        return scenario with
        {
            Air = air,
        };
    }

    private static Shells ParseShells(string text) =>
        text.Split(':').Select(part => 1000 * Fields.Number(part, "a height")).ToArray()
            is [>= 100e3 and var low, <= 1e8 and var high, >= 1e3 and var step]
        && Math.Round((high - low) / step, 6) is >= 1 and <= CountsTable.MostShells and var count
        && double.IsInteger(count)
            ? new(low, step, (int)count)
            : throw new FormatException(
                $"give LOW:HIGH:STEP in km, such as 200:2000:50, for 1 to {CountsTable.MostShells} whole shells, at least 1 km thick and 100 km high"
            );
}
