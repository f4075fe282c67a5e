using Fusion.Astrodynamics;
using Fusion.Tracking;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

/// <summary>The less usual things that the standards allow, each against a value worked by hand.</summary>
public sealed class StandardTests
{
    private const double C = Constants.SpeedOfLight;
    private static readonly Epoch Midnight = Epoch.Parse("2021-12-21");

    /// <summary>
    /// On 2021-12-21 and the next day, the pole is 0.2 arcseconds toward Greenwich and UT1 is 0.4 s behind UTC.
    /// </summary>
    private static readonly Earth Measured = new(
        new([new(59569, 0.2 * Constants.Arcsecond, 0, -0.4), new(59570, 0.2 * Constants.Arcsecond, 0, -0.4)])
    );

    /// <summary>Since 1977, 16,425 days have passed: TCG has gained 0.989 s on TT, and TCB 22.004 s on TDB.</summary>
    [Theory]
    [InlineData("UT1", 0.4)]
    [InlineData("TCG", -69.184 - 0.989)]
    [InlineData("TCB", -69.184 - 22.004)]
    public void Every_time_system_that_can_be_converted_is(string system, double shift) =>
        Assert.Equal(
            shift,
            Items(Tdm($"TIME_SYSTEM = {system}")).OfType<ObservationItem>().Single().Observation.Time - Midnight,
            1e-3
        );

