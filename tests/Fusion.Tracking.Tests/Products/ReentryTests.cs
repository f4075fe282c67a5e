using static Fusion.Astrodynamics.Constants;
using static Fusion.Tracking.Tests.Orbits;

namespace Fusion.Tracking.Tests;

public sealed class ReentryTests
{
    /// <summary>
    /// Averaging and the coarse atmosphere should cost a few per cent, far less than the weather does.
    /// </summary>
    [Theory]
    [InlineData(260, 260, 98, 0.04), InlineData(250, 270, 5, 0.04), InlineData(180, 700, 51, 0.06)]
    [InlineData(240, 300, 150, 0.04), InlineData(115, 9000, 27, 0.1)]
    public void Averaged_decay_takes_as_long_as_a_full_integration(
        double perigeeKm,
        double apogeeKm,
        double inclinationDeg,
        double ballistic
    )
    {
        CataloguedObject target = Known(perigeeKm, apogeeKm, inclinationDeg, ballistic: ballistic).ToObject();
        var (_, forces) = target.Dynamics(Model);
        var decay = new AveragedDecay(target.State, forces, new(SpaceWeather.Moderate));

        double averaged = decay.Fall(ballistic, Start + 60 * Day)!.Time - Start;

        Assert.Equal(1, averaged / (Fall(target).Epoch - Start), tolerance: 0.06);
    }

    [Theory, InlineData(170, 53), InlineData(205, 140)]
    public void The_track_passes_over_the_point_of_fall_of_an_object_with_more_drag(
        double heightKm,
        double inclinationDeg
    )
    {
        Prior prior = Known(heightKm, heightKm, inclinationDeg);
        State<Gcrf> fall = Fall((prior with { Ballistic = 1.15 * prior.Ballistic }).ToObject());

        Reentry forecast = new ReentryForecaster(Model, Start + 10 * Day).Forecast(prior.ToObject())!;

        Assert.InRange(fall.Epoch - Start, forecast.Earliest - Start, forecast.Median!.Value - Start);
        Geodetic nearest = forecast.Track.MinBy(point => Math.Abs(point.Time - fall.Epoch)).Place;

        // The track's points are 450 km apart, and the last plunge is not quite in proportion.
        Assert.InRange((nearest.ToItrf() - fall.To<Itrf>(Earth.Nominal).Position).Length, 0, 1200e3);
    }

    [Fact]
    public void A_point_past_the_end_is_empty_and_an_object_that_stays_up_is_left_out()
    {
        CataloguedObject target = Known(330, 330, 60).ToObject();
        Reentry whole = new ReentryForecaster(Model, Start + 365 * Day).Forecast(target)!;
        var shorter = new ReentryForecaster(Model, whole.Median!.Value - 2 * Day);

        Reentry cut = Assert.Single(
            shorter.Forecast([target, Known(600, 600, 60).ToObject(), Known(35786, 35786, 0).ToObject()])
        );

        Assert.Equal(1, (cut.Earliest - Start) / (whole.Earliest - Start), tolerance: 0.05);
        Assert.Null(cut.Median ?? cut.Latest);
        Assert.True(whole.Latest - whole.Median > whole.Median - whole.Earliest, "the window is skewed toward late");
    }

    [Fact]
    public void An_active_Sun_brings_it_down_sooner_and_is_stated()
    {
        CataloguedObject target = Known(330, 330, 60).ToObject();
        TrackingModel active = Model with
        {
            Forces = Model.Forces with { Atmosphere = new DensityTable(SpaceWeather.Constant(200, 20)) },
        };

        Reentry usual = new ReentryForecaster(Model, Start + 365 * Day).Forecast(target)!;
        Reentry sooner = new ReentryForecaster(active, Start + 365 * Day).Forecast(target)!;

        Assert.InRange((sooner.Median - Start) / (usual.Median - Start) ?? 0, 0.3, 0.6);
        Assert.EndsWith("if F10.7 is 200 and Ap is 20", sooner.ToEvent().Detail);
    }

    private static State<Gcrf> Fall(CataloguedObject target)
    {
        var (body, forces) = target.Dynamics(Model);
        var flight = Flight.Begin(forces, Start, body);
        Assert.False(flight.FlyTo(Start + 60 * Day));
        return flight[0];
    }
}
