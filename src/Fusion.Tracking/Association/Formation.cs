namespace Fusion.Tracking;

/// <summary>
/// Tells apart objects that fly so close that one look cannot say which is which. Each object's filter is followed
/// through every choice of pass in the last few looks, and the choices are weighed together: a wrong one fits two looks
/// by a change of period, but not a third.
/// </summary>
/// <param name="objects">Those that some passes of one look compete for.</param>
/// <param name="seenBeside">As <see cref="WaitingPass.SeenBeside"/>.</param>
internal sealed class Formation(
    TrackingModel model,
    IReadOnlyList<KnownOrbit> objects,
    Func<UntaggedPass, ImmutableArray<string>> seenBeside
)
{
    /// <summary>The choices grow as a power of the number of objects.</summary>
    public const int MostObjects = 12;

    /// <summary>
    /// The newest looks that are followed, which should reach back across a night's gap to those that can name the
    /// objects; and the fewest that show which passes go together.
    /// </summary>
    private const int MostLooks = 8,
        FewestLooks = 3;

    /// <summary>The choices that are kept for each object from one look to the next.</summary>
    private const int MostChoices = 60;

    private const string Followed = "matched, by following its formation through several passes",
        MaySwap = Followed + "; its neighbours' names may be swapped";

    /// <summary>The passes whose objects are now clear, and why.</summary>
    /// <param name="waiting">All that wait, of any object.</param>
    public IEnumerable<(UntaggedPass Pass, string Object, string Note)> Resolve(IEnumerable<UntaggedPass> waiting)
    {
        CoarseOrbit[] coarse = [.. objects.Select(known => new CoarseOrbit(known.Name, known.Belief, model))];

        // The objects, and a pass of each in every look, must be few enough to weigh together.
        int followed = Math.Min(MostLooks, Groupings.MostThings / Math.Max(1, objects.Count) - 1);
        List<UntaggedPass>[] looks =
        [
            .. Looks(waiting.Where(pass => coarse.Any(orbit => pass.MayBeOf(orbit, deltaV: 0)))).TakeLast(followed),
        ];
        List<UntaggedPass> passes = [.. looks.SelectMany(look => look)];
        if (looks.Length < 2)
        {
            return [];
        }

        // The objects are numbered first, and then the passes.
        var weighed = Groupings.Weigh(coarse.SelectMany((orbit, i) => Choices(i, orbit, looks, passes)));
        List<int[]> sets = Groupings.SureSets(weighed);
        int[][] named = [.. sets.Where(set => set[0] < objects.Count)];
        int[][] nameless = [.. sets.Where(set => set[0] >= objects.Count && set.Length >= FewestLooks)];

        // These are surely the passes of one object each, but the old orbits cannot say of which.
        var chances = new Matrix(nameless.Length, objects.Count);
        foreach (
            var (grouping, probability) in weighed.Where(one => !named.Any(set => set[0] == one.Grouping.Members[0]))
        )
        {
            foreach (
                int row in Enumerable
                    .Range(0, nameless.Length)
                    .Where(row => grouping.Members.Contains(nameless[row][0]))
            )
            {
                chances[row, grouping.Members[0]] += probability;
            }
        }

        int[] likeliest = nameless.Length > 1 ? Assignment.Best(chances).Columns : [];
        return named
            .SelectMany(set => Give(set[1..], set[0], Followed))
            .Concat(
                likeliest.SelectMany(
                    (column, row) => column == Assignment.None ? [] : Give(nameless[row], column, MaySwap)
                )
            );

        IEnumerable<(UntaggedPass, string, string)> Give(int[] members, int owner, string note) =>
            members.Select(member => (passes[member - objects.Count], objects[owner].Name, note));
    }

    /// <summary>The passes in time order, with those that one station saw at once together.</summary>
    private static List<List<UntaggedPass>> Looks(IEnumerable<UntaggedPass> passes)
    {
        List<List<UntaggedPass>> looks = [];
        foreach (UntaggedPass pass in passes.OrderBy(pass => pass.Sightings[0]))
        {
            if (looks.FindLast(look => PassAssignment.Conflict(look[0], pass)) is { } look)
            {
                look.Add(pass);
            }
            else
            {
                looks.Add([pass]);
            }
        }

        return looks;
    }

    /// <summary>The sets of passes that one object may have given: at most one of each look.</summary>
    private IEnumerable<Grouping> Choices(
        int index,
        CoarseOrbit orbit,
        List<UntaggedPass>[] looks,
        List<UntaggedPass> passes
    )
    {
        Belief? start = orbit.BeliefBefore(passes[0].Start, model);
        Choice[] choices = start is null ? [] : [new(new([index], 0), start)];
        foreach (List<UntaggedPass> look in looks)
        {
            UntaggedPass[] open = [.. look.Where(pass => !seenBeside(pass).Contains(orbit.Name))];
            IEnumerable<Choice?> longer = choices.SelectMany(choice => open.Select(pass => Follow(choice, pass)));
            choices =
            [
                .. choices.Concat(longer.OfType<Choice>()).OrderByDescending(one => one.Set.LogOdds).Take(MostChoices),
            ];
        }

        return choices.Select(choice => choice.Set).Where(set => set.Members.Length > 1);

        Choice? Follow(Choice choice, UntaggedPass pass)
        {
            if (PassGate.Admit(model, choice.Belief, pass.Sightings) is not var (logOdds, after))
            {
                return null;
            }

            int[] members = [.. choice.Set.Members, objects.Count + passes.IndexOf(pass)];
            return new(new(members, choice.Set.LogOdds + logOdds), after);
        }
    }

    /// <param name="Belief">The object's, after the passes chosen.</param>
    private sealed record Choice(Grouping Set, Belief Belief);
}
