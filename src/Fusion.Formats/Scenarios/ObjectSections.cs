using Fusion.Simulation;

namespace Fusion.Formats;

/// <summary>
/// A scenario's span and weather, its objects and their manoeuvres, its catalogue's errors and its faults.
/// </summary>
internal sealed class ObjectSections : ISectionReader
{
    private const int MostObjects = 1_000_000;
    private const double Hour = 3600;
    private const double MostHours = 24 * 366;

    public IEnumerable<string> Kinds => ["", "objects", "object", "manoeuvre", "manoeuvres", "prior", "faults"];

    public Scenario Read(ScenarioSection section, Scenario scenario) =>
        section.Kind switch
        {
            "" => Top(section, scenario),
            "objects" => scenario with { Crowd = Crowd(section) },
            "prior" => scenario with { Priors = Priors(section, scenario.Priors) },
            "faults" => scenario with { Faults = Faults(section) },
            _ => scenario with
            {
                Parts = scenario.Parts.Add(
                    section.Kind switch
                    {
                        "object" => Named(section),
                        "manoeuvre" => Burn(section),
                        _ => Burns(section),
                    }
                ),
            },
        };

    private static Scenario Top(ScenarioSection s, Scenario scenario)
    {
        double flux = s.Number("f107", 40, 500) ?? scenario.Weather.Flux;
        Epoch? start = s.Time("start");
        if (start > Epoch.Latest - MostHours * Hour)
        {
            throw s.Refuse("start is too far ahead", "start");
        }

        return scenario with
        {
            Start = start,
            Duration = s.Number("hours", 0.01, MostHours) * Hour ?? scenario.Duration,
            Seed = s.Whole("seed", 0, int.MaxValue) ?? scenario.Seed,
            Sgp4Truth = s.Choice("truth", "numerical", "sgp4") == "sgp4",
            Weather = new(flux, flux, s.Number("ap", 0, 400) ?? scenario.Weather.Ap),
            DensitySpread = s.Number("density_spread", 0, 1) ?? scenario.DensitySpread,
            PassesPerDay = s.Number("passes_per_day", 0.01, 1e4),
        };
    }

    private static Crowd Crowd(ScenarioSection s) =>
        new()
        {
            Count = s.Whole("count", 0, MostObjects),
            Altitude = s.Span("altitude_km", 150, 200_000, 1000),
            Inclination = s.Span("inclination_deg", 0, 180, Constants.Degree),
            Uncatalogued = s.Whole("uncatalogued", 0, MostObjects) ?? 0,
        };

    private static PriorErrors Priors(ScenarioSection s, PriorErrors usual) =>
        new()
        {
            PositionSigma = s.Vector("position_sigma_m", 1e-3, 50e3) ?? usual.PositionSigma,
            VelocitySigma = s.Vector("velocity_sigma_m_s", 1e-6, 50) ?? usual.VelocitySigma,
            PositionBound = s.Vector("position_error_m", 0, 100e3),
            VelocityBound = s.Vector("velocity_error_m_s", 0, 100),
            CoefficientSigma = s.Number("coefficient_sigma", 0, 1) ?? usual.CoefficientSigma,
        };

    private static Faults Faults(ScenarioSection s)
    {
        var faults = new Faults
        {
            Outliers = Share("outliers"),
            Repeats = Share("repeats"),
            Untagged = Share("untagged"),
            WrongTags = Share("wrong_tags"),
        };
        return faults.Untagged + faults.WrongTags <= 1
            ? faults
            : throw s.Refuse("untagged and wrong_tags add up to more than 1", "wrong_tags");

        double Share(string key) => s.Number(key, 0, 1) ?? 0;
    }

    private static NamedObject Named(ScenarioSection s)
    {
        double perigee = s.Required("perigee_km", 100, 200_000);
        double apogee = s.Number("apogee_km", perigee, 200_000) ?? perigee;
        double a = Constants.EarthRadius + 500 * (perigee + apogee);
        var body = new SimulatedObject(s.Name, default)
        {
            Ballistic = s.Number("ballistic_m2_kg", 0, 50) ?? 0.02,
            Srp = s.Number("srp_m2_kg", 0, 50) ?? 0.012,
            CrossSection = s.Number("cross_section_m2", 1e-6, 1e4) ?? 1,
            Class = s.Choice("class", "active", "derelict", "debris") ?? "",
            Catalogued = s.Choice("catalogued", "yes", "no") != "no",
        };
        return new(
            body,
            Equinoctial.FromKeplerian(
                a,
                500 * (apogee - perigee) / a,
                s.Required("inclination_deg", 0, 179) * Constants.Degree,
                s.Angle("node_deg", -360, 360) ?? 0,
                s.Angle("perigee_deg", -360, 360) ?? 0,
                s.Angle("anomaly_deg", -360, 360) ?? 0
            ),
            s.Origin
        );
    }

    private static PlannedBurn Burn(ScenarioSection s) =>
        new(
            s.Name,
            s.Required("after_hours", 0, MostHours) * Hour,
            s.Vector("delta_v_m_s", -1000, 1000, orOne: false) ?? throw s.Refuse("[manoeuvre] needs delta_v_m_s"),
            Duration(s),
            s.Origin
        );

    private static RandomBurns Burns(ScenarioSection s) =>
        new(
            s.Whole("count", 0, MostObjects) ?? throw s.Refuse("[manoeuvres] needs count"),
            s.Span("delta_v_m_s", 1e-4, 1000, 1) ?? (0.05, 2),
            Duration(s),
            s.Origin
        );

    /// <summary>In whole seconds.</summary>
    private static double Duration(ScenarioSection s) => Math.Round(s.Number("hours", 0, MostHours) * Hour ?? 0);
}
