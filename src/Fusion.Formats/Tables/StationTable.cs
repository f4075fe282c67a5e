namespace Fusion.Formats;

/// <summary>The stations CSV.</summary>
internal static class StationTable
{
    public const string Header =
        "name,lat_deg,lon_deg,alt_m,range_sigma_m,range_rate_sigma_m_s,angle_sigma_deg,magnitude_sigma,"
        + "range_bias_m,range_bias_sigma_m,angle_bias_sigma_deg,"
        + "refraction,clock_offset_s,stellar_aberration,doppler_reversed,range_rate_offset_sigma_m_s,"
        + "range_rate_drift_sigma_m_s2,range_rate_bias_m_s,azimuth_bias_deg,elevation_bias_deg,"
        + "right_ascension_bias_deg,declination_bias_deg,range_scale,since_utc";

    internal static readonly string[] Required = ["name", "lat_deg", "lon_deg"];

    /// <summary>A row for each of the station's definitions, oldest first.</summary>
    public static void Write(CsvWriter csv, Station station)
    {
        foreach (Station definition in station.History.Reverse())
        {
            WriteRow(csv, definition);
        }
    }

    /// <summary>Its newest definition alone.</summary>
    public static void WriteRow(CsvWriter csv, Station s) =>
        csv.Text(s.Name)
            .Angle(s.Place.Latitude)
            .Angle(s.Place.Longitude)
            .Number(s.Place.Altitude)
            .Number(s.RangeSigma)
            .Number(s.RangeRateSigma)
            .Angle(s.AngleSigma)
            .Number(s.MagnitudeSigma)
            .Numbers(s.RangeBias, s.RangeBiasSigma)
            .Angle(s.AngleBiasSigma)
            .Text(s.Refraction.ToString().ToLowerInvariant())
            .Number(s.ClockOffset)
            .Flag(s.StellarAberration)
            .Flag(s.DopplerReversed)
            .Numbers(s.RangeRateOffsetSigma, s.RangeRateDriftSigma, s.RangeRateBias)
            .Angle(s.AzimuthBias)
            .Angle(s.ElevationBias)
            .Angle(s.RightAscensionBias)
            .Angle(s.DeclinationBias)
            .Number(s.RangeScale)
            .Time(s.Since)
            .EndRow();

    /// <summary>
    /// The same items, with a notice wherever one file defines a station a second time, and otherwise.
    /// </summary>
    internal static IEnumerable<InputItem> NotingRepeats(IEnumerable<InputItem> items, InputFile file)
    {
        Dictionary<string, Station> defined = [];
        foreach (InputItem item in items)
        {
            if (item is StationItem(var station))
            {
                if (defined.TryGetValue(station.Name, out Station? known) && !station.History.Contains(known))
                {
                    file.Notify($"the station \"{station.Name}\" is defined more than once, and only the last is used");
                }

                defined[station.Name] = station;
            }

            yield return item;
        }
    }

    internal static IEnumerable<InputItem> Read(InputFile file) => NotingRepeats(Rows(file, []), file);

    /// <param name="defined">The file's stations so far. A row with a time goes on from the one before it.</param>
    private static IEnumerable<InputItem> Rows(InputFile file, Dictionary<string, Station> defined) =>
        CsvTable.Items(file, Required, observations: false, row =>
        {
            var place = new Geodetic(
                row.Required("lat_deg") * Constants.Degree,
                Longitude(row.Required("lon_deg")) * Constants.Degree,
                row.Number("alt_m") ?? 0
            );
            var station = new Station(row.Text("name"), place)
            {
                RangeSigma = row.Number("range_sigma_m"),
                RangeRateSigma = row.Number("range_rate_sigma_m_s"),
                AngleSigma = row.Angle("angle_sigma_deg"),
                MagnitudeSigma = row.Number("magnitude_sigma"),
                RangeBias = row.Number("range_bias_m") ?? 0,
                RangeBiasSigma = row.Number("range_bias_sigma_m") ?? 0,
                AngleBiasSigma = row.Angle("angle_bias_sigma_deg") ?? 0,
                Refraction = row.Text("refraction").ToUpperInvariant() switch
                {
                    "" or "NONE" => Refraction.None,
                    "RADIO" => Refraction.Radio,
                    "OPTICAL" => Refraction.Optical,
                    _ => throw new FormatException(
                        $"refraction is \"{row.Text("refraction")}\", not none, radio or optical"
                    ),
                },
                ClockOffset = row.Number("clock_offset_s") ?? 0,
                StellarAberration = row.Flag("stellar_aberration"),
                DopplerReversed = row.Flag("doppler_reversed"),
                RangeRateOffsetSigma = row.Number("range_rate_offset_sigma_m_s") ?? 0,
                RangeRateDriftSigma = row.Number("range_rate_drift_sigma_m_s2") ?? 0,
                RangeRateBias = row.Number("range_rate_bias_m_s") ?? 0,
                AzimuthBias = row.Angle("azimuth_bias_deg") ?? 0,
                ElevationBias = row.Angle("elevation_bias_deg") ?? 0,
                RightAscensionBias = row.Angle("right_ascension_bias_deg") ?? 0,
                DeclinationBias = row.Angle("declination_bias_deg") ?? 0,
                RangeScale = row.Number("range_scale") ?? 1,
                Since = row.Has("since_utc") ? row.Time("since_utc") : null,
                Earlier = row.Has("since_utc") ? defined.GetValueOrDefault(row.Text("name")) : null,
            };
            string? fault =
                station.Name.Length > Limits.NameLength
                    ? $"a name is longer than {Limits.NameLength} characters"
                    : station.Fault();
            defined[station.Name] = fault is null ? station : throw new FormatException(fault);
            return new StationItem(station);
        });

    /// <summary>Subtracting in decimal makes 250.1 the very number that -109.9 is.</summary>
    internal static double Longitude(double degrees) =>
        degrees is > 180 and <= 360 ? (double)((decimal)degrees - 360) : degrees;
}
