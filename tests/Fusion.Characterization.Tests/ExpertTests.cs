using Fusion.Tracking;

namespace Fusion.Characterization.Tests;

public class ExpertTests
{
    private static readonly ObservingNight Night = new(300, 15, Filter.Unscented);
    private static readonly ExpertTrials Trials = new(Filter.Extended);
    private static readonly Solid Box = new(Shape.Cuboid, 2, 1, 3, Surface.Usual),
        Prism = new(Shape.HexagonalPrism, 2, 0, 4, Surface.Usual);
    private static readonly Attitude Nadir = new(AttitudeMode.Nadir),
        Spin = new(AttitudeMode.Spin) { Axis = Vector3d.FromSpherical(0.5, 1.2), Period = 20 };

    private static readonly ImmutableArray<Expert> List =
    [
        .. from solid in new[] { Box, Prism }
        from attitude in new[] { Nadir, new(AttitudeMode.Sun), Spin }
        select new Expert($"{solid.ShapeName} {attitude.ModeName}", solid, attitude),
    ];

    [Fact]
    public void Mixing_passes_the_papers_eight_experiments_on_looks() =>
        Assert.Equal(8, Trials.All().Count(trial => !trial.Name.Contains("manoeuvre") && trial.Run(new()).Passes));

    [Fact]
    public void A_steady_face_that_turns_from_edge_on_is_no_spin()
    {
        // Its light grows as the square of the angle, by seven magnitudes in the pass.
        var experts = new Characterizer([], new());
        LightPoint[] curve = [.. Curve(Box, Nadir).Where((_, i) => i % 6 == 0)];
        Verdict[] verdicts =
        [
            .. curve.Select(
                (point, i) => experts.Take(point with { Magnitude = 18 - 5 * Math.Log10(i + 1.5), Sigma = 0.02 })
            ),
        ];
        Assert.All(verdicts[3..], verdict => Assert.Equal("steady", verdict.Attitude));
    }

    [Fact]
    public void Mixing_holds_nadir_where_the_paper_loses_it() =>
        Assert.All(ExpertTrials.Bodies, body =>
            Assert.InRange(Trials.DetectionRate(body.Solid, "nadir", new()), 0.95, 1)
        );

