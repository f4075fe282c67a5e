using static Fusion.Conjunctions.Tests.Samples;

namespace Fusion.Conjunctions.Tests;

public class WatchlistTests
{
    private static readonly WatchSettings Settings = new(Ahead: 20_000, Within: 5000, Radius: 20, Threshold: 1e-4);
    private static readonly State<Gcrf> There = Low(Start + 25_000);

    private readonly List<string> _events = [];
    private Watchlist _list = new();

    [Fact]
    public void An_encounter_keeps_its_id_while_it_warns_clears_goes_returns_and_passes()
    {
        Advance(0, miss: 10);
        Assert.Empty(_list.Encounters);

        // The window's new end reaches it, though no orbit has changed.
        Encounter first = Advance(6000, miss: 10, changed: false);
        Assert.Equal(EncounterStatus.Warning, first.Status);
        Assert.All(first.Burns, burn => Assert.True(burn.IsScreened));
        Assert.Equal(3, first.Burns.Length);
        Assert.Same(first, Advance(7000, miss: 10, changed: false));

        Assert.Equal(EncounterStatus.Watched, Advance(8000, miss: 900).Status);
        Assert.Equal(EncounterStatus.Withdrawn, Advance(9000, miss: 9000).Status);
        Assert.Equal(EncounterStatus.Warning, Advance(10_000, miss: 5).Status);
        Encounter last = Advance(26_000, miss: 5, changed: false);
        Assert.Equal((first.Id, EncounterStatus.Passed), (last.Id, last.Status));
        Assert.Equal([10, 900, 5], last.History.Select(estimate => Math.Round(estimate.Miss)));
        Assert.Equal(["conjunction", "conjunction-cleared", "conjunction"], _events);
    }

    [Fact]
    public void A_warning_holds_just_under_the_threshold()
    {
        double probability = Advance(6000, miss: 10).Conjunction.Probability!.Value;
        WatchSettings higher = Settings with { Threshold = 2 * probability };
        Assert.Equal(EncounterStatus.Warning, Advance(7000, miss: 10, changed: false, higher).Status);
        Assert.Equal(["conjunction"], _events);
    }

    [Fact]
    public void An_unchanged_objects_forecast_serves_again_and_gives_what_a_new_one_does()
    {
        Advance(6000, miss: 10);
        Conjunction reusing = Advance(7000, miss: 60).Conjunction;
        _list = new();
        Conjunction fresh = Advance(7000, miss: 60).Conjunction;

        Assert.Equal(fresh.Miss, reusing.Miss, tolerance: 0.1);
        Assert.Equal(1, reusing.Probability!.Value / fresh.Probability!.Value, tolerance: 0.01);
    }

    [Fact]
    public void Step_by_step_it_holds_what_one_screen_of_the_last_window_finds()
    {
        ScreenedObject[] objects =
        [
            .. Crowd(3, 80).Select((set, i) => ScreenedObject.FromElements($"{i}", set, Earth.Nominal)),
        ];
        WatchSettings wide = Settings with { Ahead = 7000, Within = 200e3 };
        for (int step = 0; step < 4; step++)
        {
            HashSet<string> changed = [];
            foreach (var (i, set) in Crowd(10 + step, 80).Index().Where(entry => entry.Index % 5 == step))
            {
                objects[i] = ScreenedObject.FromElements($"{i}", set, Earth.Nominal);
                changed.Add($"{i}");
            }

            _list = _list.Advance(objects, changed, Start + 1000 * step, wide).Next;
        }

        IEnumerable<Approach> expected = new Screen(_list.From, _list.To, wide.Within).Run(objects).Approaches;
        IEnumerable<Conjunction> open = _list.Encounters.Values.Where(one => one.IsOpen).Select(one => one.Conjunction);
        Assert.NotEmpty(open);
        Assert.Equal(
            expected
                .Where(a => a.Speed >= Approach.SlowSpeed)
                .Select(a => $"{a.First.Name} {a.Second.Name} {a.Miss:F0}")
                .Order(),
            open.Where(c => !c.IsSlow).Select(c => $"{c.First.Name} {c.Second.Name} {c.Miss:F0}").Order()
        );
    }

    private Encounter Advance(double seconds, double miss, bool changed = true, WatchSettings? settings = null)
    {
        State<Gcrf> threat = There.Crossing(2.5, new(miss, 0, 0));
        ScreenedObject[] objects =
        [
            Through("a", There),
            Through("b", threat with { Velocity = 1.01 * threat.Velocity }),
        ];
        HashSet<string> names = changed ? ["b"] : [];
        (_list, var events) = _list.Advance(objects, names, Start + seconds, settings ?? Settings);
        _events.AddRange(events.Select(entry => entry.Event.Kind));
        return _list.Encounters.Values.SingleOrDefault()!;
    }
}
