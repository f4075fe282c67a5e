using static Fusion.Astrodynamics.Constants;
using static Fusion.Tracking.Tests.Orbits;

namespace Fusion.Tracking.Tests;

public sealed class PassTests
{
    private static readonly Station Telescope = Ground with { Name = "telescope", AngleSigma = Arcsecond };

    [Theory]
    [InlineData(400, 420, 51.6, 0), InlineData(700, 700, 98, 10), InlineData(1200, 1400, 50, 70)]
    [InlineData(600, 39750, 63.4, 10), InlineData(250, 35786, 27, 5), InlineData(35786, 35786, 40, 20)]
    public void The_passes_are_those_that_a_look_every_two_seconds_finds(
        double perigeeKm,
        double apogeeKm,
        double inclinationDeg,
        double maskDeg
    )
    {
        const double step = 2;
        CataloguedObject target = Known(perigeeKm, apogeeKm, inclinationDeg, nodeDeg: 250).ToObject();
        var request = new PassRequest([Ground], Start, Start + 2 * Day) { LeastElevation = maskDeg * Degree };
        PredictedPath path = PredictedPath.Of(target, Model, request.From, request.To);
        double[] elevations =
        [
            .. Enumerable.Range(0, (int)(2 * Day / step)).Select(i => Elevation(path, Start + i * step)),
        ];
        int[] edges = [.. Enumerable.Range(1, elevations.Length - 1).Where(i => IsUp(i) != IsUp(i - 1))];

        PredictedPass[] passes = PassPrediction.Of([target], request, Model);

        Epoch[] found = [.. passes.SelectMany(pass => new[] { pass.Rise, pass.Set }).OfType<Epoch>()];
        Assert.NotEmpty(edges);
        Assert.Equal(edges.Length, found.Length);
        Assert.All(edges.Zip(found), edge => Assert.InRange(edge.First * step - (edge.Second - Start), -0.01, step));
        Assert.Equal(elevations.Max(), passes.Max(pass => pass.PeakElevation), tolerance: 0.2 * Degree);

        bool IsUp(int i) => elevations[i] >= request.LeastElevation;
    }

    [Fact]
    public void A_pass_that_only_just_clears_the_mask_is_found()
    {
        CataloguedObject target = Known(500, 500, 70).ToObject();
        var request = new PassRequest([Ground], Start, Start + Day);
        PredictedPass highest = PassPrediction.Of([target], request, Model).MaxBy(pass => pass.PeakElevation)!;

        PredictedPass grazing = Assert.Single(
            PassPrediction.Of([target], request with { LeastElevation = highest.PeakElevation - 0.001 * Degree }, Model)
        );

        Assert.InRange(grazing.To - grazing.From, 0.01, 3);
    }

    [Fact]
    public void A_geostationary_object_at_the_equinox_is_seen_before_and_after_its_eclipse()
    {
        Vector3d overhead = Earth
            .Nominal.At(Start)
            .ToItrf.Undo(new Geodetic(0, Ground.Place.Longitude, 35786e3).ToItrf());
        var prior = new Prior("geo")
        {
            State = new(Start, overhead, Earth.Nominal.At(Start).Spin.Cross(overhead)),
            StandardMagnitude = 4,
        };
        var request = new PassRequest([Ground, Telescope], Start + Day / 2, Start + 1.5 * Day);

        PredictedPass[] passes = PassPrediction.Of([prior.ToObject()], request, Model);

        Assert.All(passes, pass => Assert.Null(pass.Rise ?? pass.Set));
        Assert.Equal(["site", "telescope", "telescope"], passes.Select(pass => pass.Station.Name));
        Assert.Equal(Day, passes[0].To - passes[0].From);

        // The longest eclipse of the year is about 70 minutes, and the night under −12° at 45° north 9 h 43 min.
        Assert.Equal(70, (passes[2].From - passes[1].To) / 60, tolerance: 3);
        Assert.Equal(9.72, (passes[2].To - passes[1].From) / 3600, tolerance: 0.15);

        // 38,000 km dims it by 7.9, and a phase between 90° and 0° brightens it by up to 1.24.
        Assert.All(passes[1..], pass => Assert.InRange(pass.Magnitude!.Value, 4 + 7.9 - 1.3, 4 + 7.9));
    }

