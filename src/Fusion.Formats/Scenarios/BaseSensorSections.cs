using Fusion.Simulation;

namespace Fusion.Formats;

/// <summary>
/// A scenario's tracking radars, bistatic radars and telescopes. Later readers add to the sensor that it made.
/// </summary>
internal sealed class BaseSensorSections : ISectionReader
{
    public IEnumerable<string> Kinds => ["radar", "bistatic", "telescope"];

    /// <summary>Adds a sensor of any kind, with the keys that all kinds share laid over its defaults.</summary>
    public static Scenario Add(ScenarioSection s, Scenario scenario, Sensor sensor)
    {
        string? rule = s.Choice("tasking", "first-come", "information");
        double? gap = s.Number("gap_minutes", 0, 1e5);
        int? budget = s.Whole("budget", 1, 10_000_000);
        sensor = sensor with
        {
            MinElevation = s.Angle("min_elevation_deg", 0, 89) ?? sensor.MinElevation,
            Points = s.Whole("points", 1, 2000) ?? sensor.Points,
            Dwell = s.Number("dwell_s", 1, 1e6) ?? sensor.Dwell,
            Revisit = s.Number("revisit_minutes", 1, 1e6) * 60 ?? sensor.Revisit,
            Mount = new(
                s.Angle("azimuth_rate_deg_s", 0.001, 1e4) ?? sensor.Mount.AzimuthRate,
                s.Angle("elevation_rate_deg_s", 0.001, 1e4) ?? sensor.Mount.ElevationRate
            ),
            Tasking = (rule, gap, budget) is (null, null, null)
                ? null
                : new(rule == "information" ? TaskingRule.Information : TaskingRule.FirstCome)
                {
                    Gap = 60 * gap ?? 0,
                    Budget = budget,
                },
        };

        // Radars may share a transmitter, but a name stands for one place.
        Station[] known =
        [
            .. scenario.Sensors.SelectMany(other => new[] { other.Station, other.Transmitter }).OfType<Station>(),
        ];
        if (known.Any(other => other.Name == s.Name))
        {
            throw s.Refuse($"there is already a station {s.Name}");
        }

        if (
            sensor.Transmitter is { } sender
            && known.Append(sensor.Station).Any(other => other.Name == sender.Name && other.Place != sender.Place)
        )
        {
            throw s.Refuse($"there is already a station {sender.Name}, at another place", "transmitter");
        }

        return scenario with
        {
            Sensors = scenario.Sensors.Add(sensor),
        };
    }

    /// <param name="usual">The place of a built-in station.</param>
    public static Geodetic Place(ScenarioSection s, Geodetic? usual, string prefix = "") =>
        new(
            s.Angle(prefix + "lat_deg", -90, 90)
                ?? usual?.Latitude
                ?? throw s.Refuse($"[{s.Kind} {s.Name}] needs {prefix}lat_deg"),
            s.Angle(prefix + "lon_deg", -360, 360)
                ?? usual?.Longitude
                ?? throw s.Refuse($"[{s.Kind} {s.Name}] needs {prefix}lon_deg"),
            s.Number(prefix + "alt_m", -500, 9000) ?? usual?.Altitude ?? 0
        );

    public Scenario Read(ScenarioSection section, Scenario scenario) =>
        Add(
            section,
            scenario,
            section.Kind switch
            {
                "radar" => Radar(section),
                "bistatic" => Bistatic(section),
                _ => Optical(section),
            }
        );

    private static TrackingRadar Radar(ScenarioSection s)
    {
        var radar = new TrackingRadar(
            new Station(s.Name, Place(s, null))
            {
                RangeSigma = s.Number("range_sigma_m", 1e-3, 1e5) ?? 15,
                RangeRateSigma = s.Number("range_rate_sigma_m_s", 1e-4, 1e3),
                AngleSigma = s.Angle("angle_sigma_deg", 1e-6, 10) ?? 0.02 * Constants.Degree,
                RangeBiasSigma = s.Number("range_bias_sigma_m", 0, 1e5) ?? 0,
                AngleBiasSigma = s.Angle("angle_bias_sigma_deg", 0, 10) ?? 0,
                Refraction = s.Choice("refraction", "none", "radio") == "radio" ? Refraction.Radio : Refraction.None,
            }
        );
        return radar with
        {
            HorizonMask =
            [
                .. (s.Numbers("horizon_mask_deg", 0, 90) ?? []).Select(degrees => degrees * Constants.Degree),
            ],
            MaxRange = s.Number("max_range_km", 1, 1e6) * 1000 ?? radar.MaxRange,
            Detection = s.Number("detection", 0, 1) ?? radar.Detection,
            Clutter = s.Number("clutter", 0, 1) ?? radar.Clutter,
        };
    }

    private static BistaticRadar Bistatic(ScenarioSection s)
    {
        BistaticRadar usual = BistaticRadar.Biralet;
        string sender = s.Text("transmitter") ?? usual.Transmitter!.Name;
        double? rangeSigma = s.Number("range_sigma_m", 1e-3, 1e5) ?? usual.Station.RangeSigma;
        return usual with
        {
            Station = new(s.Name, Place(s, s.Name == usual.Station.Name ? usual.Station.Place : null))
            {
                RangeSigma = s.Choice("ranging", "yes", "no") == "no" ? null : rangeSigma,
                RangeRateSigma = s.Number("range_rate_sigma_m_s", 1e-4, 1e3) ?? usual.Station.RangeRateSigma,
            },
            Transmitter = new(
                sender,
                Place(s, sender == usual.Transmitter!.Name ? usual.Transmitter.Place : null, "transmitter_")
            ),
            Frequency = s.Number("frequency_mhz", 10, 1e5) * 1e6 ?? usual.Frequency,
            Power = s.Number("power_kw", 1e-3, 1e5) * 1e3 ?? usual.Power,
            Sending = Dish("transmitter_", usual.Sending),
            Receiving = Dish("", usual.Receiving),
            NoiseTemperature = s.Number("noise_temperature_k", 1, 1e5) ?? usual.NoiseTemperature,
            Bandwidth = s.Number("bandwidth_hz", 1, 1e9) ?? usual.Bandwidth,
            ThresholdDb = s.Number("threshold_db", -30, 100) ?? usual.ThresholdDb,
            TimingError = s.Number("timing_error_s", 0, 10) ?? usual.TimingError,
            Parked = s.Choice("beams", "follow", "parked") == "parked",
        };

        Antenna Dish(string prefix, Antenna dish) =>
            new(
                s.Number(prefix + "gain_dbi", 0, 100) ?? dish.GainDb,
                s.Angle(prefix + "beamwidth_deg", 0.001, 90) ?? dish.Beamwidth
            );
    }

    private static Telescope Optical(ScenarioSection s)
    {
        Geodetic? site = Telescope
            .Sites.FirstOrDefault(site => site.Name.Equals(s.Name, StringComparison.OrdinalIgnoreCase))
            ?.Place;
        var telescope = new Telescope(
            new Station(s.Name, Place(s, site))
            {
                AngleSigma = (s.Number("angle_sigma_arcsec", 1e-3, 1e4) ?? 1) * Constants.Arcsecond,
                AngleBiasSigma = (s.Number("angle_bias_sigma_arcsec", 0, 1e4) ?? 0) * Constants.Arcsecond,
            }
        );
        return telescope with
        {
            MinElevation = 20 * Constants.Degree,
            Twilight = s.Angle("twilight_deg", -90, 0) ?? telescope.Twilight,
        };
    }
}
