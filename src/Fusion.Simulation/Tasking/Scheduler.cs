namespace Fusion.Simulation;

/// <summary>Chooses the passes of one station.</summary>
internal static class Scheduler
{
    /// <summary>
    /// With no budget, the planner compares the passes that start within this many seconds of the first that it could
    /// take.
    /// </summary>
    private const double Lookahead = 600;

    /// <param name="offered">One sensor's passes.</param>
    /// <param name="priors">What is known of the objects at the start. One with no prior cannot be planned for.</param>
    /// <returns>In time order.</returns>
    public static List<Opportunity> Choose(
        IEnumerable<Opportunity> offered,
        Tasking tasking,
        IEnumerable<Prior> priors,
        Stage stage
    )
    {
        Dictionary<string, Lazy<PlannedCovariance>> known = priors.ToDictionary(
            prior => prior.Object,
            prior => new Lazy<PlannedCovariance>(() => PlannedCovariance.Of(prior))
        );
        Opportunity[] passes =
        [
            .. offered
                .Where(pass => known.ContainsKey(pass.Object))
                .OrderBy(pass => pass.Start)
                .ThenBy(pass => pass.Object, StringComparer.Ordinal),
        ];
        double pace = stage.Scenario.Duration / tasking.Budget ?? 0;
        List<Opportunity> chosen = [];
        for (int next = 0; chosen.Count < (tasking.Budget ?? int.MaxValue); )
        {
            Opportunity? last = chosen.LastOrDefault();
            Epoch slot = stage.Start + chosen.Count * pace;
            Epoch ready = last is null ? slot : Epoch.Max(slot, last.End + tasking.Gap);
            next = Array.FindIndex(passes, next, Reachable);
            if (next < 0)
            {
                break;
            }

            Opportunity best = passes[next];
            if (tasking.Rule == TaskingRule.Information)
            {
                Epoch horizon = Epoch.Max(best.Start, pace > 0 ? slot + pace : best.Start + Lookahead);
                best = passes
                    .Skip(next)
                    .TakeWhile(pass => pass.Start <= horizon)
                    .Where(Reachable)
                    .MaxBy(pass => Learn(pass).Gain / Cost(pass))!;
                known[best.Object] = new(Learn(best).After);
            }

            chosen.Add(best);

            double Slew(Opportunity pass) => last is null ? 0 : pass.Sensor.Mount.SlewTime(last.Last, pass.First);

            bool Reachable(Opportunity pass) =>
                pass.Start >= ready && (last is null || (pass.Start > last.End && pass.Start >= last.End + Slew(pass)));

            // Under a budget every pass spends one slot, and its slew besides; with none, it spends the time to its
            // end, in which the slew lies.
            double Cost(Opportunity pass) =>
                pace > 0 ? Math.Max(pace, pass.End - ready) + Slew(pass) : Math.Max(1, pass.End - ready + tasking.Gap);
        }

        return chosen;

        (double Gain, PlannedCovariance After) Learn(Opportunity pass) =>
            known[pass.Object].Value.Learn(pass, stage.World.Earth);
    }
}
