using CsCheck;
using Fusion.Astrodynamics;
using Fusion.Estimation;
using Fusion.Formats;
using Fusion.Simulation;
using Fusion.Tracking;
using MathNet.Numerics.Statistics;

namespace Fusion.Density.Tests;

public class DensityTests
{
    private static readonly Epoch Start = Epoch.Parse("2019-07-26T00:00:00Z");
    private static readonly SunFixed Noon = new(0, Math.PI, 400e3);
    private static readonly Scenario StormScenario = ScenarioReader.Read(ScenarioReader.BuiltIn("storm")).Scenario;

    [Fact]
    public void Interpolation_weights_add_up_to_one_and_local_time_wraps() =>
        Gen.Select(Gen.Int[-900, 900], Gen.Int[0, 3599], Gen.Int[100, 1200])
            .Holds(given =>
            {
                var (place, cells, weights) = (
                    new SunFixed(
                        given.Item1 * Constants.Degree / 10,
                        given.Item2 * Constants.Degree / 10,
                        given.Item3 * 1e3
                    ),
                    new int[8],
                    new double[8]
                );
                DensityGrid.Interpolate(place, cells, weights);
                Assert.Equal(1, weights.Sum(), 1e-12);
                Assert.All(cells, cell =>
                    Assert.InRange(
                        DensityGrid.Place(cell).Direction.AngleTo(place.Direction),
                        0,
                        7.2 * Constants.Degree
                    )
                );
            });

    [Theory, InlineData(false), InlineData(true)]
    public void Objects_whose_coefficients_are_known_pin_the_scale(bool stochastic)
    {
        var (ensemble, analysis) = new DensityFilter(new(200, stochastic)).Analyse(
            null,
            1,
            Start,
            [.. Arcs(30, 0.3, 0.01), Arc("unknown", 99, 0.3 + Math.Log(3), null)]
        );
        Assert.Equal(0.3, MeanLog(analysis), 0.02);
        Assert.Equal(0.06, Math.Exp(Members.Moments(ensemble.Objects["unknown"].Members).Mean), 0.004);
        Assert.True(analysis.SigmaAt(Start, Noon) < 0.6 * DensityAnalysis.PriorSigma(Noon));
    }

    [Fact]
    public void With_no_coefficient_known_the_scale_stays_uncertain_however_many_arcs_come()
    {
        var filter = new DensityFilter(new(200));
        DensityEnsemble? ensemble = null;
        for (int cycle = 1; cycle <= 10; cycle++)
        {
            (ensemble, DensityAnalysis analysis) = filter.Analyse(ensemble, cycle, Start, [.. Arcs(10, 0.3, null)]);
            Assert.InRange(analysis.SigmaAt(Start, Noon), 0.19, 0.4);
        }
    }

    [Fact]
    public void One_object_s_manoeuvre_is_refused_and_a_storm_that_all_see_is_not()
    {
        var filter = new DensityFilter(new(200));
        DensityEnsemble quiet = filter.Analyse(null, 1, Start, [.. Arcs(20, 0, 0.01)]).Ensemble;
        DensityAnalysis odd = filter
            .Analyse(
                quiet,
                2,
                Start + 7200,
                [.. Arcs(20, 0, 0.01).Select((arc, i) => i == 3 ? Arc(arc.Object, i, 1, 0.01) : arc)]
            )
            .Analysis;
        DensityAnalysis storm = filter.Analyse(quiet, 2, Start + 7200, [.. Arcs(20, 0.7, 0.01)]).Analysis;
        Assert.Equal((1, 0), (odd.Refused, storm.Refused));
        Assert.Equal(0, MeanLog(odd), 0.02);
        Assert.Equal(0.7, MeanLog(storm), 0.08);
    }

    [Fact]
    public void An_arc_that_is_reported_again_counts_once_and_few_objects_get_no_ensemble()
    {
        var cycles = new DensityCycle(new(50));
        Assert.Null(
            cycles
                .Step(new(), 1, Start + 3600, flush: true, [.. Arcs(DensityCycle.FewestObjects - 1, 0.3, 0.01)])
                .State.Ensemble
        );
        var (state, first) = cycles.Step(new(), 1, Start + 3600, flush: false, [.. Arcs(6, 0.3, 0.01)]);
        Assert.Equal(6, first!.Arcs);
        Assert.Null(cycles.Step(state, 2, Start + 36000, flush: true, [.. Arcs(6, 0.3, 0.01)]).Analysis);
    }

