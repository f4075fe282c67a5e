using static System.FormattableString;

namespace Fusion.Tracking.Tests;

public class InitialOrbitTests
{
    private const string Telescopes = "[telescope Chile]\n[telescope Tenerife]\n[telescope Australia]\n";

    /// <summary>The χ² of three degrees of freedom that holds 99 %.</summary>
    private const double Inside99 = 11.345;

    /// <summary>Transfer orbits, Molniyas, navigation satellites and drifting geosynchronous ones, in turn.</summary>
    private static readonly Lazy<World> HighOrbits = new(() =>
    {
        var dice = new Random(1);
        (int Perigee, int Apogee, double Inclination)[] kinds =
        [
            (300, 35786, 7),
            (600, 35786, 27),
            (900, 39500, 63.4),
            (20100, 20300, 55),
            (35900, 36100, 12),
        ];
        IEnumerable<string> objects = Enumerable
            .Range(0, 20)
            .Select(i =>
                Invariant(
                    $"""
                    [object {i}]
                    perigee_km = {kinds[i % 5].Perigee}
                    apogee_km = {kinds[i % 5].Apogee}
                    inclination_deg = {kinds[i % 5].Inclination}
                    node_deg = {dice.Next(360)}
                    perigee_deg = {dice.Next(360)}
                    anomaly_deg = {dice.Next(360)}

                    """
                )
            );
        return new("hours = 30\n" + Telescopes + string.Concat(objects));
    });

    [Fact]
    public void One_tracklet_gives_a_covariance_that_holds_the_truth_and_is_not_far_too_wide()
    {
        World world = HighOrbits.Value;
        List<double> squares = [];
        foreach (var (name, passes) in PassesByObject(world))
        {
            foreach (ImmutableArray<Sighting> pass in passes.Take(3))
            {
                Track track = World.Follow(new(name), pass);
                Assert.Equal(TrackStatus.Tentative, Ephemeris.Of(track, World.Model, [pass[^1].Time]).Single().Status);
                squares.Add(world.Miss(track, pass[^1].Time).Sigmas2);
            }
        }

        Assert.InRange(squares.Count, 45, 60);
        Assert.InRange(squares.Count(square => square > Inside99), 0, 1);
        Assert.InRange(squares.Count(square => square > 0.1), squares.Count / 3, squares.Count);
    }

    [Fact]
    public void A_tracklet_that_looks_geostationary_gives_a_circle_but_no_confident_one()
    {
        var world = new World("hours = 8\n[telescope Chile]\n" + Geostationary("A", 0));
        Gaussian orbit = World.Follow(null, Passes.Cut(world.Of())[0]).Head.Belief!.Merged();
        Assert.InRange(Chart.Elements(orbit.Mean).SemiMajorAxis, 42.0e6, 42.3e6);
        Assert.InRange(double.Hypot(orbit.Sigma(Chart.H), orbit.Sigma(Chart.K)), 0.2, 1);
    }

    [Theory, InlineData(1), InlineData(3)]
    public void Tagged_tracklets_hours_or_revolutions_apart_give_each_orbit_with_an_honest_covariance(int every)
    {
        World world = HighOrbits.Value;
        List<(double Error, double Sigmas2)> misses = [];
        foreach (var (name, passes) in PassesByObject(world).Where(pair => pair.Passes.Count > 2 * every))
        {
            Sighting[] seen = [.. passes.Where((_, i) => i % every == 0).Take(3).SelectMany(pass => pass)];
            Track track = World.Follow(new(name), seen);
            Assert.Equal(TrackStatus.Tracking, track.Head.Status);
            misses.Add(world.Miss(track, seen[^1].Time));
        }

        Assert.InRange(misses.Count, 6, 20);
        Assert.All(misses, miss => Assert.InRange(miss.Error, 0, 100e3));
        Assert.InRange(misses.Count(miss => miss.Sigmas2 > Inside99), 0, 1);
    }

    [Fact]
    public void An_outlier_at_the_end_of_a_tracklet_is_left_out_of_its_places()
    {
        ImmutableArray<Sighting> pass = PassesByObject(HighOrbits.Value).First().Passes[0];
        Observation last = pass[^1].Observation;
        Sighting wild = pass[^1] with { Observation = last with { Declination = last.Declination + 3e-4 } };
        Tracklet tracklet = Assert.Single(Tracklet.In(pass.SetItem(pass.Length - 1, wild), Earth.Nominal));
        Assert.InRange(tracklet.Scatter, 1, 2);
        Assert.True(tracklet.Arc.Places[^1].Time < last.Time);
    }

    [Fact]
    public void Untagged_tracklets_become_one_object_each()
    {
        World world = HighOrbits.Value;
        var (owners, _) = AssociateHourly(world, []);
        AssertKeptApart(owners);
        Assert.InRange(owners.Count, PassesByObject(world).Count(), PassesByObject(world).Count() + 1);
    }

