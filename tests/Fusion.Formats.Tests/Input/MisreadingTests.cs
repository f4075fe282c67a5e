using Fusion.Astrodynamics;
using Fusion.Tracking;
using static Fusion.Formats.Tests.MoreSamples;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

/// <summary>Ordinary files that could give a plausible wrong number, each with the right one.</summary>
public sealed class MisreadingTests
{
    private const string Time = "2019-07-26T06:00:00Z";

    [Theory]
    [InlineData("\n", "\n    ")]
    [InlineData("\n", "\n> ")]
    [InlineData(" ", "\u00A0")]
    public void An_element_set_from_mail_or_a_web_page_is_read(string clean, string other) =>
        Assert.Equal(Orbit(Tle).State, Orbit(Tle.Swap(clean, other)).State);

    [Theory]
    [InlineData("  45.0", " 45.0", "columns have moved")]
    [InlineData("AB  2", "AB 2", "columns have moved")]
    [InlineData(" 0  9992", " 3  9995", "PPT3")]
    public void An_element_set_that_would_be_misread_is_set_aside(string sound, string other, string cause) =>
        Assert.Contains(cause, Complaint(Tle.Swap(sound, other)));

    [Fact]
    public void An_OMM_of_type_3_is_not_SGP4() =>
        Assert.Contains("EPHEMERIS_TYPE is 3", Complaint(OmmJson.Swap("}", ",\"EPHEMERIS_TYPE\":3}")));

    [Theory]
    [InlineData("0", "2019-014A", "TWO")]
    [InlineData("99999", "99999", "TWO")]
    public void Element_sets_with_a_filler_for_a_number_stay_apart(string filler, string first, string second)
    {
        string one = OmmJson.Swap("70001", filler).Swap("\"衛星\"", "\"ONE\",\"OBJECT_ID\":\"2019-014A\"");
        InputItem[] items = Read($"[{one},{one.Swap("ONE", "TWO").Swap("2019-014A", "TBD")},{one}]");
        Assert.Equal([first, second, first], items.OfType<PriorItem>().Select(item => item.Prior.Object));
        Assert.Equal(2, items.OfType<Notice>().Count());
    }

    [Fact]
    public void An_OMM_keeps_its_own_covariance()
    {
        IEnumerable<string> entries = Kvn.Covariance.Select(entry =>
            $"\"{entry.Key}\":{(entry.Key is "CX_X" or "CY_Y" or "CZ_Z" ? "4e-4" : "0")}"
        );
        Assert.Equal(400, Orbit(OmmJson.Swap("}", $",{string.Join(',', entries)}}}")).Covariance[2], 1e-6);
    }

    [Theory]
    [InlineData("UNKNOWN", "")]
    [InlineData("n/a", "")]
    [InlineData("?", "")]
    [InlineData("\"90,001\"", "90001")]
    [InlineData("90 001", "90001")]
    [InlineData("90001.00", "90001")]
    [InlineData("12.001", "12.001")]
    public void A_tag_is_what_its_writer_meant(string written, string tag) =>
        Assert.Equal(tag, Seen(Rows("object,range_m", $"{written},1000")).Object);

    [Fact]
    public void Laser_targets_that_share_a_filler_keep_their_own_numbers() =>
        Assert.Equal(
            ["70001", "70002", "ball"],
            Read(
                    string.Concat(
                        new[] { "70001", "70002", "-1" }.Select(n => Crd().Swap("1901402 1 -1", $"9999999 1 {n}"))
                    )
                )
                .OfType<ObservationItem>()
                .Select(item => item.Observation.Object)
        );

    [Theory]
    [InlineData("range_m", "2108.5 km")]
    [InlineData("range_km", "2108500m")]
    [InlineData("slant_range_km", "2108.5")]
    [InlineData("Range (metres)", "2108500")]
    public void A_unit_counts_in_a_heading_or_a_cell(string heading, string cell) =>
        Assert.Equal(2108500, Seen(Rows(heading, cell)).Range);

