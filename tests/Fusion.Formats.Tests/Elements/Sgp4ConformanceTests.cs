using Fusion.Astrodynamics;

namespace Fusion.Formats.Tests;

public sealed class Sgp4ConformanceTests
{
    /// <summary>
    /// The verification set of Vallado, Crawford, Hujsak and Kelso (AIAA 2006-6753), with each row's own tolerance.
    /// </summary>
    [NeedsFact(Needs.Data)]
    public void Sgp4_meets_the_published_verification_set()
    {
        List<string> misses = [];
        int rows = 0;
        foreach (CsvRow row in CsvTable.Rows(InputFile.FromPath(Folders.Data("reference/sgp4.csv"))))
        {
            ElementSet elements = TleReader.Parse(row.Text("line1"), row.Text("line2"));
            State<Teme>? state = new Sgp4(elements).At(elements.Epoch + 60 * row.Required("minutes_since_epoch"));
            double? position = (
                state?.Position
                - new Vector3d(row.Required("teme_x_m"), row.Required("teme_y_m"), row.Required("teme_z_m"))
            )?.Length;
            double? velocity = (
                state?.Velocity
                - new Vector3d(row.Required("teme_vx_m_s"), row.Required("teme_vy_m_s"), row.Required("teme_vz_m_s"))
            )?.Length;
            if (!(position <= row.Required("tolerance_m") && velocity <= row.Required("tolerance_m_s")))
            {
                misses.Add(
                    $"{row.Text("object")} at {row.Text("minutes_since_epoch")} min: {position} m, {velocity} m/s"
                );
            }

            rows++;
        }

        Assert.True(
            rows > 600 && misses.Count == 0,
            $"{misses.Count} of {rows} rows miss:\n{string.Join('\n', misses.Take(40))}"
        );
    }

    /// <summary>Positions and counts of python-sgp4, to the metre that they are given to.</summary>
    [NeedsTheory(Needs.Data)]
    [InlineData("catalog-2019-12-19.3le.gz", "28884", "2019-12-20", 29969.243, -29652.569, -3.872)]
    [InlineData("catalog-2022-01-22.3le.gz", "270288", "2022-01-23", 6063.984, -3567.655, 2960.911)]
    [InlineData("active-2026-08-22.omm.csv.gz", "100000", "2026-08-22", -6020.466, -1650.973, -2921.359)]
    [InlineData("stations-2025-06-28.omm.json", "25544", "2025-06-29", -703.908, -6409.126, 2134.387)]
    public void A_real_catalogue_puts_its_objects_where_another_library_does(
        string file,
        string name,
        string day,
        double xKm,
        double yKm,
        double zKm
    )
    {
        ElementSetItem item = new InputReader(Earth.Nominal)
            .Read(InputFile.FromPath(Folders.Data($"catalog/{file}")))
            .OfType<ElementSetItem>()
            .First(i => i.Prior.Object == name);
        Assert.InRange(
            (new Sgp4(item.Elements).At(Epoch.Parse(day))!.Value.Position - 1000 * new Vector3d(xKm, yKm, zKm)).Length,
            0,
            1
        );
    }
}
