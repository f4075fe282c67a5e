namespace Fusion.Simulation.Tests;

/// <summary>The first world of each of the benchmarks <c>custody</c> and <c>decays</c>.</summary>
public sealed class ProductTrialTests
{
    [Fact]
    public void Ranked_passes_keep_more_objects_than_first_come_tasking()
    {
        var trial = new CustodyTrial(seed: 1);

        Assert.InRange(trial.Kept(ranked: true), trial.Kept(ranked: false) + 1, CustodyTrial.Objects);
    }

    [Fact]
    public void Objects_of_unknown_drag_fall_in_their_windows_under_a_wrong_space_weather()
    {
        DecayOutcome[] outcomes = DecayTrial.Run(seed: 1);

        Assert.InRange(outcomes.Count(outcome => outcome.InWindow), 0.8 * outcomes.Length, outcomes.Length);
        Assert.InRange(outcomes.Select(outcome => outcome.Error).Order().ElementAt(outcomes.Length / 2), 0, 0.2);
    }
}
