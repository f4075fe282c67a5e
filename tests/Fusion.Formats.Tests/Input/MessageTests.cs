using Fusion.Astrodynamics;
using Fusion.Tracking;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

public sealed class MessageTests
{
    private const double C = Constants.SpeedOfLight;
    private static readonly Epoch Midnight = Epoch.Parse("2021-12-21");

    [Theory]
    [InlineData("", 1000, 1e6)]
    [InlineData("CORRECTION_RANGE = 2", 1000, 1.002e6)]
    [InlineData("CORRECTION_RANGE = 2\nCORRECTIONS_APPLIED = YES", 1000, 1e6)]
    [InlineData("RANGE_UNITS = s\nCORRECTION_RANGE = 1", 1, C)]
    [InlineData("RANGE_UNITS = s\nPATH = 1,2,3", 1, C)]
    public void Ranges_follow_their_units_path_and_correction(string metadata, int written, double range) =>
        Assert.Equal(range, Seen(Tdm(metadata, $"RANGE = 2021-12-21T00:00:00 {written}")).Range);

    [Theory]
    [InlineData("TIME_SYSTEM = TAI", -37)]
    [InlineData("TIME_SYSTEM = GPS", -18)]
    [InlineData("TIME_SYSTEM = TT", -69.184)]
    [InlineData("TIMETAG_REF = TRANSMIT", 2e6 / C)]
    public void The_declared_time_system_and_tag_rule(string metadata, double shift) =>
        Assert.Equal(shift, Seen(Tdm(metadata)).Time - Midnight, 1e-9);

    [Theory]
    [InlineData("2021-355T00:00:00.123456789", "2021-12-21T00:00:00.123456789Z")]
    [InlineData("2016-12-31T23:59:60.5Z", "2016-12-31T23:59:60.500Z")]
    public void Days_of_the_year_and_leap_seconds_are_times(string written, string time) =>
        Assert.Equal(time, Seen(Tdm("", $"RANGE = {written} 1000")).Time.ToString());

    [Theory]
    [InlineData("RANGE_UNITS = RU", "RU")]
    [InlineData("TIME_SYSTEM = SCLK", "SCLK")]
    [InlineData("PATH = 1,2,3,2,1", "1,2,3,2,1")]
    [InlineData("MODE = SINGLE_DIFF", "SINGLE_DIFF")]
    public void Tracking_data_that_cannot_be_used_is_refused_by_name(string metadata, string name) =>
        Assert.Contains(name, Complaint(Tdm(metadata)), StringComparison.Ordinal);

    [Theory]
    [InlineData("EARTH", "MARS")]
    [InlineData("GCRF", "MCI")]
    [InlineData("[km]", "[ft]")]
    public void An_orbit_that_cannot_be_used_is_refused_by_name(string sound, string name) =>
        Assert.Contains(name, Complaint(Opm.Swap(sound, name)), StringComparison.Ordinal);

    [Fact]
    public void A_modulus_is_kept_and_convert_says_so()
    {
        List<InputItem> remarks = [];
        Conversion.Write(File(Tdm("RANGE_MODULUS = 1500")), Earth.Nominal, "csv", TextWriter.Null, remarks.Add);
        Assert.Equal(1.5e6, Seen(Tdm("RANGE_MODULUS = 1500")).RangeModulus);
        Assert.Contains("1500000 m", Assert.IsType<Notice>(Assert.Single(remarks)).Text, StringComparison.Ordinal);
    }

    [Fact]
    public void Lines_of_one_time_join_wherever_they_stand() =>
        Assert.Equal(
            [(10.0, 30.0), (20.0, 40.0)],
            Read(
                    Tdm(
                        "ANGLE_TYPE = AZEL",
                        "ANGLE_1 = 2021-355T00:00:00 10\nANGLE_1 = 2021-355T00:00:01 20\n"
                            + "ANGLE_2 = 2021-355T00:00:00 30\nANGLE_2 = 2021-355T00:00:01 40"
                    )
                )
                .Cast<ObservationItem>()
                .Select(item => (Degrees(item.Observation.Azimuth), Degrees(item.Observation.Elevation)))
        );

    [Fact]
    public void An_integrated_Doppler_belongs_to_the_middle_of_its_interval() =>
        Assert.Equal(
            Midnight - 0.5,
            Seen(
                Tdm("INTEGRATION_INTERVAL = 1\nINTEGRATION_REF = END", "DOPPLER_INTEGRATED = 2021-355T00:00:00 1")
            ).Time
        );

