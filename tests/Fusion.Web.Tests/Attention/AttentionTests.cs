using Fusion.Astrodynamics;
using Fusion.Density;
using Fusion.Formats;
using Fusion.Pipeline;
using Fusion.Tracking;

namespace Fusion.Web.Tests;

public class AttentionTests
{
    private const int Today = 58_692;

    private static readonly Epoch Now = Fields.Time("2019-07-28T12:00:00Z", "now");
    private static readonly Situation Calm = new() { Now = Now, Objects = [Body("A"), Body("B")] };

    [Fact]
    public void Since_leaves_out_what_is_over_and_keeps_what_still_holds()
    {
        Situation situation = Calm with
        {
            Objects = [Body("A"), Body("B") with { Status = TrackStatus.Lost }],
            Events = [Burn("A", hoursAgo: 10), Event("B", TrackEvent.Lost, hoursAgo: 50)],
        };

        Assert.Equal(["lost", "manoeuvre"], Kinds(situation, "12h"));
        Assert.Equal(["lost"], Kinds(situation, "8h"));
        Assert.Equal(["lost"], Kinds(situation, "2019-07-28T03:00:00Z"));
    }

    [Theory, InlineData("yesterday"), InlineData("-3h"), InlineData("1e99d"), InlineData("NaNh"), InlineData("")]
    public void A_span_that_is_none_is_refused_by_name(string text) =>
        Assert.StartsWith("--since", Assert.Throws<InputException>(() => Since.Parse(text, "--since")).Message);

    [Fact]
    public void A_burn_is_dated_when_it_happened_and_takes_in_the_doubt_that_it_left()
    {
        Situation situation = Calm with
        {
            Objects = [Body("A") with { Doubt = "its newest pass fits no orbit of its own" }],
            Events = [Burn("A", hoursAgo: 1)],
        };

        AttentionItem item = Assert.Single(Items(situation));

        Assert.StartsWith("A manoeuvred by 0.5 m/s at about 07-28 06:00. Its track is in doubt", item.Text);
        Assert.Equal(Now - 3600.0, item.FoundUtc);
        Assert.Equal("/object?id=A", item.Evidence.Address);
        Assert.Equal("/corrections?action=manoeuvre&object=A", item.Cure.Address);
    }

    [Fact]
    public void A_breakup_is_one_item_with_its_parent_its_fragments_and_its_threats()
    {
        string threat = $"2e-4 hits are expected from the 9 {CloudWarnings.Source("A")}";
        Situation situation = Calm with
        {
            Objects = [Body("A") with { Status = TrackStatus.Lost }, Body("A-F1") with { Doubt = "few" }, Body("B")],
            Clouds = [new("A", "A-F", Now - 3600.0, HandedOver: 1)],
            Events =
            [
                Event("A", "breakup", hoursAgo: 5),
                Event("NEW-1", "breakup", hoursAgo: 5.1),
                Burn("A", hoursAgo: 4),
                Event("A-F1", TrackEvent.Decay, hoursAgo: 1),
                Event("B", CloudWarnings.WarningEvent, hoursAgo: 1) with
                {
                    Value = 2e-4,
                    Detail = threat,
                },
            ],
        };

        AttentionItem item = Assert.Single(Items(situation));

        Assert.Equal(["A", "NEW-1", "B"], item.Subjects);
        Assert.Contains("for 1 fragment. The rest threaten B, with up to 2.0e-4 hits", item.Text);
    }

    [Fact]
    public void A_re_entry_stands_until_it_is_cleared()
    {
        EventView forecast = Event("A", Reentry.EventKind, hoursAgo: 40) with
        {
            FromUtc = Now + 3600.0,
            ToUtc = Now + 7200.0,
        };

        AttentionItem item = Assert.Single(Items(Calm with { Events = [forecast] }, "1h"));

        Assert.Equal("A may re-enter between 07-28 13:00 and 07-28 14:00 (a 90 % window).", item.Text);
        Assert.Equal(AttentionItem.Urgent, item.Level);
        Assert.Empty(Items(Calm with { Events = [forecast, Event("A", ReentryStep.ClearedEvent, hoursAgo: 2)] }));
    }

    [Fact]
    public void An_object_that_has_always_spun_is_listed_and_its_period_is_not_called_a_turn()
    {
        var period = new V1.SpinPeriod { PeriodS = 10.0106, SigmaS = 0.0257 };

        AttentionItem item = Assert.Single(Items(Calm with { Spinners = [new("A", Now - 1e6, period)] }, "1h"));

        Assert.Equal(
            "A is spinning. Its light repeats every 10.011 ± 0.026 s; a turn may be a multiple of that.",
            item.Text
        );
    }

