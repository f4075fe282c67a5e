namespace Fusion.Formats;

/// <summary>A table of times and places. The answers go row for row, so a bad row refuses the file.</summary>
public static class PlaceTable
{
    public const string Header = "time_utc,lat_deg,lon_deg,alt_m";

    public static ImmutableArray<(Epoch Time, Geodetic Place)> Read(InputFile file)
    {
        _ = file.Head();
        return [.. CsvTable.Rows(file, Header.Split(',')).Select(row => Fields.Essential(row.Origin, () =>
            new Geodetic(row.Required("lat_deg") * Constants.Degree, row.Required("lon_deg") * Constants.Degree, row.Required("alt_m")) is var place
            && Math.Abs(place.Latitude) <= Math.PI / 2 && place.Altitude is >= Flight.Reentry and <= 3000e3
                ? (row.Time("time_utc"), place) : throw new FormatException("the latitude is beyond 90 degrees, or the altitude is not between 90,000 and 3,000,000 m")))];
    }
}
