using CsCheck;

namespace Fusion.Astrodynamics.Tests;

public class TimeTests
{
    [Fact]
    public void The_last_minute_of_2016_lasts_61_seconds()
    {
        Assert.Equal(61, Epoch.Parse("2017-01-01T00:00:00Z") - Epoch.Parse("2016-12-31T23:59:00Z"));
        Assert.Equal("2016-12-31T23:59:60.500Z", (Epoch.Parse("2017-01-01T00:00:00Z") - 0.5).ToString());
    }

    [Theory, InlineData(TimeScale.Tai, 37), InlineData(TimeScale.Gps, 18), InlineData(TimeScale.Tt, 69.184)]
    public void Each_scale_runs_ahead_of_UTC_by_its_own_offset(TimeScale scale, double seconds) =>
        Assert.Equal(seconds, Epoch.Parse("2021-06-01T00:00:00") - Epoch.Parse("2021-06-01T00:00:00", scale), 1e-9);

    [Fact]
    public void A_day_of_year_is_the_same_instant_to_the_nanosecond() =>
        Assert.Equal("2021-12-21T00:00:00.123456789Z", Epoch.Parse("2021-355T00:00:00.123456789").ToString());

    [
        Theory,
        InlineData("2019-02-30T00:00:00Z"),
        InlineData("2017-12-31T23:59:60Z"),
        InlineData("2019-07-26T24:00:00"),
        InlineData("2019-366"),
        InlineData("9999-01-01"),
        InlineData("")
    ]
    public void A_time_that_never_was_is_refused(string text) =>
        Assert.False(Epoch.TryParse(text, TimeScale.Utc, out _));

    [Fact]
    public void Any_instant_reads_back_from_its_text_in_every_scale() =>
        Gen.Select(Gen.Long[-1_300_000_000_000_000_000, 2_000_000_000_000_000_000], Gen.Enum<TimeScale>())
            .Holds(given =>
            {
                var epoch = new Epoch(given.Item1);
                Assert.Equal(
                    0,
                    Epoch.Parse(epoch.In(given.Item2).ToString(), given.Item2) - epoch,
                    given.Item2 == TimeScale.Tdb ? 2e-9 : 0
                );
            });

    [Fact]
    public void UT1_has_no_step_at_a_leap_second()
    {
        var orientation = new EarthOrientation([new(57753, 0, 0, -0.408), new(57754, 0, 0, 0.591)]);
        Assert.Equal(-36.4085, orientation.At(Epoch.Parse("2016-12-31T12:00:00Z")).Ut1MinusTai, 1e-6);
    }
}
