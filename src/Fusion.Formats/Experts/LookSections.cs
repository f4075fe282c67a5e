using Fusion.Characterization;
using Fusion.Simulation;

namespace Fusion.Formats;

/// <summary>A scenario's bodies and attitudes, and its telescopes' photometry.</summary>
internal sealed class LookSections : ISectionReader
{
    public IEnumerable<string> Kinds => ["look", "looks", "telescope"];

    public Scenario Read(ScenarioSection section, Scenario scenario) =>
        section.Kind switch
        {
            "telescope" => scenario with
            {
                Sensors = scenario.Sensors.SetItem(
                    scenario.Sensors.Length - 1,
                    Photometer(section, (Telescope)scenario.Sensors[^1])
                ),
            },
            "looks" => scenario with
            {
                Parts = scenario.Parts.Add(
                    new RandomAppearances(
                        section.Whole("count", 0, 1_000_000) ?? throw section.Refuse("[looks] needs count")
                    )
                ),
            },
            _ => scenario with { Parts = scenario.Parts.Add(Look(section)) },
        };

    private static Telescope Photometer(ScenarioSection s, Telescope telescope) =>
        telescope with
        {
            Station = telescope.Station with { MagnitudeSigma = s.Number("magnitude_sigma", 1e-4, 2) },
            CurvePoints = s.Whole("curve_points", 1, 20_000) ?? telescope.CurvePoints,
            CurveSpan = s.Number("curve_s", 1, 1e5) ?? telescope.CurveSpan,
        };

    private static PlannedAppearance Look(ScenarioSection s)
    {
        string mode = s.Choice("attitude", [.. Attitude.ModeNames, Appearance.Tumbling])
            ?? throw s.Refuse("[look] needs attitude");
        var attitude = new Attitude(
            mode == Appearance.Tumbling ? AttitudeMode.Spin : (AttitudeMode)Attitude.ModeNames.IndexOf(mode)
        );
        if (attitude.Mode is AttitudeMode.Spin or AttitudeMode.Inertial)
        {
            attitude = attitude with
            {
                Axis = Vector3d.FromSpherical(
                    s.Angle("spin_axis_ra_deg", -360, 360) ?? 0,
                    s.Angle("spin_axis_dec_deg", -90, 90) ?? Math.PI / 2
                ),
                Phase = s.Angle("spin_phase_deg", -360, 360) ?? 0,
                Period = attitude.Mode == AttitudeMode.Spin ? s.Required("spin_period_s", 1, 1e7) : 0,
            };
        }

        double? lean = mode == Appearance.Tumbling ? s.Angle("lean_deg", 0, 180) ?? 30 * Constants.Degree : null;
        return new(
            s.Name,
            3600 * s.Number("after_hours", 0, 1e4) ?? 0,
            s.Choice("shape", [.. Solid.ShapeNames]) is { } shape
                ? Body(s, (Shape)Solid.ShapeNames.IndexOf(shape))
                : null,
            attitude,
            lean,
            s.Origin
        );
    }

    private static Solid Body(ScenarioSection s, Shape shape)
    {
        Surface usual = Surface.Usual;
        var solid = new Solid(
            shape,
            Size("length_m"),
            shape == Shape.HexagonalPrism ? 0 : Size("width_m"),
            shape == Shape.Plate ? 0 : Size("height_m"),
            new(
                s.Number("diffuse", 0, 1) ?? usual.Diffuse,
                s.Number("specular", 0, 1) ?? usual.Specular,
                s.Number("exponent_u", 0, 1e6) ?? usual.ExponentU,
                s.Number("exponent_v", 0, 1e6) ?? usual.ExponentV
            )
        );
        return solid.Fault() is { } fault ? throw s.Refuse(fault) : solid;

        double Size(string key) => s.Required(key, 1e-3, 1e3);
    }
}
