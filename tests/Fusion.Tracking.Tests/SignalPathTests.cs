namespace Fusion.Tracking.Tests;

/// <summary>Light time and aberration, against values worked by hand.</summary>
public sealed class SignalPathTests
{
    private const double C = Constants.SpeedOfLight,
        Height = 3.6e7;
    private static readonly Epoch Time = Epoch.Parse("2020-01-03T00:00:00Z");
    private static readonly Station Equator = new("E", new(0, 0, 0));
    private static readonly Site Ground = Site.Of(Equator, Earth.Nominal.At(Time));

    [Fact]
    public void An_object_overhead_is_seen_where_it_was_a_light_time_ago_with_no_aberration()
    {
        Vector3d north = Ground.ToLocal.Y;
        View view = new SignalPath(Earth.Nominal, Time, Equator).See(
            new(Time, Ground.Position + Height * Ground.ToLocal.Z, 3000 * north)
        );
        Assert.Equal(-3000 / C, view.Direction.Dot(north), 1e-10);
        Assert.Equal(0, view.Direction.Dot(Ground.ToLocal.X), 1e-10);
    }

    /// <summary>At perihelion the Earth moves at 30.29 km/s.</summary>
    [Fact]
    public void The_annual_aberration_is_the_Earths_speed_over_that_of_light() =>
        Assert.Equal(30290 / C, PassMeasurements.Aberration(Earth.Nominal, Time).Length, 1e-7);

    [Fact]
    public void An_echo_has_the_receiver_at_reception_the_object_at_the_bounce_and_the_transmitter_at_emission()
    {
        var east = new Station("T", new(0, 1, 0));
        var target = new State<Gcrf>(Time, Ground.Position + Height * Ground.ToLocal.Z, 3000 * Ground.ToLocal.Z);
        double down = Height / (1 + 3000 / C),
            up = down;
        Vector3d bounce = Ground.Position + down * Ground.ToLocal.Z;
        for (int i = 0; i < 4; i++)
        {
            up = (bounce - Site.Of(east, Earth.Nominal.At(Time - (down + up) / C)).Position).Length;
        }

        // The transmitter's turning is worth 100 m here, and the object's fall 3 mm.
        Assert.Equal(down + up, new SignalPath(Earth.Nominal, Time, Equator, east).See(target).Range, 0.01);
    }
}
