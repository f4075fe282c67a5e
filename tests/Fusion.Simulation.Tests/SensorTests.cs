using CsCheck;

namespace Fusion.Simulation.Tests;

public sealed class SensorTests
{
    private static readonly BistaticRadar Biralet = BistaticRadar.Biralet;

    [Fact]
    public void A_square_metre_at_a_thousand_kilometres_gives_the_radar_equation_by_hand()
    {
        // 40 dBW + 27 + 46.6 dBi − 2.72 (λ²) − 32.98 ((4π)³) − 240 (R⁴) + 201.61 (kTB).
        Assert.Equal(39.51, Biralet.SnrDb(1, 1e6, 1e6), 0.01);
        Assert.Equal(39.51 - 12.04, Biralet.SnrDb(1, 2e6, 2e6), 0.01);
        Assert.Equal(39.51 - 3.01, Biralet.SnrDb(1, 1e6, 1e6, offReceiving: 0.4 * Degree), 0.01);
    }

    [Fact]
    public void A_faint_object_is_seen_only_while_it_is_over_the_threshold()
    {
        double[] bright = Snrs(1),
            faint = Snrs(1e-3);
        Assert.InRange(faint.Length, 1, bright.Length / 2);
        Assert.Equal(bright.Count(snr => snr >= 36), faint.Length);

        static double[] Snrs(double crossSection) =>
            [
                .. Seen(new() { Sensors = [Biralet], Parts = [Circling("A", 700e3, 60, crossSection)] })
                    .Select(row => row.Observation.SnrDb!.Value),
            ];
    }

    [Fact]
    public void A_late_prediction_costs_signal()
    {
        Assert.True(Mean(2) < Mean(0) - 1);

        static double Mean(double error) =>
            Seen(Watching(Biralet with { TimingError = error, ThresholdDb = -100 }))
                .Average(row => row.Observation.SnrDb!.Value);
    }

    [Fact]
    public void A_parked_beam_is_crossed_in_seconds_with_the_signal_peaking_inside()
    {
        SimulatedPass[] passes =
        [
            .. new Simulator(Watching(Biralet with { Parked = true, Points = 5, ThresholdDb = -100 }))
                .Run()
                .Passes.Where(pass => pass.Observations.Length == 5),
        ];
        Assert.True(passes.Length > 15);
        Assert.All(passes, pass => Assert.InRange(pass.End - pass.Start, 0.3, 20));
        Assert.All(passes, pass =>
            Assert.True(
                pass.Observations[2].SnrDb > pass.Observations[0].SnrDb + 3
                    && pass.Observations[2].SnrDb > pass.Observations[4].SnrDb + 3
            )
        );
    }

    [Fact]
    public void No_point_is_taken_where_the_dish_cannot_keep_up()
    {
        var mount = new Mount(0.2 * Degree, 0.1 * Degree);
        var seen = Seen(Watching(Biralet with { Mount = mount }));
        Assert.InRange(seen.Count, 50, Seen(Watching(Biralet)).Count - 50);
        Assert.All(seen, row =>
        {
            Site later = Site.Of(Biralet.Station, Earth.Nominal.At(row.State.Epoch + 0.01));
            Assert.InRange(
                mount.SlewTime(
                    Pointing.At(row.Signal.Receiver, row.State.Position),
                    Pointing.At(later, row.State.Position + 0.01 * row.State.Velocity)
                ),
                0,
                0.0101
            );
        });
    }

    [Theory]
    [InlineData(Quantity.Range), InlineData(Quantity.Elevation)]
    public void Noise_has_the_stated_sigma_and_no_bias(Quantity quantity)
    {
        double[] errors =
        [
            .. Seen(Watching(Radar with { Points = 50 }))
                .Select(row =>
                    (row.Observation[quantity]!.Value - row.Signal.Read(row.Signal.See(row.State), quantity))
                    / Radar.Station.Sigma(quantity)!.Value
                ),
        ];

        // Four standard errors of a thousand draws.
        Assert.True(errors.Length > 1000);
        Assert.InRange(errors.Average(), -0.13, 0.13);
        Assert.InRange(errors.Average(error => error * error), 0.82, 1.18);
    }

    [Fact]
    public void A_radar_sees_nothing_behind_its_mask_or_beyond_its_range()
    {
        var seen = Seen(
            Watching(
                Radar with
                {
                    HorizonMask = [90 * Degree, 10 * Degree],
                    MaxRange = 1800e3,
                    Dwell = 1000,
                },
                objects: 12
            )
        );
        Assert.True(seen.Count > 30);
        Assert.All(seen, row =>
            Assert.True(
                Pointing.At(row.Signal.Receiver, row.State.Position).Azimuth >= Math.PI
                    && row.Observation.Range < 1800.2e3
            )
        );
    }

    [Fact]
    public void Missed_detections_and_clutter_come_at_their_rates()
    {
        TrackingRadar radar = Radar with { Points = 50 };
        double looks = Seen(Watching(radar)).Count;
        Assert.InRange(Seen(Watching(radar with { Detection = 0.7 })).Count / looks, 0.65, 0.75);
        Assert.InRange(
            Seen(Watching(radar with { Clutter = 0.2 }))
                .Count(row => Math.Abs(row.Observation.Range!.Value - row.Signal.See(row.State).Range) > 75) / looks,
            0.15,
            0.25
        );
    }

    [Fact]
    public void A_telescope_needs_night_and_a_sunlit_object()
    {
        var seen = Seen(Watching(new Telescope(Telescope.Sites[0]), objects: 40));
        Assert.True(seen.Count > 30);
        Assert.All(seen, row =>
        {
            Vector3d sun = Earth.Nominal.At(row.State.Epoch).Sun,
                position = row.State.Position;
            Assert.True(row.Signal.Receiver.Elevation(sun) < -12 * Degree);
            Assert.True(position.Dot(sun) > 0 || position.Cross(sun.Unit()).Length > EarthRadius - 2e3);
        });
    }

    [Fact]
    public void The_search_for_windows_misses_nothing_that_a_look_every_ten_seconds_finds() =>
        Gen.Select(Gen.Double[300e3, 2000e3], Gen.Double[0, 0.7], Gen.Double[50, 130], Gen.Double[0, 6])
            .Holds(
                orbit =>
                {
                    var (perigee, e, tilt, angle) = orbit;
                    Epoch start = Epoch.Parse("2020-01-01"),
                        end = start + Day / 2;
                    var elements = new ElementSet(
                        start,
                        Equinoctial.MeanMotion((EarthRadius + perigee) / (1 - e)),
                        e,
                        tilt * Degree,
                        angle,
                        2 * angle,
                        0,
                        0
                    );
                    var path = Trajectory.Of(
                        new("A", new(start, default, default)) { Elements = elements },
                        TrackingModel.Default.Forces,
                        end
                    );
                    Window[] windows =
                    [
                        .. new WindowSearch(Radar with { MaxRange = 1e9 }, path, Earth.Nominal).Between(start, end),
                    ];
                    for (Epoch time = start; time < end; time += 10)
                    {
                        double above =
                            Site.Of(Radar.Station, Earth.Nominal.At(time)).Elevation(path.At(time)!.Value.Position)
                            - Radar.MinElevation;
                        Assert.True(
                            Math.Abs(above) < 0.3 * Degree
                                || above > 0 == windows.Any(window => window.Start <= time && time <= window.End)
                        );
                    }
                },
                cases: 25
            );
}
