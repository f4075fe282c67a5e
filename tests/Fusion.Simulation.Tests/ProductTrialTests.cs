namespace Fusion.Simulation.Tests;

/// <summary>The first worlds of each of the benchmarks <c>custody</c> and <c>decays</c>.</summary>
public sealed class ProductTrialTests
{
    [Fact]
    public void Ranked_passes_keep_more_objects_than_first_come_tasking()
    {
        // In one world the difference is a few objects, which is no more than chance.
        int[] gains =
        [
            .. Enumerable
                .Range(1, 3)
                .Select(seed => new CustodyTrial(seed))
                .Select(trial => trial.Kept(ranked: true) - trial.Kept(ranked: false)),
        ];

        Assert.All(gains, gain => Assert.InRange(gain, 0, CustodyTrial.Objects));
        Assert.InRange(gains.Sum(), gains.Length, CustodyTrial.Objects);
    }

    [Fact]
    public void Objects_of_unknown_drag_fall_in_their_windows_under_a_wrong_space_weather()
    {
        DecayOutcome[] outcomes = DecayTrial.Run(seed: 1);

        Assert.InRange(outcomes.Count(outcome => outcome.InWindow), 0.8 * outcomes.Length, outcomes.Length);
        Assert.InRange(outcomes.Select(outcome => outcome.Error).Order().ElementAt(outcomes.Length / 2), 0, 0.2);
    }
}
