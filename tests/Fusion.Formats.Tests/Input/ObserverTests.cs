using Fusion.Astrodynamics;
using Fusion.Tracking;
using static Fusion.Formats.Tests.MoreSamples;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

/// <summary>The lines of optical and radio observers, each against a value worked by hand.</summary>
public sealed class ObserverTests
{
    private const double C = Constants.SpeedOfLight;

    [Theory]
    [InlineData("112303000-1025300", false)]
    [InlineData("212305000-1025500", false)]
    [InlineData("312305000-1042500", false)]
    [InlineData("418737300-1025300", true)]
    [InlineData("518737500-1025500", true)]
    [InlineData("918762500-1042500", true)]
    public void Every_UK_position_code_is_read(string written, bool local)
    {
        Observation seen = Seen(Uk.Swap("2123050  -10255  ", written));
        AssertSample(seen);
        Assert.Equal(local, seen.Azimuth is not null);
    }

    [Fact]
    public void An_RDE_report_gives_what_the_UK_line_does() => AssertSample(Seen(Rde));

    [Fact]
    public void An_RDE_report_runs_into_the_next_month() =>
        Assert.Equal(Epoch.Parse("2019-06-01T21:32:35.84"), Seen(Rde.Swap("\n01\n", "\n31\n01\n")).Time);

    [Theory]
    [InlineData("1901409", "2019-014J")]
    [InlineData("1901425", "2019-014AA")]
    [InlineData("9900000", "")]
    public void A_piece_is_lettered_without_I_and_O(string written, string designator) =>
        Assert.Equal(designator, Seen(Uk.Swap("1901402", written)).Object);

    [Fact]
    public void The_brightest_of_a_varying_object_is_no_magnitude() =>
        Assert.Null(Seen(Uk.Swap("+45   ", "+45+70")).Magnitude);

    [Theory]
    [InlineData("20190501213235    17 25", "21:32:35")]
    [InlineData("201905012132      17 25", "21:32:00")]
    [InlineData("2019050121323584 17 25", "21:32:35.84")]
    public void An_IOD_time_may_be_short(string written, string time)
    {
        Observation seen = Seen(Iod.Swap("20190501213235845 17 25", written));
        Assert.Equal(Seen(Iod) with { Time = Epoch.Parse($"2019-05-01T{time}") }, seen);
    }

    [Fact]
    public void A_list_of_sites_gives_stations_by_their_numbers() =>
        Assert.Equal(
            [
                ("0012", new Geodetic(52.5 * Constants.Degree, -6.25 * Constants.Degree, 10)),
                ("1234", new Geodetic(-33.125 * Constants.Degree, -109.9 * Constants.Degree, 1646)),
            ],
            Read(Sites).OfType<StationItem>().Select(item => (item.Station.Name, item.Station.Place))
        );

    [Fact]
    public void A_curve_of_strf_has_the_rest_frequency_that_is_given()
    {
        var reader = new InputReader(Earth.Nominal) { RestFrequency = 437.15e6 };
        Observation seen = reader.Read(File(Strf)).Cast<ObservationItem>().Last().Observation;
        Assert.Equal(("0012", true, 0), (seen.Station, seen.OneWay, seen.RestFrequencySigma));
        Assert.Equal(C * 1000 / 437.15e6, seen.RangeRate!.Value, 1e-6);
    }

    [Fact]
    public void Each_carrier_of_unknown_frequency_gets_its_own_estimate() =>
        Assert.Equal(
            [437149500, 437149500, 145149500, 145149500],
            Read(Strf + Strf.Swap("437", "145"))
                .OfType<ObservationItem>()
                .Select(item => item.Observation.RestFrequency)
        );