    [Fact]
    public void A_unit_of_another_quantity_is_refused() =>
        Assert.Contains("not a number", Complaint(Rows("range_m", "12 km/s")));

    [Theory]
    [InlineData("NaN")]
    [InlineData("99.99")]
    [InlineData("-999")]
    public void A_magnitude_that_was_not_measured_leaves_the_angles(string filler)
    {
        Observation seen = Seen(Rows("range_m,ra_deg,dec_deg,magnitude", $"NaN,12°,11 deg,{filler}"));
        Assert.Equal((12 * Constants.Degree, null), (seen.RightAscension!.Value, seen.Magnitude));
    }

    [Fact]
    public void A_Doppler_column_of_unsure_sign_is_named_with_its_cure() =>
        Assert.Equal(
            "the column \"Doppler (m/s)\" is not used; did you mean range_rate_m_s?",
            Assert.Single(Read(Rows("range_m,Doppler (m/s)", "1000,-5")).OfType<Notice>()).Text
        );

    [Theory]
    [InlineData("\"windy", "calm", 1)]
    [InlineData("\"windy", "\"calm", 1)]
    [InlineData("\"windy\nand cold\"", "calm", 0)]
    public void A_quotation_mark_swallows_no_row(string first, string second, int notices)
    {
        InputItem[] items = Read(Rows("range_m,track", $"1,{first}", "2,", $"3,{second}", "4,"));
        Assert.Equal([1, 2, 3, 4], items.OfType<ObservationItem>().Select(item => item.Observation.Range!.Value));
        Assert.Equal(notices, items.OfType<Notice>().Count());
    }

    [Fact]
    public void A_table_joined_to_another_is_read_by_its_own_header() =>
        Assert.Equal(
            [1000, 2000],
            Read(Rows("range_m,azimuth_deg", "1000,5") + Rows("azimuth_deg,range_km", "5,2"))
                .Cast<ObservationItem>()
                .Select(item => item.Observation.Range!.Value)
        );

    [Fact]
    public void A_row_cut_in_mid_number_is_set_aside() =>
        Assert.StartsWith(
            "f:3: the file is cut short",
            Complaint(Rows("range_m,azimuth_deg", "1000,5", "2000,6")[..^5])
        );

    [Theory]
    [InlineData("<!DOCTYPE html>\n<title>403 Forbidden</title>", "web page (HTML) titled \"403 Forbidden\"")]
    [InlineData("No GP data found\n", "it begins \"No GP data found\"")]
    [InlineData("%PDF-1.7", "PDF")]
    public void A_refusal_says_what_the_file_is(string text, string cause) => Assert.Contains(cause, Complaint(text));

    [Fact]
    public void The_noon_series_of_Earth_orientation_has_its_values_at_noon_across_a_leap_second()
    {
        EarthOrientation table = EarthOrientationReader.Read(
            File("2016 12 31 12 57753.50 0.1 0.3 -0.400\n2017 1 1 12 57754.50 0.2 0.3 0.598\n")
        );
        Assert.Equal(-36.400, table.At(Epoch.Parse("2016-12-31T12:00")).Ut1MinusTai, 1e-9);
        Assert.Equal(-36.401, table.At(Epoch.Parse("2017-01-01")).Ut1MinusTai, 1e-9);
        Assert.Equal(0.2, table.At(Epoch.Parse("2017-01-01T12:00")).PoleX / Constants.Arcsecond, 1e-9);
    }