    [Fact]
    public void Xml_reads_as_keywords_do()
    {
        Assert.Equal(0, Observation.Compare(Seen(Tdm()), Seen(TdmXml)));
        Assert.Equal(new(Midnight, new(7e6, 0, 0), new(0, 7500, 0)), Orbit(OemXml).State!.Value);
        Assert.Equal(
            (Orbit(OemXml).State, "2019-014A", 0.05),
            (Orbit(Opm).State, Orbit(Opm).Object, Orbit(Opm).Ballistic!.Value)
        );
    }

    [Fact]
    public void An_Earth_fixed_state_gains_the_Earths_turning() =>
        Assert.Equal(7500 + 7e6 * 7.292115e-5, Orbit(Opm.Swap("GCRF", "ITRF2014")).State!.Value.Velocity.Length, 0.01);

    /// <summary>The equinox moves 46.1 arcseconds a year along the equator, and nutation adds under 20.</summary>
    [Fact]
    public void A_state_of_date_loses_its_precession() =>
        Assert.Equal(
            -46.12 * 21.97,
            Orbit(Opm.Swap("GCRF", "TOD")).State!.Value.Position.Y / 7e6 / Constants.Arcsecond,
            20.0
        );

    [Fact]
    public void A_covariance_along_the_orbit_is_turned()
    {
        string covariance = string.Concat(
            Kvn.Covariance.Select(entry => $"{entry.Key} = {(entry.Key == "CY_Y" ? 4 : 0)}\n")
        );
        Prior polar = Orbit(
            Opm.Swap("Y_DOT = 7.5\nZ_DOT = 0", "Y_DOT = 0\nZ_DOT = 7.5") + "COV_REF_FRAME = RTN\n" + covariance
        );
        Assert.Equal((0, 4e6), (polar.Covariance[2], Math.Round(polar.Covariance[5], 6)));
    }

    [Theory]
    [InlineData("15 1230300-102530", 187.625, -10.425)]
    [InlineData("25 1230500-102550", 187.625, -10.425)]
    [InlineData("35 1230500-104250", 187.625, -10.425)]
    [InlineData("45 1873730+102530", 187.625, 10.425)]
    [InlineData("55 1873750+102550", 187.625, 10.425)]
    [InlineData("65 1876250+104250", 187.625, 10.425)]
    [InlineData("75 1230300-104250", 187.625, -10.425)]
    [InlineData("25 1230   -00 6  ", 187.5, -0.1)]
    [InlineData("24 0000000+000000", 0.6405, 0.2784)]
    public void Every_IOD_angle_format_is_read(string written, double around, double up)
    {
        Observation seen = Seen(Iod.Swap("25 1230500-102550", written));
        Assert.Equal(
            ("70001", "1234", 4.5, written[0] is >= '4' and <= '6'),
            (seen.Object, seen.Station, seen.Magnitude!.Value, seen.Azimuth is not null)
        );
        Assert.Equal(around, Degrees(seen.Azimuth ?? seen.RightAscension), 2e-4);
        Assert.Equal(up, Degrees(seen.Elevation ?? seen.Declination), 2e-4);
    }

    [Theory]
    [InlineData(86000, 2, "2020-01-01T23:53:20.040Z")]
    [InlineData(86000, 1, "2020-01-01T23:53:20.020Z")]
    [InlineData(60, 0, "2020-01-02T00:01:00.000Z")]
    public void A_laser_range_is_timed_at_reception_across_midnight(double second, int tag, string time)
    {
        Observation seen = Seen(Crd(second, 0.04, tag));
        Assert.Equal(
            (time, "7999", "2019-014B", 0.02 * C),
            (seen.Time.ToString(), seen.Station, seen.Object, seen.Range!.Value)
        );
    }

    [Fact]
    public void Xml_loads_no_entities_and_has_a_depth()
    {
        Assert.Contains("DTD", Complaint("<!DOCTYPE tdm [<!ENTITY a \"b\">]>" + TdmXml), StringComparison.Ordinal);
        Assert.Contains(
            "deeper",
            Complaint("<tdm>" + string.Concat(Enumerable.Repeat("<a>", 100))),
            StringComparison.Ordinal
        );
    }

    private static double Degrees(double? angle) => Math.Round(angle!.Value / Constants.Degree, 9);
}
