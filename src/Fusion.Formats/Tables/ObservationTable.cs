namespace Fusion.Formats;

/// <summary>The observations CSV.</summary>
internal static class ObservationTable
{
    public const string Header =
        "time_utc,station,transmitter,object,track,range_m,range_rate_m_s,azimuth_deg,elevation_deg,"
        + "right_ascension_deg,declination_deg,magnitude,snr_db,"
        + "one_way,integration_s,rest_frequency_hz,rest_frequency_sigma_hz,wavelength_nm";

    internal static readonly string[] Required = ["time_utc", "station"];

    /// <summary>The column that holds a quantity.</summary>
    public static string Column(Quantity quantity) =>
        quantity switch
        {
            Quantity.Range => "range_m",
            Quantity.RangeRate => "range_rate_m_s",
            Quantity.Azimuth => "azimuth_deg",
            Quantity.Elevation => "elevation_deg",
            Quantity.RightAscension => "right_ascension_deg",
            Quantity.Declination => "declination_deg",
            Quantity.Magnitude => "magnitude",
            Quantity.SemiMajorAxis => "semi_major_axis_m",
            Quantity.CentreH => "centre_h_m",
            Quantity.CentreK => "centre_k_m",
            Quantity.TiltP => "tilt_p_m",
            Quantity.TiltQ => "tilt_q_m",
            _ => "along_track_m",
        };

    /// <summary>That column's unit, in SI units and radians.</summary>
    public static double Unit(Quantity quantity) =>
        quantity is Quantity.Range or Quantity.RangeRate or >= Quantity.Magnitude ? 1 : Constants.Degree;

    public static void Write(CsvWriter csv, Observation o) => WriteSignal(WriteMeasurements(csv, o), o).EndRow();

    /// <summary>An observation as one row of this table, without the signal's columns if they are empty.</summary>
    public static string Row(Observation observation)
    {
        var text = new StringWriter();
        using var csv = new CsvWriter(text, null);
        WriteMeasurements(csv, observation);
        if (observation is not { OneWay: false, IntegrationInterval: 0, RestFrequency: 0, Wavelength: 0 })
        {
            WriteSignal(csv, observation);
        }

        return text.ToString();
    }

    internal static IEnumerable<InputItem> Read(InputFile file)
    {
        using var remarks = new Remarks(file);
        foreach (InputItem item in CsvTable.Items(file, Required, observations: true, row => Item(row, remarks)))
        {
            yield return item;
        }
    }

    private static CsvWriter WriteMeasurements(CsvWriter csv, Observation o) =>
        csv.Time(o.Time)
            .Text(o.Station)
            .Text(o.Transmitter)
            .Text(o.Object)
            .Text(o.Track)
            .Number(o.Range)
            .Number(o.RangeRate)
            .Angle(o.Azimuth)
            .Angle(o.Elevation)
            .Angle(o.RightAscension)
            .Angle(o.Declination)
            .Number(o.Magnitude)
            .Number(o.SnrDb);

    private static CsvWriter WriteSignal(CsvWriter csv, Observation o)
    {
        return csv.Text(o.OneWay ? "true" : "")
            .Number(UnlessZero(o.IntegrationInterval))
            .Number(UnlessZero(o.RestFrequency))
            .Number(UnlessZero(o.RestFrequencySigma))
            .Number(UnlessZero(o.Wavelength * 1e9), "G12");

        static double? UnlessZero(double value) => value == 0 ? null : value;
    }

    private static InputItem Item(CsvRow row, Remarks remarks)
    {
        var observation = new Observation(row.Time("time_utc"), row.Text("station"), Tag(row, remarks))
        {
            Transmitter = UnlessMark(row.Text("transmitter")),
            Track = UnlessMark(row.Text("track")),
            Range = Range(row),
            RangeRate = row.Number("range_rate_m_s"),
            Azimuth = row.Angle("azimuth_deg"),
            Elevation = row.Angle("elevation_deg"),
            RightAscension = row.Angle("right_ascension_deg"),
            Declination = row.Angle("declination_deg"),
            Magnitude = Spellings.UnlessFiller(row.Number("magnitude")),
            SnrDb = Spellings.UnlessFiller(row.Number("snr_db")),
            OneWay = row.Flag("one_way"),
            IntegrationInterval = row.Number("integration_s") ?? 0,
            RestFrequency = row.Number("rest_frequency_hz") ?? 0,
            RestFrequencySigma = row.Number("rest_frequency_sigma_hz") ?? 0,
            Wavelength = row.Number("wavelength_nm") / 1e9 ?? 0,
            Origin = row.Origin,
        };
        if (observation.RangeRate is null && (row.Has("frequency_hz") || row.Has("doppler_shift_hz")))
        {
            return Frequency(row, observation, remarks);
        }

        return observation.Fault() is { } fault ? throw new FormatException(fault) : new ObservationItem(observation);
    }

    /// <summary>A frequency is a beacon's, unless a range or a transmitter shows it to be an echo's.</summary>
    private static FrequencyItem Frequency(CsvRow row, Observation observation, Remarks remarks)
    {
        if (!row.Has("one_way") && observation is { Range: null, Transmitter: "" })
        {
            observation = observation with { OneWay = true };
            remarks.Add(row.Origin, "the frequency is taken as sent by the object; for an echo, set one_way to false");
        }

        return row.Number("frequency_hz") is { } frequency
            ? new(observation, frequency, row.Raw)
            : new(observation, row.Required("doppler_shift_hz"), row.Raw) { IsShift = true };
    }

    private static string Tag(CsvRow row, Remarks remarks)
    {
        string tag = row.Object("object");
        if (!FillerNames.IsMark(tag))
        {
            return tag;
        }

        remarks.Add(row.Origin, $"the object \"{tag}\" is a placeholder, so the observation is taken as untagged");
        return "";
    }

    private static string UnlessMark(string cell) => FillerNames.IsMark(cell) ? "" : cell;

    /// <summary>
    /// A data frame writes NaN for the range of a telescope's row. In a radar's row it is a detection that failed.
    /// </summary>
    private static double? Range(CsvRow row)
    {
        double? range = row.Number("range_m");
        bool failed =
            range is null
            && row.Text("range_m").EndsWith("NaN", StringComparison.OrdinalIgnoreCase)
            && row.Has("azimuth_deg");
        return failed ? row.Required("range_m") : range;
    }
}