    [Fact]
    public void UT1_is_refused_where_no_table_gives_it()
    {
        Assert.Contains("needs --eop", Complaint(Tdm("TIME_SYSTEM = UT1")), StringComparison.Ordinal);
        Assert.Contains(
            "does not cover",
            Items(Tdm("TIME_SYSTEM = UT1").Swap("2021", "2022")).OfType<Rejection>().Single().Reason,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("TDR")]
    [InlineData("GRC")]
    public void A_frame_of_the_true_pole_is_the_ITRF_without_polar_motion(string frame)
    {
        string overPole = Opm.Swap("X = 7000", "X = 0").Swap("Z = 0", "Z = 7000");
        State<Gcrf> state = Items(overPole.Swap("GCRF", frame)).OfType<PriorItem>().Single().Prior.State!.Value;
        Assert.Equal(0, (state.To<TrueOfDate>(Measured).Position - new Vector3d(0, 0, 7e6)).Length, 1e-3);
        Assert.Equal(7e6 * 0.2 * Constants.Arcsecond, state.To<Itrf>(Measured).Position.X, 1e-3);
        Assert.Equal(0, (state.To<Itrf>(Measured).Velocity - new Vector3d(0, 7500, 0)).Length, 1e-2);
    }

    [Theory]
    [InlineData("TOD_EARTH", "TOD")]
    [InlineData("ITRF-93", "ITRF")]
    [InlineData("ICRF3", "GCRF")]
    public void A_frame_may_have_its_registry_name(string name, string same) =>
        Assert.Equal(Orbit(Opm.Swap("GCRF", same)).State, Orbit(Opm.Swap("GCRF", name)).State);

    [Theory]
    [InlineData("XEYN", 30, 0, 90, 60)]
    [InlineData("XEYN", 0, -30, 180, 60)]
    [InlineData("XEYN", -90, 45, 315, 0)]
    [InlineData("XSYE", 30, 0, 180, 60)]
    [InlineData("XSYE", 0, 30, 90, 60)]
    public void The_angles_of_an_XY_mount_become_azimuth_and_elevation(
        string type,
        int x,
        int y,
        double azimuth,
        double elevation
    )
    {
        Observation seen = Seen(
            Tdm($"ANGLE_TYPE = {type}", $"ANGLE_1 = 2021-355T00:00:00 {x}\nANGLE_2 = 2021-355T00:00:00 {y}")
        );
        Assert.Equal(azimuth, seen.Azimuth!.Value / Constants.Degree, 1e-9);
        Assert.Equal(elevation, seen.Elevation!.Value / Constants.Degree, 1e-9);
        Assert.Contains(
            "only as a pair",
            Complaint(Tdm($"ANGLE_TYPE = {type}", "ANGLE_1 = 2021-355T00:00:00 1")),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_transponders_delay_comes_off_the_range_and_a_receivers_off_the_time()
    {
        string text = Tdm("RECEIVE_DELAY_1 = 0.001\nRECEIVE_DELAY_2 = 1e-6\nTRANSMIT_DELAY_2 = 1e-6");
        Assert.Equal((Midnight - 0.001, 1e6 - 1e-6 * C), (Seen(text).Time, Seen(text).Range!.Value));
        Assert.Contains("range bias", Assert.Single(Read(text).OfType<Notice>()).Text, StringComparison.Ordinal);
    }

    [Fact]
    public void A_huge_modulus_is_none_and_a_range_corrected_below_zero_wraps()
    {
        Assert.Equal(0, Seen(Tdm("RANGE_MODULUS = 2.0e+23")).RangeModulus);
        Assert.Equal(1499e3, Seen(Tdm("RANGE_MODULUS = 1500\nCORRECTION_RANGE = -1001")).Range);
    }

    [Theory]
    [InlineData(1500, 1)]
    [InlineData(400_000, 0)]
    public void A_time_of_transmission_gets_a_notice_if_the_range_may_not_be_whole(int modulus, int notices)
    {
        string text = Tdm($"RANGE_MODULUS = {modulus}\nTIMETAG_REF = TRANSMIT");
        Assert.Equal((Midnight + 2e6 / C, notices), (Seen(text).Time, Read(text).OfType<Notice>().Count()));
    }

    [Fact]
    public void Range_units_hold_segment_by_segment() =>
        Assert.Equal(
            [1e6, 500 * C / 1e3],
            Read(Tdm("RANGE_UNITS = km") + Tdm("RANGE_UNITS = s", "RANGE = 2021-355T00:00:00 1")[21..])
                .Cast<ObservationItem>()
                .Select(item => item.Observation.Range!.Value)
        );

    [Fact]
    public void A_written_segment_has_each_time_once_and_in_order() =>
        Assert.Equal(3, Convert(Table + Table + Table.Swap("06:00", "05:00"), "tdm").Split("META_START").Length - 1);

    [Fact]
    public void A_message_of_another_kind_is_not_passed_over() =>
        Assert.Contains("mixes OPM and TDM", Complaint(Tdm() + Opm), StringComparison.Ordinal);

    [Fact]
    public void A_coefficient_of_zero_turns_its_force_off() =>
        Assert.Equal(0, Orbit(Opm.Swap("MASS = 100", "SOLAR_RAD_COEFF = 0")).Srp);

    [Theory]
    [InlineData("7999 1 1 4", "7999 1 1 1", "not UTC")]
    [InlineData("-1 0 1 1", "-1 0 1 3", "not in orbit about the Earth")]
    [InlineData("1 0 2 0", "1 0 1 0", "only two-way")]
    public void A_laser_pass_that_would_be_misread_is_refused(string sound, string other, string message) =>
        Assert.Contains(message, Complaint(Crd().Swap(sound, other)), StringComparison.Ordinal);

    [Fact]
    public void Unnormalised_harmonics_are_normalised()
    {
        GravityField field = IcgemReader.Read(
            File(
                "norm of the model: see its paper\nbegin_of_head\n"
                    + Icgem.Swap("end_of", "norm unnormalized\nend_of")
                    + "gfc 2 2 1e-6 0\n"
            )
        );
        Assert.Equal(-4.84e-4 / Math.Sqrt(5), field.Harmonics.Single(term => term is { Degree: 2, Order: 0 }).C, 1e-18);
        Assert.Equal(
            1e-6 * Math.Sqrt(24 / 10.0),
            field.Harmonics.Single(term => term is { Degree: 2, Order: 2 }).C,
            1e-18
        );
    }

    [Fact]
    public void A_monthly_forecast_of_space_weather_has_no_ap() =>
        Assert.All([WeatherCsv().Swap(",7,", ",,"), WeatherText().Swap("   7", "    ")], text =>
            Assert.Equal(
                (150, SolarIndices.Moderate.Ap),
                SpaceWeatherReader.Read(File(text)).Select(day => (day.Flux, day.Ap)).Single()
            )
        );

    private static InputItem[] Items(string text) => [.. new InputReader(Measured).Read(File(text))];
}
