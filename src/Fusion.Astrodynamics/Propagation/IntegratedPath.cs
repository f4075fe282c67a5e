namespace Fusion.Astrodynamics;

/// <summary>
/// One body's path over a window that moves on. It is made in legs that end at fixed times, so it is the same whether
/// it was made at once or as the window moved, and alone or with others.
/// </summary>
/// <param name="body">At <paramref name="epoch"/>.</param>
internal sealed class IntegratedPath(ForceModel forces, Epoch epoch, Body body)
{
    /// <summary>In nanoseconds: three hours.</summary>
    private const long Leg = 3 * 3600 * 1_000_000_000L;

    private const int StatesPerLeg = (int)(Leg / NodeRun.Step);

    /// <summary>
    /// Coarse forces have gravity to this degree, and a tolerance of this many metres. At a height of 450 km that is
    /// wrong after a day by some 25 m across the track and 270 m along it.
    /// </summary>
    private const int CoarseDegree = 16;

    private const double CoarseTolerance = 0.03;

    /// <summary>In seconds. A leg or a step is never shorter, so that its states are distinct.</summary>
    private const double Shortest = 60;

    /// <summary>
    /// The states are the first <see cref="_count"/> of these. They are extended in place: a catalogue's paths fill
    /// hundreds of megabytes, which the collector would have to move if they were made anew.
    /// </summary>
    private State<Gcrf>[] _states = [];
    private int _count;

    /// <summary>It holds for times before its epoch too.</summary>
    public bool ReachesBack { get; init; }

    /// <summary>It need not be better than a <see cref="Convoy"/> makes it.</summary>
    public bool IsCoarse { get; init; }

    public StateTable Table { get; private set; } = new(ArraySegment<State<Gcrf>>.Empty);

    public bool Reenters { get; private set; }

    private ForceModel Forces => forces;

    private State<Gcrf> Last => _states[_count - 1];

    private Epoch LegEnd => Next(Last.Epoch, Leg);

    /// <summary>Cheap forces, alike for all low objects, so that they can be propagated together.</summary>
    public static ForceModel Coarse(ForceModel forces) =>
        forces with
        {
            Degree = Math.Min(forces.Degree, CoarseDegree),
            Order = Math.Min(forces.Order, CoarseDegree),
            TidesAndRelativity = false,
            Tolerance = CoarseTolerance,
        };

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
            path.Table = new(new(path._states, 0, path._count));
        }
    }

    /// <summary>Before it is first covered, takes over the memory of a path that is no longer wanted.</summary>
    public void Succeed(IntegratedPath former)
    {
        _states = former._states;
        former._states = [];
        former._count = 0;
        former.Table = new(ArraySegment<State<Gcrf>>.Empty);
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
        int[] counts = Array.ConvertAll(together, path => path._count);
        Body[] bodies = Array.ConvertAll(together, path => path.LastBody());
        int joined = 0;
        for (Epoch time = together.Length == 0 ? end : Next(together[0].Last.Epoch, NodeRun.Step); ; )
        {
            // Paths join with a step from wherever they stand to the convoy's next time.
            while (joined < together.Length && Next(together[joined].Last.Epoch, NodeRun.Step) == time)
            {
                Epoch own = together[joined].Last.Epoch;
                int count = together.Skip(joined).TakeWhile(path => path.Last.Epoch == own).Count();
                Convoy.Step(forces, own, time - own, bodies.AsSpan(joined, count));
                joined += count;
            }

            for (int i = 0; i < joined; i++)
            {
                together[i].Add(bodies[i].At(time));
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
            path._count = counts[i];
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
        if (_count == 0 || (ReachesBack && _states[0].Epoch > first))
        {
            _count = 0;
            Reenters = false;
            int expected = (int)((to - first) / Convoy.StepSeconds) + StatesPerLeg + 1;
            _states = IsCoarse && _states.Length == 0 ? new State<Gcrf>[expected] : _states;
            Add((ReachesBack && first < epoch ? Flight.Propagate(forces, epoch, body, first) : null) ?? body.At(epoch));
            return true;
        }

        return _states[0].Epoch < first || !(Reenters || Last.Epoch >= to);
    }

    private void Add(in State<Gcrf> state)
    {
        if (_count == _states.Length)
        {
            Array.Resize(ref _states, _count + Math.Max(StatesPerLeg, _count / 8));
        }

        _states[_count++] = state;
    }

    private void DropBefore(Epoch first)
    {
        int dropped = 0;
        while (dropped < _count - 1 && _states[dropped].Epoch < first)
        {
            dropped++;
        }

        _count -= dropped;
        _states.AsSpan(dropped, dropped == 0 ? 0 : _count).CopyTo(_states);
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
        Flight flight = Flight.Begin(forces, Last.Epoch, [LastBody()], FlightUse.Brief);
        Span<State<Gcrf>> next = [Last];
        while (next[0].Epoch < end && !Reenters)
        {
            double left = end - next[0].Epoch;
            double steps = Math.Ceiling(left / (StateTable.FineStep * StateTable.TimeScale(next[0])));
            Reenters = !flight.Sample(steps > 1 ? next[0].Epoch + left / steps : end, end, next);
            if (!Reenters)
            {
                Add(next[0]);
            }
        }
    }
}
