namespace Fusion.Tracking.Tests;

public class AssociationTests
{
    private const string Crowd = "hours = 8\n[objects]\ncount = 40\n";

    [
        Theory,
        InlineData(World.Radars, true),
        InlineData(World.Radars, false),
        InlineData("[telescope Chile]\n[telescope Tenerife]\n", false),
        InlineData("[bistatic SRT]\n", true)
    ]
    public void Untagged_passes_go_to_the_right_objects_and_never_to_wrong_ones(string sensors, bool named)
    {
        var world = new World(Crowd + sensors);
        var (right, wrong) = Score(world, Associate(world, world.Truth.Simulator.Priors, named).Given);
        Assert.Equal(0, wrong);
        Assert.InRange(right, 0.9 * world.Sightings.Length, world.Sightings.Length);
    }

    [Fact]
    public void A_pass_that_could_be_of_either_of_two_objects_waits()
    {
        var world = new World("hours = 3\n" + World.Radars + World.Target);
        var (state, given, _) = Associate(
            world,
            [world.PriorOf(), world.PriorOf() with { Object = "twin" }],
            named: true
        );
        Assert.Empty(given);
        Assert.Equal(world.Sightings.Length, state.Unassociated);
    }

    [Theory, InlineData(5, 5), InlineData(30, 49)]
    public void A_waiting_pass_is_tried_again_at_once_while_it_is_young_and_later_as_its_wait_doubles(
        int parted,
        int matched
    )
    {
        var world = new World("hours = 3\n" + World.Radars + World.Target);
        AssociationState state = Associate(
            world,
            [world.PriorOf(), world.PriorOf() with { Object = "twin" }],
            named: true
        ).State;
        var (associator, name) = (new Associator(World.Model), world.PriorOf().Object);
        OrbitTable catalogue = Catalogue([world.PriorOf(), world.PriorOf() with { Object = "twin" }]);
        int cycle = 1;
        while (!state.Waiting.IsEmpty && ++cycle < RetryPolicy.HoursToWait)
        {
            if (cycle == parted)
            {
                catalogue.Set("twin", null);
            }

            catalogue.Changed = cycle == parted ? ["twin", name] : [];
            Epoch now = world.Truth.Simulator.Stage.End + 3600 * (cycle - 1);
            state = associator.Step(state, cycle, now, flush: false, catalogue, []).State;
        }

        Assert.Equal(matched, cycle);
        Assert.All(state.Outcomes, outcome => Assert.Equal(name, outcome.Object));
    }

    [Fact]
    public void Of_two_passes_at_once_that_fit_one_object_the_likelier_gets_it_and_the_other_waits()
    {
        var world = new World("hours = 3\n" + World.Radars + World.Target);
        var pass = new UntaggedPass(Passes.Cut(world.Of())[0], Earth.Nominal);
        Pairing[] pairings = PassAssignment.Solve(
            [pass, pass],
            [
                [new("one", 10)],
                [new("one", 30)],
            ]
        );
        Assert.Equal([new(null, Ambiguous: true), new("one", Ambiguous: false)], pairings);
    }

    [Fact]
    public void An_unknown_object_gets_one_name_from_its_first_pass()
    {
        var world = new World("hours = 6\n" + World.Radars + World.Target);
        var given = Associate(world, [], named: true).Given;
        Assert.Equal(Passes.Cut(world.Of()).Count, given.Count);
        Assert.Equal(
            $"NEW-{string.Concat(world.Sightings[0].Time.ToString()[..19].Where(char.IsLetterOrDigit))}",
            Assert.Single(given.Select(pair => pair.Object).Distinct())
        );
    }

    [Fact]
    public void The_index_gives_just_the_objects_that_a_full_scan_would()
    {
        var world = new World(
            "hours = 30\npasses_per_day = 2\n[objects]\ncount = 60\n[telescope Chile]\n[bistatic SRT]\n" + World.Radars
        );
        CoarseOrbit[] orbits =
        [
            .. world.Truth.Simulator.Priors.Select(prior => new CoarseOrbit(
                prior.Object,
                prior.Start(World.Model)!.Summary(),
                World.Model
            )),
        ];
        var index = new OrbitIndex();
        Array.ForEach(orbits, orbit => index.Set(orbit.Name, orbit));
        Assert.All(world.Sightings.GroupBy(s => s.Observation.Track), points =>
        {
            var pass = new UntaggedPass([.. points], Earth.Nominal);
            Assert.Equal(orbits.Where(orbit => pass.MayBeOf(orbit, 0)), index.Candidates(pass, 0));
            Assert.Contains(index.Candidates(pass, 0), orbit => orbit.Name == points.First().Observation.Object);
        });
    }

    private static AssociationResult Associate(World world, IEnumerable<Prior> priors, bool named) =>
        new Associator(World.Model).Step(
            new(),
            1,
            world.Truth.Simulator.Stage.End,
            flush: true,
            Catalogue(priors),
            [
                .. world
                    .Sightings.Select(s =>
                        s with
                        {
                            Observation = s.Observation with { Object = "", Track = named ? s.Observation.Track : "" },
                        }
                    )
                    .Order(),
            ]
        );

    private static OrbitTable Catalogue(IEnumerable<Prior> priors)
    {
        var table = new OrbitTable(World.Model);
        foreach (Prior prior in priors)
        {
            table.Set(prior.Object, new(prior.Object, prior.Start(World.Model)!.Summary(), default));
        }

        return table;
    }

    private static (int Right, int Wrong) Score(World world, List<(string Object, ImmutableArray<Sighting> Pass)> given)
    {
        var truth = new SortedDictionary<Sighting, string>(
            world.Sightings.ToDictionary(s => s, s => s.Observation.Object)
        );
        bool[] verdicts = [.. given.SelectMany(pair => pair.Pass.Select(s => truth[s] == pair.Object))];
        return (verdicts.Count(right => right), verdicts.Count(right => !right));
    }
}