    [Fact]
    public void Tables_that_end_before_the_observations_are_stale_and_an_announced_storm_is_named()
    {
        var model = new V1.Model
        {
            SpaceWeather =
            {
                new V1.Model.Types.SpaceWeatherDay { Mjd = Today, Ap = 120 },
            },
            EarthOrientation = { new V1.Model.Types.EarthOrientationDay { Mjd = Today - 3 } },
        };

        Assert.Equal(
            [
                "The space weather has a storm on 2019-07-28, with Ap 120.",
                "The Earth orientation ends on 2019-07-25, 3 days before the newest observation.",
            ],
            Items(Calm with { Model = model }).Select(item => item.Text)
        );
    }

    [Fact]
    public void A_row_that_waits_is_not_counted_again_as_rejected()
    {
        var waiting = new V1.Rejection
        {
            Source = "a.csv",
            Line = 2,
            Reason = "the station \"X\" is unknown",
        };
        Situation situation = Calm with
        {
            Standing = new() { Waiting = 2, Awaited = { waiting } },
            Rejections = [waiting.ToRejection(), new(new("a.csv", 9), "no such date", "")],
        };

        Assert.Collection(
            Items(situation),
            item => Assert.StartsWith("3 rows wait unused, the first at a.csv:2", item.Text),
            item => Assert.StartsWith("1 rejected input, the first at a.csv:9", item.Text)
        );
    }

    [Fact]
    public void A_kind_of_event_that_no_rule_knows_is_still_listed() =>
        Assert.Equal(["other"], Kinds(Calm with { Events = [Event("A", "never-seen-before", hoursAgo: 1)] }, "all"));

    [Fact]
    public void A_whole_catalogue_in_doubt_gives_a_short_list()
    {
        ObjectStanding[] bodies = [.. Enumerable.Range(1, 30_000).Select(i => Body($"{i}") with { Doubt = "odd" })];

        IReadOnlyList<AttentionItem> items = Items(Calm with { Objects = bodies });

        Assert.Equal(5, items.Count);
        Assert.StartsWith("29,996 more", items[^1].Text);
    }

    [Fact]
    public void The_all_clear_is_green_only_if_all_was_tested()
    {
        AttentionList untested = Attention.Of(Calm, new());

        Assert.Empty(untested.Items);
        Assert.Equal(5, untested.Untested.Count);
        Assert.Equal(Tone.Plain, AttentionPanel.Answer(untested).Tone);
        Assert.Equal(Tone.Good, AttentionPanel.Answer(untested with { Untested = [] }).Tone);
    }

    [Theory]
    [InlineData(new[] { 0.2, 0.3, 0.35, 0.4, 0.38, 0.42 }, null)]
    [InlineData(new[] { -0.4, 0, 0.05, 0, 0.1, 0.05 }, null)]
    [InlineData(new[] { 0.1, 0.1, 0.1, 0.5, 0.793, 0.1 }, 2.0)]
    [InlineData(new[] { 0.693, 0.69, 0.69, 0.69 }, 2.0)]
    public void A_storm_is_a_rise_or_a_great_excess_and_a_model_that_is_always_off_is_none(
        double[] logs,
        double? factor
    )
    {
        DenseSpell? spell = StormWatch.Newest([
            .. logs.Select((log, i) => new DensityMean(Now + 7200.0 * i, DensityGrid.Altitudes[1], log, 0.2, 5)),
        ]);

        Assert.Equal(factor, spell is null ? null : Math.Round(spell.Factor, 2));
    }

    private static ObjectStanding Body(string name) => new(name, TrackStatus.Tracking, "", 100, 0, 800e3);

    private static EventView Event(string name, string kind, double hoursAgo) =>
        EventView.Of(name, new(Now - 3600 * hoursAgo, kind));

    private static EventView Burn(string name, double hoursAgo)
    {
        Epoch found = Now - 3600 * hoursAgo;
        string detail = $"likeliest at {found - 5 * 3600.0}: 0.5 m/s";
        return EventView.Of(name, new(found, TrackEvent.Manoeuvre, found - 6 * 3600.0, found, 0.5, detail));
    }

    private static IReadOnlyList<AttentionItem> Items(Situation situation, string since = Since.All) =>
        Attention.Of(situation, Since.Parse(since, "since")).Items;

    private static IEnumerable<string> Kinds(Situation situation, string since) =>
        Items(situation, since).Select(item => item.Kind);
}
