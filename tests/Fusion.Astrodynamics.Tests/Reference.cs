using Fusion.Formats;

namespace Fusion.Astrodynamics.Tests;

/// <summary>The reference vectors that Orekit computed, each row with its own tolerance.</summary>
internal static class Reference
{
    public static void ForEachRow(string file, Action<CsvRow> check)
    {
        int rows = 0;
        foreach (CsvRow row in CsvTable.Rows(InputFile.FromPath(Folders.Data($"reference/{file}"))))
        {
            check(row);
            rows++;
        }

        Assert.True(rows > 10);
    }

    /// <param name="pattern">The columns' name, with * for the axis.</param>
    public static Vector3d Vector(this CsvRow row, string pattern) =>
        new(
            row.Required(pattern.Replace('*', 'x')),
            row.Required(pattern.Replace('*', 'y')),
            row.Required(pattern.Replace('*', 'z'))
        );

    public static void Within(this CsvRow row, double tolerance, double error, string what) =>
        Assert.True(Math.Abs(error) <= tolerance, $"{row.Origin}: {what} is off by {error}, beyond {tolerance}");

    /// <summary>An Earth whose orientation is the row's, all day.</summary>
    public static Earth Earth(this CsvRow row) =>
        new(
            new([
                new(
                    row.Time("utc").In(TimeScale.Utc).ModifiedJulianDay,
                    (row.Number("xp_arcsec") ?? 0) * Constants.Arcsecond,
                    (row.Number("yp_arcsec") ?? 0) * Constants.Arcsecond,
                    row.Required("ut1_minus_utc_s")
                ),
            ])
        );
}