    [Fact]
    public void Geostationary_neighbours_wait_as_tentative_tracks_and_are_merged_once_a_later_pass_tells_them_apart()
    {
        string box = string.Concat(Enumerable.Range(0, 3).Select(i => Geostationary($"{i}", 0.004 * i)));
        var (owners, merges) = AssociateHourly(new("hours = 11\n[telescope Chile]\n" + box), []);
        AssertKeptApart(owners);
        Assert.Equal(3, owners.Count);
        Assert.NotEqual(0, merges);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_formation_that_one_look_cannot_sort_is_followed_and_kept_apart(bool catalogued)
    {
        IEnumerable<string> members = Enumerable
            .Range(0, 3)
            .Select(i =>
                Invariant($"[object {i}]\nperigee_km = 700\ninclination_deg = 98\nanomaly_deg = {0.008 * i}\n")
            );
        const string prior = "[prior]\nposition_sigma_m = 2000, 2000, 2000\n";
        var world = new World("hours = 24\n" + prior + World.Radars + string.Concat(members));
        var (owners, _) = AssociateHourly(world, catalogued ? world.Truth.Simulator.Priors : []);
        AssertKeptApart(owners);
        Assert.Equal(3, owners.Count);
        Assert.InRange(owners.Values.Sum(names => names.Count), 0.8 * world.Sightings.Length, world.Sightings.Length);
    }

    [Fact]
    public void The_probabilities_of_groupings_are_those_of_a_sum_over_every_choice()
    {
        var dice = new Random(2);
        for (int trial = 0; trial < 50; trial++)
        {
            Grouping[] groupings =
            [
                .. Enumerable
                    .Range(0, 9)
                    .Select(_ => new Grouping(
                        [.. dice.GetItems<int>([0, 2, 3, 5, 7, 8, 9, 70], 3).Distinct().Order()],
                        dice.Next(-3, 9)
                    )),
            ];
            Grouping[][] choices =
            [
                .. Enumerable
                    .Range(0, 1 << groupings.Length)
                    .Select(bits => groupings.Where((_, i) => (bits >> i & 1) == 1).ToArray())
                    .Where(choice =>
                        choice.SelectMany(one => one.Members).CountBy(m => m).All(count => count.Value == 1)
                    ),
            ];
            var weighed = Groupings.Weigh(groupings);
            Assert.Equal(groupings.Length, weighed.Count);
            Assert.All(weighed, one =>
                Assert.Equal(
                    choices.Where(choice => choice.Contains(one.Grouping)).Sum(Odds) / choices.Sum(Odds),
                    one.Probability,
                    1e-9
                )
            );
        }

        static double Odds(Grouping[] choice) => Math.Exp(choice.Sum(one => one.LogOdds));
    }

    private static string Geostationary(string name, double degreesEast) =>
        Invariant($"[object {name}]\nperigee_km = 35786\ninclination_deg = 0.05\nanomaly_deg = {240 + degreesEast}\n");

    private static IEnumerable<(string Name, List<ImmutableArray<Sighting>> Passes)> PassesByObject(World world) =>
        world.Sightings.GroupBy(seen => seen.Observation.Object).Select(own => (own.Key, Passes.Cut([.. own.Order()])));

    private static void AssertKeptApart(Dictionary<string, List<string>> owners) =>
        Assert.All(owners.Values, names => Assert.Single(names.Distinct()));

    /// <summary>Runs association and the trackers on the world's passes, with their tags removed.</summary>
    /// <returns>For each object that results, whose its observations really are; and the number of merges.</returns>
    private static (Dictionary<string, List<string>> Owners, int Merges) AssociateHourly(
        World world,
        IEnumerable<Prior> priors
    )
    {
        var truth = world
            .Sightings.DistinctBy(s => s.Observation.Track)
            .ToDictionary(s => s.Observation.Track, s => s.Observation.Object);
        var catalogue = new OrbitTable(World.Model);
        Dictionary<string, Track> tracks = priors.ToDictionary(prior => prior.Object, prior => World.Follow(prior, []));
        Array.ForEach([.. tracks.Keys], List);
        ILookup<int, Sighting> byHour = world.Sightings.ToLookup(
            seen => (int)((seen.Time - world.Sightings[0].Time) / 3600),
            seen => seen with { Observation = seen.Observation with { Object = "" } }
        );
        (AssociationState state, int merges, int last) = (new(), 0, byHour.Max(hour => hour.Key));
        for (int hour = 0; hour <= last; hour++)
        {
            Epoch now = world.Sightings[0].Time + 3600 * (hour + 1);
            (state, var given, var merged) = new Associator(World.Model).Step(
                state,
                hour,
                now,
                hour == last,
                catalogue,
                [.. byHour[hour]]
            );
            foreach (var passes in given.GroupBy(pair => pair.Object, pair => pair.Pass))
            {
                Track track = tracks.GetValueOrDefault(passes.Key, new(passes.Key));
                tracks[passes.Key] = new Tracker(World.Model).Step(track, [], passes.SelectMany(pass => pass)).Track;
                List(passes.Key);
            }

            merges += merged.Count(merge => tracks.Remove(merge.Object));
            merged.ForEach(merge => catalogue.Set(merge.Object, null));
            catalogue.Changed = [.. given.Select(pair => pair.Object)];
        }

        return (tracks.ToDictionary(pair => pair.Key, pair => Owners(pair.Value)), merges);

        List<string> Owners(Track track) =>
            [.. track.Passes.SelectMany(pass => pass.Sightings).Select(seen => truth[seen.Observation.Track])];

        void List(string name) =>
            catalogue.Set(
                name,
                new(name, tracks[name].Head.Belief!.Summary(), default) { Observations = Owners(tracks[name]).Count }
            );
    }
}
