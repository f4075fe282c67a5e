using Fusion.Simulation;

namespace Fusion.Formats;

/// <summary>Objects that are aimed to pass close by others.</summary>
internal sealed class NearMissSections : ISectionReader
{
    private const double MostHours = 24 * 30;

    public IEnumerable<string> Kinds => ["near-miss"];

    public Scenario Read(ScenarioSection section, Scenario scenario)
    {
        var body = new SimulatedObject(section.Name, default)
        {
            Ballistic = section.Number("ballistic_m2_kg", 0, 50) ?? 0.02,
            Srp = section.Number("srp_m2_kg", 0, 50) ?? 0.012,
            Class = section.Choice("class", "active", "derelict", "debris") ?? "",
        };
        var part = new PlannedNearMiss(
            body,
            section.Text("target") ?? throw section.Refuse("[near-miss] needs target"),
            3600 * section.Required("after_hours", 0.01, MostHours),
            section.Required("miss_m", -100e3, 100e3),
            section.Angle("crossing_deg", -179, 179) ?? Math.PI / 2,
            section.Origin
        );
        return scenario with { Parts = scenario.Parts.Add(part) };
    }
}