    [Fact]
    public void The_papers_first_step_moves_each_layer_by_its_own_rate()
    {
        Gate gate = new Gating(Paper: true, BankRate: 2, ExpertRate: 1).Over([
            new("a", "A", 0, 1, 1),
            new("b", "A", 1, 1, 1),
            new("c", "C", 2, 1, 1),
        ]);
        gate.Weigh([-1e4, -2e4, -3e4], [], new double[3]);

        // In both layers h − g is ±½, though every likelihood underflows.
        BankWeight best = gate.ByBank()[0];
        Assert.Equal(1 / (1 + Math.Exp(-2)), best.Weight, 1e-12);
        Assert.Equal(1 / (1 + Math.Exp(-1)), best.Experts[0].Weight, 1e-12);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void No_glint_and_no_short_cloud_flips_the_verdict(bool listed)
    {
        double Spoilt(int i) =>
            i < 40 ? 0
            : i % 40 == 0 ? -0.01 * i
            : i % 40 is >= 20 and < 23 ? 0.5 + 0.3 * (i % 4)
            : 0;
        var experts = new Characterizer(listed ? List : [], new());
        Verdict[] verdicts =
        [
            .. Curve(Box, Nadir)
                .Select((point, i) => experts.Take(point with { Magnitude = point.Magnitude + Spoilt(i) })),
        ];
        Assert.All(verdicts[30..], verdict => Assert.Equal(listed ? "nadir" : "steady", verdict.Attitude));
        Assert.Empty(experts.Events);
    }

    [Fact]
    public void A_glint_that_another_expert_predicts_exactly_does_not_flip_it_either()
    {
        var experts = new Characterizer(List, new());
        Assert.All(
            Curve(Box, Nadir)
                .Zip(Curve(Box, Spin))
                .Select((pair, i) => experts.Take(i % 50 == 49 ? pair.Second : pair.First))
                .Skip(30),
            verdict => Assert.Equal("nadir", verdict.Attitude)
        );
    }

    [Fact]
    public void The_search_finds_a_spin_and_a_brightness_that_are_not_on_the_list()
    {
        var experts = new Characterizer(List, new());
        Verdict last = Curve(
                Box with
                {
                    Length = 2.4,
                    Width = 1.2,
                    Height = 3.6,
                },
                Spin with
                {
                    Period = 13.37,
                    Phase = 1,
                }
            )
            .Select(experts.Take)
            .ToList()[^1];
        Assert.Equal(
            ("spin", "cuboid", Verdict.NotListed, PeriodSource.Fitted),
            (last.Attitude, last.Shape, last.Hypothesis, experts.Known.Period!.Source)
        );
        Assert.Equal(13.37, experts.Known.Period.Period, 5 * experts.Known.Period.Sigma!.Value);
        Assert.Equal(1, last.Areas!.Value.Diffuse / (1.44 * 22 * 0.3 * 0.8), 0.03);
    }

    [Fact]
    public void A_body_like_nothing_listed_is_said_to_be_so() =>
        Assert.Equal(
            Verdict.NotListed,
            Curve(Box, Spin).Select(new Characterizer([List[0], List[1]], new()).Take).ToList()[^1].Hypothesis
        );

    [Fact]
    public void A_bank_finds_the_noise_that_a_station_understates()
    {
        ImmutableArray<Expert> list =
        [
            .. new[] { 1, 3, 9 }.Select(scale => List[0] with { Name = $"x{scale}", NoiseScale = scale }),
        ];
        Assert.Equal(
            "x3",
            Curve(Box, Nadir)
                .Select(point => point with { Sigma = point.Sigma / 3 })
                .Select(new Characterizer(list, new()).Take)
                .ToList()[^1]
                .Hypothesis
        );
    }

    [Theory, InlineData(true, "attitude: nadir to spin", 20), InlineData(false, "attitude: steady to spin", 10)]
    public void A_satellite_that_starts_to_spin_is_announced_once_and_given_a_period(
        bool listed,
        string detail,
        double period
    )
    {
        LightHistory history = new LightHistory { List = listed ? List : [] }.Take(Curve(Box, Nadir, Spin), new());
        TrackEvent change = Assert.Single(history.Events);
        Assert.Equal(detail, change.Detail);
        Assert.True(change.From < Night.Times[150] && Night.Times[150] <= change.To && change.To - change.From < 600);

        // With no list, a box's half turn is all that its light can show.
        Assert.Equal(period, history.Newest.Period!.Period, 0.01);
    }

    [Fact]
    public void Noise_alone_has_no_period() => Assert.All(Enumerable.Range(1, 10), seed =>
        {
            var draws = new RandomStream(seed);
            Assert.Null(
                Folding.Find([
                    .. Curve(Box, Nadir)
                        .Take(40 + 8 * seed)
                        .Select(point => point with { Magnitude = point.Magnitude + 0.3 * draws.Normal() }),
                ])
            );
        });

    [Fact]
    public void Batches_and_late_magnitudes_do_not_change_the_verdicts()
    {
        LightPoint[] points = Curve(Box, Nadir, Spin with { Period = 17 });
        LightHistory empty = new() { List = List },
            whole = empty.Take(points, new());
        LightHistory pieces = points
            .Where((_, i) => i % 9 > 0)
            .Chunk(37)
            .Append([.. points.Where((_, i) => i % 9 == 0)])
            .Aggregate(empty, (history, batch) => history.Take(batch, new()));
        Assert.Equal(whole.Verdicts.ToArray(), pieces.Verdicts.ToArray());
        Assert.Equal(whole.Events.ToArray(), pieces.Events.ToArray());
    }

    [Fact]
    public void A_bounded_history_goes_on_to_the_same_verdict_and_counts_what_is_too_late()
    {
        LightPoint[] points = Curve(Box, Nadir);
        LightHistory empty = new() { List = List },
            bounded = points.Chunk(20).Aggregate(empty, (history, batch) => history.Take(batch, new()).Forget(600));
        Assert.InRange(bounded.Points.Length, 40, 120);
        Assert.Equal(empty.Take(points, new()).Verdicts[^1], bounded.Verdicts[^1]);
        Assert.Equal(1, bounded.Take([points[0]], new()).TooLate);
    }

    /// <summary>A second attitude begins halfway.</summary>
    private static LightPoint[] Curve(Solid solid, params Attitude[] attitudes) =>
        [
            .. Night.Curve(
                [
                    .. attitudes.Select(
                        (attitude, i) => new Appearance(Night.Times[150 * i], solid, attitude, attitude.ModeName)
                    ),
                ],
                new(7)
            ),
        ];
}
