using Fusion.Simulation;

namespace Fusion.Formats;

/// <summary>Stations that are not as their table says.</summary>
internal sealed class MiscalibrationSections : ISectionReader
{
    private const double MostHours = 24 * 366;

    /// <summary>Each bias's key, the size of that key's unit, and the most that it may be.</summary>
    private static readonly (BiasKind Kind, string Key, double Unit, double Most)[] Keys =
    [
        (BiasKind.Range, "range_m", 1, 1e5),
        (BiasKind.RangeRate, "range_rate_m_s", 1, 1e3),
        (BiasKind.Azimuth, "azimuth_deg", Constants.Degree, 10),
        (BiasKind.Elevation, "elevation_deg", Constants.Degree, 10),
        (BiasKind.RightAscension, "right_ascension_arcsec", Constants.Arcsecond, 1e4),
        (BiasKind.Declination, "declination_arcsec", Constants.Arcsecond, 1e4),
        (BiasKind.Clock, "clock_s", 1, 60),
    ];

    public IEnumerable<string> Kinds => ["miscalibration"];

    public Scenario Read(ScenarioSection section, Scenario scenario)
    {
        var biases = ImmutableDictionary.CreateBuilder<BiasKind, (double, double)>();
        foreach (var (kind, key, unit, most) in Keys)
        {
            double? bias = section.Number(key, -most, most);
            double? drift = section.Number($"{key}_per_day", -most, most);
            if ((bias ?? drift) is not null)
            {
                biases[kind] = (unit * bias ?? 0, unit * drift / Constants.Day ?? 0);
            }
        }

        double after = 3600 * section.Number("after_hours", 0, MostHours) ?? 0;
        var part = new Miscalibration(section.Name, after, section.Origin)
        {
            Biases = biases.ToImmutable(),
            NoiseFactor = section.Number("noise_factor", 1, 100) ?? 1,
        };
        return scenario with { Parts = scenario.Parts.Add(part) };
    }
}
