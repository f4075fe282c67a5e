using Fusion.Clouds;
using Fusion.Simulation;

namespace Fusion.Formats;

/// <summary>A scenario's breakups and scanning radars.</summary>
internal sealed class CloudSections : ISectionReader
{
    public IEnumerable<string> Kinds => ["breakup", "scanner"];

    public Scenario Read(ScenarioSection section, Scenario scenario)
    {
        if (section.Kind == "breakup")
        {
            return scenario with { Parts = scenario.Parts.Add(Breakup(section)) };
        }

        scenario = BaseSensorSections.Add(section, scenario, Scanner(section));
        return scenario.Sensors[^1].Tasking is null
            ? scenario
            : throw section.Refuse("a scanning radar sees all at once, and takes no tasking");
    }

    private static PlannedBreakup Breakup(ScenarioSection s)
    {
        var parent = new Parent(
            s.Number("mass_kg", 1, 1e6) ?? 1500,
            s.Number("length_m", 0.1, 100) ?? 4,
            s.Choice("kind", "upper-stage", "spacecraft") == "spacecraft"
                ? ParentKind.Spacecraft
                : ParentKind.UpperStage
        );
        double speed = s.Number("impact_speed_m_s", 100, 20e3) ?? 10e3;
        return new(
            s.Name,
            Math.Round(3600 * s.Required("after_hours", 0, 24 * 366)),
            parent,
            s.Number("smallest_m", 0.01, 10) ?? 0.1,
            s.Origin
        )
        {
            Impact = s.Number("impact_mass_kg", 0.001, 1e6) is { } mass ? (mass, speed) : null,
        };
    }

    private static ScanningRadar Scanner(ScenarioSection s)
    {
        var radar = new ScanningRadar(
            new Station(s.Name, BaseSensorSections.Place(s, null))
            {
                RangeSigma = s.Number("range_sigma_m", 1e-3, 1e5) ?? 15,
                AngleSigma = s.Angle("angle_sigma_deg", 1e-6, 10) ?? 0.015 * Constants.Degree,
            }
        );
        return radar with
        {
            MinElevation = 15 * Constants.Degree,
            Period = s.Whole("scan_s", 1, 3600) ?? radar.Period,
            MaxRange = s.Number("max_range_km", 1, 1e6) * 1000 ?? radar.MaxRange,
            Detection = s.Number("detection", 0, 1) ?? radar.Detection,
            Clutter = s.Number("clutter", 0, 1) ?? radar.Clutter,
            ReportsCatalogued = s.Choice("catalogued", "reported", "dropped") != "dropped",
        };
    }
}
