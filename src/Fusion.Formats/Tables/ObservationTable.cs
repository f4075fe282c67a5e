namespace Fusion.Formats;

/// <summary>The observations CSV.</summary>
internal static class ObservationTable
{
    public const string Header =
        "time_utc,station,transmitter,object,track,range_m,range_rate_m_s,azimuth_deg,elevation_deg,"
        + "right_ascension_deg,declination_deg,magnitude,snr_db";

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

    public static void Write(CsvWriter csv, Observation o) =>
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
            .Number(o.SnrDb)
            .EndRow();

    /// <summary>An observation as one row of this table.</summary>
    public static string Row(Observation observation)
    {
        var text = new StringWriter();
        using var csv = new CsvWriter(text, null);
        Write(csv, observation);
        return text.ToString().TrimEnd('\n');
    }

    internal static IEnumerable<InputItem> Read(InputFile file) => CsvTable.Misspelt(file, Header).Concat(Rows(file));

    private static IEnumerable<InputItem> Rows(InputFile file) =>
        CsvTable.Items(file, ["time_utc", "station"], observations: true, row =>
        {
            var observation = new Observation(row.Time("time_utc"), row.Text("station"), row.Text("object"))
            {
                Transmitter = row.Text("transmitter"),
                Track = row.Text("track"),
                Range = row.Number("range_m"),
                RangeRate = row.Number("range_rate_m_s"),
                Azimuth = row.Angle("azimuth_deg"),
                Elevation = row.Angle("elevation_deg"),
                RightAscension = row.Angle("right_ascension_deg"),
                Declination = row.Angle("declination_deg"),
                Magnitude = row.Number("magnitude"),
                SnrDb = row.Number("snr_db"),
                Origin = row.Origin,
            };
            return observation.Fault() is { } fault
                ? throw new FormatException(fault)
                : new ObservationItem(observation);
        });
}