    /// <summary>At the equinox the Sun is under −d while cos(hour angle) &lt; −sin d / cos(latitude).</summary>
    [Theory, InlineData(6), InlineData(12), InlineData(18), InlineData(50)]
    public void A_telescope_sees_a_sunlit_object_only_while_its_sky_is_dark(double depressionDeg)
    {
        // Far over the pole, an object is always up and always sunlit.
        var prior = new Prior("high") { State = new(Start, new(0, 0, 3e8), new(500, 0, 0)) };
        PredictedPath path = PredictedPath.Of(prior.ToObject(), Model, Start, Start + 1.5 * Day);
        var limits = new OpticalLimits { Twilight = -depressionDeg * Degree, MoonDistance = 0 };

        var nights = limits.Spans(path, Telescope, Earth.Nominal, Start + Day / 2, Start + 1.5 * Day).ToArray();

        double cosine = Math.Sin(depressionDeg * Degree) / Math.Cos(Telescope.Place.Latitude);
        Assert.Equal(cosine < 1 ? 1 : 0, nights.Length);
        Assert.All(nights, night =>
            Assert.Equal(24 * Math.Acos(cosine) / Math.PI, (night.To - night.From) / 3600, tolerance: 0.1)
        );
    }

    [Fact]
    public void A_telescope_cannot_see_beside_the_Moon()
    {
        EarthSunMoon sky = Earth.Nominal.At(Epoch.Parse("2021-03-25T21:00:00Z"));
        Site site = Site.Of(Telescope, sky);
        Vector3d towardMoon = site.Position + 38000e3 * (sky.Moon - site.Position).Unit();

        Assert.False(new OpticalLimits().Allow(sky, site, towardMoon));
        Assert.True(new OpticalLimits { MoonDistance = 0 }.Allow(sky, site, towardMoon));
    }

    [Fact]
    public void The_pointing_is_where_the_object_is_and_its_sigma_that_of_the_forecast()
    {
        Prior prior = Known(700, 720, 98);
        CataloguedObject target = prior.ToObject();
        var request = new PassRequest([Ground], Start, Start + Day);
        PredictedPass pass = PassPrediction.Of([target], request, Model)[^1];

        PointingRow[] rows = [.. new PointingTable(target, request, Model).Rows(pass, step: 30)];

        OrbitEstimate orbit = Ephemeris.Of(World.Follow(prior, []), Model, [rows[0].Time])[0];
        Site site = Site.Of(Ground, Earth.Nominal.At(rows[0].Time));
        Vector3d byEquator = Vector3d.FromSpherical(rows[0].RightAscension, rows[0].Declination);
        Vector3d byHorizon = site.ToLocal.Undo(
            Vector3d.FromSpherical(Math.PI / 2 - rows[0].Azimuth, rows[0].Elevation)
        );
        Assert.Equal(0, byEquator.AngleTo(byHorizon), tolerance: 1e-9);

        // The light left it some 8 ms, or 60 m, earlier.
        Assert.InRange((site.Position + rows[0].Range * byEquator - orbit.State.Position).Length, 0, 100);
        Assert.Equal((rows[1].Range - rows[0].Range) / 30, (rows[0].RangeRate + rows[1].RangeRate) / 2, tolerance: 10);
        Assert.InRange(rows[0].Sigmas.Y / orbit.OrbitFrameSigmas().Y, 0.9, 1.5);
        Assert.InRange(ErrorGrowth.Of(target, Model).SigmasAt(rows[0].Time).Y / rows[0].Sigmas.Y, 0.5, 2);
    }

    [Fact]
    public void Objects_in_trouble_rank_before_the_routine_and_the_hopeless_last()
    {
        Prior steady = Known(900, 900, 80);
        Prior[] priors =
        [
            steady with
            {
                Object = "routine",
            },
            steady with
            {
                Object = "hopeless",
                Covariance = Prior.Isotropic(1000, 50),
            },
            steady with
            {
                Object = "close",
            },
            steady with
            {
                Object = "burning",
                Status = TrackStatus.Manoeuvring,
            },
            steady with
            {
                Object = "new",
                Status = TrackStatus.Tentative,
            },
            steady with
            {
                Object = "slipping",
                Covariance = Prior.Isotropic(100, 0.2),
            },
        ];
        PredictedPass[] passes = PassPrediction.Of(
            [.. priors.Select(Orbits.ToObject)],
            new([Ground], Start, Start + Day),
            Model
        );

        RankedPass[] ranking = PassRanking.Of(passes, new HashSet<string> { "close" }, Model);

        Assert.Equal(
            ["slipping", "new", "burning", "close", "routine"],
            ranking[..5].Select(ranked => ranked.Pass.Target.Object)
        );
        Assert.Equal(PassPriority.Repeat, ranking[5].Priority);
        Assert.Equal(("hopeless", PassPriority.NeedsSearch), (ranking[^1].Pass.Target.Object, ranking[^1].Priority));
    }

    private static double Elevation(PredictedPath path, Epoch time) =>
        Site.Of(Ground, Earth.Nominal.At(time)).Elevation(path.At(time)!.Value.Position);
}