    [Theory]
    [InlineData("DATE,MJD,X,Y,UT1-UTC,LOD,DAT,DATA_TYPE\n2020-01-01,58849,0.1,0.3,-0.2,0.0004,37,O\n")]
    [InlineData(
        "MJD;Year;Month;Day;Type;x_pole;sigma_x_pole;y_pole;Type;UT1-UTC;bulB/x_pole;bulB/y_pole;bulB/UT-UTC\n"
            + "58849;2020;01;01;final;0.11;0.0001;0.31;final;-0.21;.100000;.300000;-.2000000\n"
    )]
    [InlineData(
        "VERSION 1.1\nNUM_OBSERVED_POINTS 1\nBEGIN OBSERVED\n2020 01 01 58849 0.1 0.3 -0.2 0.0004 37\nEND OBSERVED"
    )]
    public void Earth_orientation_is_the_same_in_every_published_form(string text)
    {
        List<Notice> notices = [];
        Assert.Equal(
            EarthOrientationReader.Read(File(C04())).Days.Single(),
            EarthOrientationReader.Read(File(text).Noting(notices.Add)).Days.Single()
        );
        Assert.Empty(notices);
    }

    [Fact]
    public void A_row_of_totals_is_no_station() =>
        Assert.Contains("totals", Complaint("name,lat_deg,lon_deg\nA,1,2\nTotal,1,2\n"));

    [Fact]
    public void A_row_whose_date_and_MJD_disagree_is_no_day() =>
        Assert.Single(
            EarthOrientationReader
                .Read(File("DATE,MJD,X,Y,UT1-UTC\n2020-01-01,58849,0,0,0\n2020-01-02,58949,0,0,0\n"))
                .Days
        );

    [Fact]
    public void A_station_that_is_defined_twice_is_named() =>
        Assert.Contains(
            "more than once",
            Assert.Single(Read("name,lat_deg,lon_deg\nA,1,2\nA,1,3\n").OfType<Notice>()).Text
        );

    [Fact]
    public void A_day_of_space_weather_that_is_not_filled_in_is_named_and_left_out()
    {
        List<Notice> notices = [];
        Assert.Single(SpaceWeatherReader.Read(File(WeatherCsv() + "2020-01-02,7,,,,\n").Noting(notices.Add)));
        Assert.StartsWith("f:3: F10.7 or its 81-day mean is not filled in", $"{Assert.Single(notices)}");
    }

    /// <summary>A burst of 880 among days of 70 adds 10 to a mean of 81 days that holds it.</summary>
    [Theory]
    [InlineData(80)]
    [InlineData(70)]
    public void A_radio_burst_leaves_the_flux_and_its_mean_as_they_were(double publishedMean)
    {
        var weather = new SpaceWeather(
            Enumerable
                .Range(-40, 81)
                .Select(i => new SpaceWeatherDay(58849 + i, i == 0 ? 880 : 70, publishedMean, 5, [])),
            SolarIndices.Moderate
        );
        Assert.Equal(new SolarIndices(70, 70, 5), weather.At(Epoch.Parse("2020-01-02")));
    }

    [Fact]
    public void Monthly_forecasts_cover_their_months_and_a_daily_row_only_its_day()
    {
        int[] daily = [58848, 58849];
        int[] monthly = [58880, 58909];
        Assert.False(Weather(daily).HasDay(58851));
        Assert.All([58851, 58890, 58930], day => Assert.True(Weather([.. daily, .. monthly]).HasDay(day)));

        static SpaceWeather Weather(int[] days) =>
            new(days.Select(day => new SpaceWeatherDay(day, 70, 70, 5, [])), SolarIndices.Moderate);
    }

    /// <summary>Mendes and Pavlis give 2.45 m at the zenith at 532 nm, and 4.5 % less at 1064 nm.</summary>
    [Fact]
    public void An_infrared_laser_is_delayed_11_cm_less_than_a_green_one()
    {
        double wavelength = Seen(Crd().Swap("532.000", "1064.000")).Wavelength;
        var place = new Geodetic(0.8, 0, 0);
        double green = new Troposphere(Refraction.Optical, place).Delay(1);
        Assert.Equal(0.11, green - new Troposphere(Refraction.Optical, place, wavelength).Delay(1), 0.002);
    }

    private static string Rows(string columns, params string[] rows) =>
        $"time_utc,station,{columns}\n{string.Concat(rows.Select(row => $"{Time},A,{row}\n"))}";
}
