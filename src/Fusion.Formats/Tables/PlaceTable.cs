namespace Fusion.Formats;

/// <summary>A table of times and places. The answers go row for row, so a bad row refuses the file.</summary>
internal static class PlaceTable
{
    public const string Header = "time_utc,lat_deg,lon_deg,alt_m";

    public static ImmutableArray<(Epoch Time, Geodetic Place)> Read(InputFile file)
    {
        return
        [
            .. CsvTable
                .Rows(file, Header.Split(','))
                .Select(row =>
                    Fields.Essential(row.Origin, () =>
                        (
                            row.Time("time_utc"),
                            Place(row.Required("lat_deg"), row.Required("lon_deg"), row.Required("alt_m"))
                        )
                    )
                ),
        ];
    }

    /// <exception cref="FormatException">It is no place in the thermosphere.</exception>
    public static Geodetic Place(double latitudeDeg, double longitudeDeg, double altitude)
    {
        if (Math.Abs(latitudeDeg) <= 90 && Math.Abs(longitudeDeg) <= 360 && altitude is >= Flight.Reentry and <= 3000e3)
        {
            return new(latitudeDeg * Constants.Degree, longitudeDeg * Constants.Degree, altitude);
        }

        throw new FormatException(
            "the latitude is beyond 90 degrees, the longitude beyond 360, or the altitude not between "
                + "90,000 and 3,000,000 m"
        );
    }
}
