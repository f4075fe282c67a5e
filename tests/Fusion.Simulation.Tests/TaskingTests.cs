namespace Fusion.Simulation.Tests;

public sealed class TaskingTests
{
    private static readonly Simulator World = new(
        Watching(BistaticRadar.Biralet, objects: 40) with
        {
            Priors = new() { VelocitySigma = new(1, 1, 1) },
        }
    );
    private static readonly ImmutableArray<Opportunity> Offers = World.Survey();

    [Theory]
    [
        InlineData(TaskingRule.FirstCome, 0),
        InlineData(TaskingRule.FirstCome, 1200),
        InlineData(TaskingRule.Information, 0),
        InlineData(TaskingRule.Information, 1200)
    ]
    public void Passes_leave_time_for_the_gap_and_the_slew(TaskingRule rule, double gap)
    {
        List<Opportunity> schedule = Choose(new(rule) { Gap = gap });
        Assert.InRange(schedule.Count, 20, Offers.Length - 20);
        Assert.All(schedule.Zip(schedule.Skip(1)), pair =>
            Assert.True(
                pair.Second.Start - pair.First.End
                    >= Math.Max(gap, pair.Second.Sensor.Mount.SlewTime(pair.First.Last, pair.Second.First))
            )
        );
    }

    [Fact]
    public void A_budget_lasts_to_the_end_and_buys_more_information_when_spent_on_it()
    {
        List<Opportunity> plain = Choose(new(TaskingRule.FirstCome) { Budget = 16 }),
            wise = Choose(new(TaskingRule.Information) { Budget = 16 });
        Assert.Equal((16, 16), (plain.Count, wise.Count));
        Assert.True(plain[^1].Start > World.Stage.End - Day / 16);

        // Scored by the real filter, not by the planner's own idea of it.
        Assert.True(Gain(wise) > 1.1 * Gain(plain), $"{Gain(wise)} against {Gain(plain)}");

        static double Gain(List<Opportunity> schedule) =>
            new Campaign(World)
                .Score(schedule, [MeasurementSet.NoTracking, MeasurementSet.RangeAndDoppler], asPublished: false)
                .Sum(outcome =>
                    Math.Log(
                        outcome.Fusion[MeasurementSet.NoTracking].PositionSigma
                            / outcome.Fusion[MeasurementSet.RangeAndDoppler].PositionSigma
                    )
                );
    }

    [Fact]
    public void A_pass_taken_twice_teaches_less_the_second_time()
    {
        var (first, after) = PlannedCovariance
            .Of(World.Priors.First(prior => prior.Object == Offers[0].Object))
            .Learn(Offers[0], Earth.Nominal);

        // Doubling the data can at best halve each of six variances.
        Assert.True(first > 5);
        Assert.InRange(after.Learn(Offers[0], Earth.Nominal).Gain, 0.3, 3 * Math.Log(2));
    }

    [Fact]
    public void With_every_pass_Fusion_ends_two_days_within_its_sigmas()
    {
        Outcome[] outcomes = new Campaign(
            new(
                World.Stage.Scenario with
                {
                    Sgp4Truth = false,
                    Duration = 2 * Day,
                    Crowd = new() { Count = 3 },
                }
            )
        ).Score(null, [MeasurementSet.Doppler, MeasurementSet.RangeAndDoppler], asPublished: false);
        Assert.Equal(3, outcomes.Length);
        Assert.All(outcomes.SelectMany(outcome => outcome.Fusion.Values), miss =>
            Assert.True(miss.Position < 4 * miss.PositionSigma)
        );
        Assert.All(outcomes, outcome => Assert.True(outcome.Fusion[MeasurementSet.RangeAndDoppler].Position < 300));
    }

    [Fact]
    public void The_papers_filter_agrees_with_Fusions_while_the_errors_are_small_enough_to_be_linear()
    {
        var tight = new PriorErrors
        {
            PositionSigma = new(30, 30, 30),
            VelocitySigma = new(0.01, 0.01, 0.01),
            CoefficientSigma = 0,
        };
        var simulator = new Simulator(
            new()
            {
                Duration = Day / 2,
                DensitySpread = 0,
                Priors = tight,
                Sensors = [BistaticRadar.Biralet],
                Parts = [Circling("A", 3000e3, 60)],
            }
        );
        Outcome outcome = Assert.Single(
            new Campaign(simulator).Score(
                null,
                [MeasurementSet.NoTracking, MeasurementSet.RangeAndDoppler],
                asPublished: true
            )
        );
        Assert.InRange(
            outcome.AsPublished[MeasurementSet.NoTracking].PositionSigma
                / outcome.Fusion[MeasurementSet.NoTracking].PositionSigma,
            0.8,
            1.05
        );
        Assert.InRange(
            outcome.AsPublished[MeasurementSet.RangeAndDoppler].Position,
            0,
            outcome.AsPublished[MeasurementSet.NoTracking].PositionSigma / 20
        );
    }

    private static List<Opportunity> Choose(Tasking tasking) =>
        Scheduler.Choose(Offers, tasking, World.Priors, World.Stage);
}
