using Fusion.Simulation;

namespace Fusion.Formats;

/// <summary>A true atmosphere of another shape, and storms.</summary>
internal sealed class WeatherSections : ISectionReader
{
    public IEnumerable<string> Kinds => ["atmosphere", "storm"];

    public Scenario Read(ScenarioSection s, Scenario scenario) =>
        scenario with
        {
            Parts = scenario.Parts.Add(
                s.Kind == "storm"
                    ? new Storm(
                        s.Required("after_hours", 0, 1e4) * 3600,
                        (s.Number("hours", 0, 1e4) ?? 24) * 3600,
                        s.Number("factor", 0.1, 10) ?? 1.8
                    )
                    : new OtherShape(
                        s.Number("level", -2, 2) ?? 0,
                        s.Number("bulge", -1, 1) ?? 0,
                        s.Number("poles", -1, 1) ?? 0,
                        s.Number("rise", -0.3, 0.3) ?? 0
                    )
            ),
        };
}