    [Fact]
    public void The_same_input_gives_the_same_bits_and_leaves_the_earlier_ensemble_alone()
    {
        DensityEnsemble before = new DensityFilter(new(60)).Analyse(null, 1, Start, [.. Arcs(8, 0.1, 0.1)]).Ensemble;
        float[][] after =
        [
            .. Enumerable
                .Range(0, 2)
                .Select(_ =>
                    new DensityFilter(new(60)).Analyse(before, 2, Start + 7200, [.. Arcs(8, 0.2, 0.1)]).Ensemble.Local
                ),
        ];
        Assert.True(after[0].SequenceEqual(after[1]) && !after[0].SequenceEqual(before.Local));
    }

    [Fact]
    public void Drag_evidence_measures_the_true_air_whatever_analysis_the_tracker_was_given()
    {
        Simulated truth = new Simulator(
            StormScenario with
            {
                Duration = 2 * Constants.Day,
                Crowd = StormScenario.Crowd with { Count = 1 },
                DensitySpread = 0,
                Parts = [new OtherShape(0.4, 0, 0, 0)],
            }
        ).Run();
        DensityHistory wrong = new([
            new DensityFilter(new(50)).Analyse(null, 1, Start, [.. Arcs(20, -0.3, 0.01)]).Analysis,
        ]);
        foreach (DensityHistory? given in (DensityHistory?[])[null, wrong])
        {
            TrackingModel model = TrackingModel.Default with { ReportsDrag = true, Corrections = _ => given };
            model = model with
            {
                Forces = model.Forces with { Atmosphere = new DensityTable(new([], StormScenario.Weather)) },
            };
            Track track = new Tracker(model)
                .Step(
                    new("A"),
                    truth.Simulator.Priors,
                    truth.Passes.SelectMany(pass => pass.Observations.Select(o => new Sighting(o, pass.Sensor.Station)))
                )
                .Track;
            DragEvidence[] arcs = [.. track.Passes.Select(pass => pass.Drag).OfType<DragEvidence>()];
            Assert.InRange(arcs.Length, 2, 20);
            Assert.All(arcs, arc =>
                Assert.Equal(
                    Math.Log(truth.Simulator.Objects[0].Ballistic) + 0.4,
                    arc.LogDrag,
                    0.01 + 3 * Math.Sqrt(arc.Variance)
                )
            );
            Assert.All(arcs.Zip(arcs.Skip(1)), pair => Assert.True(pair.First.End <= pair.Second.Start));
        }
    }

    [Fact]
    public void In_a_storm_the_grid_halves_the_error_of_objects_seen_twice_a_day_with_no_coefficient_given()
    {
        var (with, without) = StormTrial.Run(new Simulator(StormScenario).Run());
        Assert.InRange(with.Median() / without.Median(), 0, 0.5);
    }

    [Fact]
    public void In_the_paper_s_scenario_the_full_state_is_precise_and_honest_and_learns_the_air()
    {
        List<EnkfStep> steps = new OneOrbitEnkf().Run(fullState: true, orbits: 2, cadence: 10);
        Assert.InRange(steps.Take(steps.Count / 2).Select(step => step.Position.Error.X).RootMeanSquare(), 0, 5.8);
        Assert.InRange(
            steps.Average(step => Math.Abs(step.Position.Error.X) < 3 * step.Position.Sigma.X ? 1.0 : 0),
            0.99,
            1
        );
        Assert.True(steps[^1].Density.Sigma < 0.5 * steps[0].Density.Sigma);
    }

    private static double MeanLog(DensityAnalysis analysis) =>
        Enumerable
            .Range(0, 200)
            .Average(i =>
                analysis.LogAt(
                    analysis.Time,
                    new(Math.Asin((2 * i + 1.0) / 200 - 1), Angles.Positive(i * 2.39996), 400e3)
                )
            );

    private static IEnumerable<ObjectArc> Arcs(int count, double log, double? share) =>
        Enumerable.Range(0, count).Select(i => Arc($"{i}", i, log, share));

    /// <summary>
    /// A circular orbit at 400 km of an object whose Cd·A/m is 0.02 m²/kg, and known to <paramref name="share"/> of
    /// that or not at all.
    /// </summary>
    private static ObjectArc Arc(string name, int plane, double log, double? share) =>
        new(
            name,
            new(
                Start - 10000,
                Start,
                Math.Log(0.02) + log,
                1e-4,
                [],
                [
                    .. Enumerable
                        .Range(0, 24)
                        .Select(k => new FootprintCell(
                            SunFixed.Toward(
                                Equinoctial
                                    .FromKeplerian(
                                        6.8e6,
                                        0,
                                        0.3 + plane * 0.37 % 1.4,
                                        plane * 2.4,
                                        0,
                                        k * Math.Tau / 24
                                    )
                                    .ToState(Start)
                                    .Position,
                                400e3
                            ),
                            k * Math.Tau / 24,
                            1.0 / 24
                        )),
                ]
            ),
            share is null ? null : 0.02,
            0.02 * share
        );
}
