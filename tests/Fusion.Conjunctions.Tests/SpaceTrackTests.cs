using System.Text.Json;
using Fusion.Formats;

namespace Fusion.Conjunctions.Tests;

/// <summary>
/// Messages with the columns and habits of Space-Track's classes <c>cdm</c> and <c>cdm_public</c>. The numbers are made
/// up, so that the probability can be worked out by hand.
/// </summary>
public class SpaceTrackTests
{
    /// <summary>Every value is text or null. A time has a space, and a column for its milliseconds.</summary>
    private static readonly (string Column, string? Value)[] Message =
    [
        ("CONSTELLATION", "EXAMPLE"),
        ("CDM_ID", "1001"),
        ("FILENAME", "90001_conj_90002.xml"),
        ("INSERT_EPOCH", "2022-01-22 06:10:00"),
        ("CCSDS_CDM_VERS", "1.0"),
        ("CREATION_DATE", "2022-01-22 06:00:00"),
        ("CREATION_DATE_FRACTION", "0"),
        ("COMMENT_EMERGENCY_REPORTABLE", null),
        ("TCA", "2022-01-23 12:30:05"),
        ("TCA_FRACTION", "42"),
        ("MISS_DISTANCE", "100"),
        ("MISS_DISTANCE_UNIT", "m"),
        ("COLLISION_PROBABILITY", null),
        .. Satellite(1, "IMAGER \"A\", FLIGHT 2", "PAYLOAD", ["7100", "0", "0", "0", "0.6", "7.4"], "7.00"),
        .. Satellite(2, "STAGE DEB", "DEBRIS", ["7100.1", "0", "0", "0", "-1.6", "-7.4"], "0.00"),
        ("GID", "7"),
    ];

    private static readonly (string Column, string? Value)[] PublicSummary =
    [
        ("CDM_ID", "1002"),
        ("CREATED", "2022-01-22 06:00:00.000000"),
        ("EMERGENCY_REPORTABLE", "Y"),
        ("TCA", "2022-01-23T12:30:05.042000"),
        ("MIN_RNG", "100"),
        ("PC", "0.0002"),
        ("SAT_1_ID", "90001"),
        ("SAT_1_NAME", "IMAGER"),
        ("SAT1_OBJECT_TYPE", "PAYLOAD"),
        ("SAT1_RCS", "LARGE"),
        ("SAT_1_EXCL_VOL", "5.00"),
        ("SAT_2_ID", "90002"),
        ("SAT_2_NAME", "STAGE DEB"),
        ("SAT2_OBJECT_TYPE", "DEBRIS"),
        ("SAT2_RCS", null),
        ("SAT_2_EXCL_VOL", "1.00"),
    ];

    [Theory, InlineData("json"), InlineData("csv")]
    public void A_whole_message_gives_its_time_objects_radius_and_probability(string form)
    {
        InputItem[] items = Read(form, Message, Message);
        Assert.Equal(2, items.Length);
        CdmItem item = Assert.IsType<CdmItem>(items[1]);
        Assert.Equal(Epoch.Parse("2022-01-23T12:30:05.042Z"), item.First.State.Epoch);
        Assert.Equal(Epoch.Parse("2022-01-22T06:00:00Z"), item.Created);
        Assert.Equal(Epoch.Parse("2022-01-22T01:02:03.500Z"), item.Second.OrbitEpoch);
        Assert.Equal(("90001", "IMAGER \"A\", FLIGHT 2"), (item.First.Name, item.First.CommonName));
        Assert.Equal("debris", item.Second.Class);

        // The operator's 7 m, and for the debris the 1 m of its area. Each has a sigma of 100 m every way.
        Assert.Equal(8, item.Radius!.Value, tolerance: 1e-4);
        const double variance = 2 * 100 * 100;
        double expected = 8 * 8 / (2 * variance) * Math.Exp(-100 * 100 / (2 * variance));
        Conjunction conjunction = Conjunction.Assess(item.First, item.Second, item.Radius);
        Assert.Equal(1, conjunction.Probability!.Value / expected, tolerance: 0.01);
    }

    [Theory, InlineData("json"), InlineData("csv")]
    public void A_public_summary_is_set_aside_for_having_no_states(string form) =>
        Assert.Contains(
            "a summary is not enough",
            Assert.IsType<Rejection>(Assert.Single(Read(form, PublicSummary))).Reason,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_fraction_that_is_no_number_is_named_and_the_next_message_is_read()
    {
        InputItem[] items = Read(
            "json",
            [.. Message.Select(c => c.Column == "TCA_FRACTION" ? (c.Column, "x") : c)],
            Message
        );
        Assert.Contains("TCA", Assert.IsType<Rejection>(items[0]).Reason, StringComparison.Ordinal);
        Assert.IsType<CdmItem>(items[1]);
    }

    private static IEnumerable<(string, string?)> Satellite(
        int part,
        string name,
        string type,
        string[] state,
        string radius
    )
    {
        string[] axes = ["R", "T", "N", "RDOT", "TDOT", "NDOT"];
        string[] units = ["m**2", "m**2/s", "m**2/s**2"];
        List<(string Column, string? Value)> columns =
        [
            ("OBJECT", $"OBJECT{part}"),
            ("OBJECT_DESIGNATOR", $"9000{part}"),
            ("CATALOG_NAME", "SATCAT"),
            ("OBJECT_NAME", name),
            ("OBJECT_TYPE", type),
            ("OPERATOR_PHONE", null),
            ("COVARIANCE_METHOD", "CALCULATED"),
            ("MANEUVERABLE", "N/A"),
            ("REF_FRAME", "ITRF"),
            ("N_BODY_PERTURBATIONS", "MOON,SUN"),
            ("TIME_LASTOB_END", "2022-01-22 01:02:03"),
            ("TIME_LASTOB_END_FRACTION", "500"),
            ("COMMENT_APOGEE", "Apogee Altitude = 730   [km]"),
            ("COMMENT_OPERATOR_HARD_BODY_RADIUS", $"Operator Hard Body Radius = {radius} [m]"),
            .. Measured("AREA_PC", "3.1416", "m**2"),
            .. Kvn.Axes.SelectMany((axis, i) => Measured(axis, state[i], i < 3 ? "km" : "km/s")),
        ];
        for (int row = 0; row < axes.Length; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                string variance = row < 3 ? "10000" : "1.0e-02";
                columns.AddRange(
                    Measured(
                        $"C{axes[row]}_{axes[column]}",
                        row == column ? variance : "0",
                        units[row / 3 + column / 3]
                    )
                );
            }
        }

        columns.AddRange(Measured("CDRG_R", null, "m**3/kg"));
        return columns.Select(column => ($"SAT{part}_{column.Column}", column.Value));

        static (string, string?)[] Measured(string key, string? value, string unit) =>
            [(key, value), ($"{key}_UNIT", unit)];
    }

    /// <summary>The JSON is one line with its slashes escaped. The CSV quotes its values, but not its header.</summary>
    private static InputItem[] Read(string form, params (string Column, string? Value)[][] rows)
    {
        IEnumerable<string> lines = rows.Select(row =>
            string.Join(',', row.Select(cell => cell.Value is null ? "" : $"\"{cell.Value.Replace("\"", "\"\"")}\""))
        );
        string text =
            form == "json"
                ? JsonSerializer.Serialize(rows.Select(row => row.ToDictionary())).Replace("/", "\\/")
                : string.Join("\r\n", lines.Prepend(string.Join(',', rows[0].Select(cell => cell.Column))));
        return [.. CdmReader.Read(InputFile.FromText($"cdm.{form}", text), Earth.Nominal)];
    }
}
