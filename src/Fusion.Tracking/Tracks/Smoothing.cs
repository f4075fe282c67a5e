namespace Fusion.Tracking;

/// <summary>
/// States inside a track's observed span. It filters again from the last checkpoint before them, since a track keeps no
/// step's matrices. Nothing is smoothed back across a known burn or a prior that was taken.
/// </summary>
internal static class Smoothing
{
    /// <param name="times">In order.</param>
    /// <returns>A time that no step reaches is left out.</returns>
    public static Dictionary<Epoch, (Chart Chart, Gaussian State)> At(Track track, TrackingModel model, Epoch[] times)
    {
        ImmutableArray<Pass> passes = track.Passes;
        Dictionary<Epoch, (Chart, Gaussian)> found = [];
        if (passes.IsEmpty)
        {
            return found;
        }

        int first = Enumerable.Range(0, passes.Length).LastOrDefault(i => passes[i].Before?.Belief?.Epoch <= times[0]);
        var run = new FilterRun(
            model,
            track.Prior ?? new(track.Object),
            [.. passes.Skip(first).Select(pass => pass.Sightings)],
            track.Interventions()
        );
        Checkpoint start = track.Before(first, model);
        Belief? before = start.Belief;
        foreach (List<PassUpdate> arc in Arcs(run.From(start).Select(step => step.Update).OfType<PassUpdate>()))
        {
            ForecastUpTo(arc[0].Transition is null ? null : arc[0].Start.Epoch);
            Epoch[] inside = [.. times.Where(time => time < arc[^1].Posterior.Epoch && !found.ContainsKey(time))];
            foreach (var (time, state) in inside.Length == 0 ? [] : Smoother.At(model, arc, inside))
            {
                found[time] = state;
            }

            before = arc[^1].Posterior;
        }

        ForecastUpTo(track.Head.Belief?.Epoch);
        return found;

        // From the end of one arc to the start of the next.
        void ForecastUpTo(Epoch? end)
        {
            Belief? belief = before;
            foreach (Epoch time in times.Where(time => time >= before?.Epoch && time < end))
            {
                belief = Forecast.Of(KnownBurn.Through(track.Burns, belief!, model, time), model, time);
                if (belief.Epoch == time)
                {
                    found[time] = (belief.Chart, belief.Merged());
                }
            }
        }
    }

    /// <summary>Runs of steps, each of which begins where the last ended.</summary>
    private static List<List<PassUpdate>> Arcs(IEnumerable<PassUpdate> steps)
    {
        List<List<PassUpdate>> arcs = [];
        foreach (PassUpdate step in steps)
        {
            if (arcs.Count == 0 || (step.Transition is not null && step.Start.Epoch != arcs[^1][^1].Posterior.Epoch))
            {
                arcs.Add([]);
            }

            arcs[^1].Add(step);
        }

        return arcs;
    }
}
