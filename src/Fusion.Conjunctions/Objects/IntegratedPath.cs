namespace Fusion.Conjunctions;

/// <summary>
/// One body's path over a window that moves on. It is made in legs that end at fixed times, so it is the same whether
/// it was made at once or as the window moved, and alone or with others.
/// </summary>
/// <param name="body">At <paramref name="epoch"/>.</param>
internal sealed class IntegratedPath(ForceModel forces, Epoch epoch, Body body)
{
    /// <summary>In nanoseconds: three hours.</summary>
    private const long Leg = 3 * 3600 * 1_000_000_000L;

    private const long ConvoyStep = Convoy.StepSeconds * 1_000_000_000L;

    /// <summary>In seconds. A leg or a step is never shorter, so that its states are distinct.</summary>
    private const double Shortest = 60;

    /// <summary>The states while it is being extended.</summary>
    private List<State<Gcrf>> _growing = [];

    /// <summary>It holds for times before its epoch too.</summary>
    public bool ReachesBack { get; init; }

    /// <summary>It need not be better than a <see cref="Convoy"/> makes it.</summary>
    public bool IsCoarse { get; init; }

    public StateTable Table { get; private set; } = new([]);

    public bool Reenters { get; private set; }

    private ForceModel Forces => forces;

    private State<Gcrf> Last => _growing[^1];

    private Epoch LegEnd => Next(Last.Epoch, Leg);

    /// <summary>Makes some paths ready for a span. Coarse ones cost least when there are many.</summary>
    public static void Cover(IEnumerable<IntegratedPath> paths, Epoch from, Epoch to)
    {
        var first = new Epoch(from.Floor(Leg) * Leg);
        IntegratedPath[] extended = [.. paths.Where(path => path.BeginExtending(first, to))];
        for (List<IntegratedPath> unfinished = [.. extended]; ; )
        {
            unfinished.ForEach(path => path.DropBefore(first));
            unfinished.RemoveAll(path => path.Reenters || path.Last.Epoch >= to);
            if (unfinished.Count == 0)
            {
                break;
            }

            Epoch end = unfinished.Min(path => path.LegEnd);
            foreach (var alike in unfinished.FindAll(path => path.LegEnd == end).GroupBy(path => path.Forces))
            {
                AddLegs([.. alike], alike.Key, end);
            }
        }

        foreach (IntegratedPath path in extended)
        {
            path.Table = new([.. path._growing]);
            path._growing = [];
        }
    }

    /// <summary>The first multiple of some nanoseconds that is not too soon after a time.</summary>
    private static Epoch Next(Epoch time, long multiple) => new(((time + Shortest).Floor(multiple) + 1) * multiple);

    /// <summary>Takes each path to a leg's end: in one convoy, or alone if that does not suit it throughout.</summary>
    private static void AddLegs(IntegratedPath[] paths, ForceModel forces, Epoch end)
    {
        ILookup<bool, IntegratedPath> suited = paths.ToLookup(path =>
            path.IsCoarse && Convoy.CanCarry(path.LastBody())
        );
        IntegratedPath[] together = [.. suited[true].OrderBy(path => path.Last.Epoch)];
        int[] counts = Array.ConvertAll(together, path => path._growing.Count);
        Body[] bodies = Array.ConvertAll(together, path => path.LastBody());
        int joined = 0;
        for (Epoch time = together.Length == 0 ? end : Next(together[0].Last.Epoch, ConvoyStep); ; )
        {
            // Paths join with a step from wherever they stand to the convoy's next time.
            while (joined < together.Length && Next(together[joined].Last.Epoch, ConvoyStep) == time)
            {
                Epoch own = together[joined].Last.Epoch;
                int count = together.Skip(joined).TakeWhile(path => path.Last.Epoch == own).Count();
                Convoy.Step(forces, own, time - own, bodies.AsSpan(joined, count));
                joined += count;
            }

            for (int i = 0; i < joined; i++)
            {
                together[i]._growing.Add(bodies[i].At(time));
            }

            if (time == end)
            {
                break;
            }

            Convoy.Step(forces, time, Convoy.StepSeconds, bodies.AsSpan(..joined));
            time += Convoy.StepSeconds;
        }

        foreach (var (i, path) in together.Index().Where(entry => !Convoy.CanCarry(bodies[entry.Index])))
        {
            path._growing.RemoveRange(counts[i], path._growing.Count - counts[i]);
            path.AddLegAlone(end);
        }

        foreach (IntegratedPath path in suited[false])
        {
            path.AddLegAlone(end);
        }
    }

    /// <returns>False if it is ready as it is.</returns>
    private bool BeginExtending(Epoch first, Epoch to)
    {
        State<Gcrf>[] known = Table.States;
        if (known.Length == 0 || (ReachesBack && known[0].Epoch > first))
        {
            known =
            [
                (ReachesBack && first < epoch ? Flight.Propagate(forces, epoch, body, first) : null) ?? body.At(epoch),
            ];
            Reenters = false;
        }
        else if (known[0].Epoch >= first && (Reenters || known[^1].Epoch >= to))
        {
            return false;
        }

        _growing = [.. known];
        return true;
    }

    private void DropBefore(Epoch first)
    {
        int kept = _growing.FindIndex(state => state.Epoch >= first);
        _growing.RemoveRange(0, kept < 0 ? _growing.Count - 1 : kept);
    }

    private Body LastBody()
    {
        double age = Math.Max(0, Last.Epoch - epoch);
        return body with
        {
            Position = Last.Position,
            Velocity = Last.Velocity,
            ExtraBallistic = body.ExtraBallistic * Math.Exp(-age / Body.ExtraBallisticLife),
            Thrust = Math.Exp(-age / Body.ThrustLife) * body.Thrust,
        };
    }

    /// <summary>Adds the states up to the leg's end, or up to re-entry.</summary>
    private void AddLegAlone(Epoch end)
    {
        Flight flight = Flight.BeginReusing(forces, Last.Epoch, [LastBody()]);
        Span<State<Gcrf>> next = [Last];
        while (next[0].Epoch < end && !Reenters)
        {
            double left = end - next[0].Epoch;
            double steps = Math.Ceiling(left / (StateTable.FineStep * StateTable.TimeScale(next[0])));
            Reenters = !flight.Sample(steps > 1 ? next[0].Epoch + left / steps : end, end, next);
            if (!Reenters)
            {
                _growing.Add(next[0]);
            }
        }
    }
}