    [Theory]
    [InlineData("frequency_mhz,rest_frequency_mhz", "99.999,100", 1e-5 * C)]
    [InlineData("frequency_hz,rest_frequency_hz,one_way", "99999000,1e8,false", 0.5e-5 * C)]
    [InlineData("doppler_shift_hz,rest_frequency_hz,range_m", "-1000,1e8,1e6", 0.5e-5 * C)]
    [InlineData("frequency_hz,rest_frequency_hz,transmitter", "99999000,1e8,B", 1e-5 * C)]
    public void A_frequency_in_a_table_gives_the_rate_of_its_kind_of_range(string columns, string cells, double rate)
    {
        string table = $"time_utc,station,{columns}\n2020-01-01,A,{cells}\n";
        Assert.All([table, Convert(table, "csv"), Convert(table, "tdm")], text =>
        {
            Assert.Equal(rate, Seen(text).RangeRate!.Value, 1e-6);
            Assert.Equal((Seen(table).OneWay, 1e8), (Seen(text).OneWay, Seen(text).RestFrequency));
        });
    }

    /// <summary>
    /// Ten seconds of a ramp of 50 Hz/s make 2,000,000,500 Hz, which the transponder sends back as 11/10.
    /// </summary>
    [Fact]
    public void A_two_way_frequency_follows_its_offset_ramp_and_turnaround()
    {
        Observation seen = Seen(
            Tdm(
                "TURNAROUND_NUMERATOR = 11\nTURNAROUND_DENOMINATOR = 10\nFREQ_OFFSET = 2.2e9\n"
                    + "INTEGRATION_INTERVAL = 20\nINTEGRATION_REF = END",
                "TRANSMIT_FREQ_1 = 2020-001T00:00:00 2e9\nTRANSMIT_FREQ_RATE_1 = 2020-001T00:00:00 50\n"
                    + "RECEIVE_FREQ_1 = 2020-001T00:00:20 -21450"
            )
        );
        Assert.Equal((Start + 10, 20), (seen.Time, seen.IntegrationInterval));
        Assert.Equal(22000 / 2_200_000_550.0 * C / 2, seen.RangeRate!.Value, 1e-6);
    }

    /// <summary>The reference is the plain definition, on an orbit that the full propagator flies.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_integrated_Doppler_is_the_change_of_range_over_its_interval(bool oneWay)
    {
        const double interval = 60;
        Earth earth = Earth.Nominal;
        State<Gcrf> middle = Circular(0);
        Vector3d below = middle.To<Itrf>(earth).Position.Unit();
        var station = new Station("A", new(Math.Asin(below.Z) + 0.05, Math.Atan2(below.Y, below.X), 0));
        var seen = new Observation(Start, "A", "5")
        {
            RangeRate = 0,
            OneWay = oneWay,
            IntegrationInterval = interval,
        };
        var path = new SignalPath(earth, Start, station);
        double mean = (Range(interval / 2) - Range(-interval / 2)) / interval;

        Assert.Equal(
            mean,
            DopplerModel.For(earth, new(seen, station), path)!.RangeRate(middle, path.See(middle)),
            1e-3
        );
        Assert.True(Math.Abs(mean - path.See(middle).RangeRate) > 10);

        double Range(double seconds)
        {
            State<Gcrf> state = Flight
                .Propagate(TrackingModel.Default.Forces, Start, new(middle.Position, middle.Velocity), Start + seconds)!
                .Value;
            View view = new SignalPath(earth, state.Epoch, station).See(state);
            return oneWay ? view.Distance : view.Range;
        }
    }

    private static void AssertSample(Observation seen)
    {
        Assert.Equal(
            ("2019-014B", "1234", Epoch.Parse("2019-05-01T21:32:35.84"), 4.5),
            (seen.Object, seen.Station, seen.Time, seen.Magnitude!.Value)
        );

        // The mean equinox of 2000 is within 0.03 arcseconds of GCRF.
        Assert.Equal(187.625, (seen.Azimuth ?? seen.RightAscension)!.Value / Constants.Degree, 1e-5);
        Assert.Equal(-10.425, (seen.Elevation ?? seen.Declination)!.Value / Constants.Degree, 1e-5);
    }
}
