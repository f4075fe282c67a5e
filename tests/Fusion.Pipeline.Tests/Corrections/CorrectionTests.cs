using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

public sealed class CorrectionTests
{
    private static readonly SmallWorld World = new(2);
    private static readonly List<Observation> Seen = World.Passes(5);
    private static readonly Epoch ThirdPass = SmallWorld.Start + 6600;

    private static Correction OfThirdPass(CorrectionAction action) =>
        new(action)
        {
            Object = "70001",
            From = ThirdPass,
            To = ThirdPass + 40,
        };

    [Fact]
    public async Task Each_action_changes_the_results_and_its_undo_brings_them_back_even_after_a_restart()
    {
        await using MendedService mended = await MendedService.StartAsync();
        await mended.SettleAsync([.. World.Sources, .. Seen.Items()]);
        Dictionary<string, string> before = await mended.ExportAsync();
        await mended.SendAsync(new StationItem(SmallWorld.Radar with { RangeBias = 30 }));
        Correction[] corrections =
        [
            OfThirdPass(CorrectionAction.Withdraw),
            OfThirdPass(CorrectionAction.Retag) with
            {
                Target = "new",
            },
            OfThirdPass(CorrectionAction.Refit),
            new(CorrectionAction.Merge) { Object = "70001", Target = "renamed" },
            new(CorrectionAction.Restart)
            {
                Object = "70001",
                From = ThirdPass,
                Target = Correction.FromNothing,
            },
            new(CorrectionAction.WithdrawPrior) { All = true },
            new(CorrectionAction.Manoeuvre)
            {
                Object = "70001",
                From = ThirdPass - 900,
                DeltaVSigma = 1,
            },
            new(CorrectionAction.Remove) { Object = "70002" },
        ];
        foreach (Correction correction in corrections)
        {
            V1.CorrectionRecord record = await mended.MendAsync(correction);
            Assert.NotEqual(before["states.csv"], (await mended.ExportAsync())["states.csv"]);
            await (correction.Action == CorrectionAction.Remove ? mended.RestartAsync() : Task.CompletedTask);
            await mended.UndoAsync(record);
            Dictionary<string, string> after = await mended.ExportAsync();
            Runs.AssertSame(before, after);
            Assert.Equal(before["summary.json"], after["summary.json"]);
        }
    }

    [Fact]
    public async Task A_withdrawn_pass_stays_out_when_its_file_is_sent_again_and_comes_back_when_it_is_restored()
    {
        await using MendedService mended = await MendedService.StartAsync();
        await mended.SettleAsync([.. World.Sources, .. Seen.Items()]);
        Dictionary<string, string> before = await mended.ExportAsync();
        Correction withdraw = OfThirdPass(CorrectionAction.Withdraw);
        V1.CorrectionRecord preview = await CorrectionSurvey.PreviewAsync(mended.Service.Node, withdraw, default);
        Assert.Equal("5 observations, of 1 object", CorrectionEffect.Of(preview).Touched());
        Runs.AssertSame(before, await mended.ExportAsync());

        V1.CorrectionRecord withdrawn = await mended.MendAsync(withdraw);
        await mended.SettleAsync(Seen.Items());
        IEnumerable<InputItem> rest = Seen.Where(seen => !withdraw.Picks(seen)).Items();
        Runs.AssertSame(await Runs.UnbrokenAsync([.. World.Sources, .. rest]), await mended.ExportAsync());

        await mended.MendAsync(new(CorrectionAction.Restore) { Station = SmallWorld.Radar.Name });
        Runs.AssertSame(before, await mended.ExportAsync());
        V1.CorrectionRecord late = await mended.CorrectAsync(
            new(CorrectionAction.Undo) { Target = $"{withdrawn.Number}" }
        );
        Assert.Contains("has been changed since", late.Refusal, StringComparison.Ordinal);
    }

    [Fact]
    public async Task One_that_picks_nothing_or_everything_or_reaches_past_the_history_is_refused_with_the_reason()
    {
        await using MendedService mended = await MendedService.StartAsync();
        await mended.SettleAsync([.. World.Sources, .. World.Passes(12, apart: Constants.Day).Items()]);
        Dictionary<string, string> before = await mended.ExportAsync();
        (Correction, string)[] refused =
        [
            (new(CorrectionAction.Withdraw) { Object = "70003" }, "there is no object \"70003\""),
            (new(CorrectionAction.Withdraw) { Station = "RADRA" }, "RADAR"),
            (new(CorrectionAction.Refit) { From = SmallWorld.Start + 10 * Constants.Day }, "send the right one first"),
            (new(CorrectionAction.Withdraw) { Object = "70001", From = SmallWorld.Start }, "past the kept history"),
            (new(CorrectionAction.Withdraw) { All = true }, "past the kept history"),
            (new(CorrectionAction.Undo) { Target = "1" }, "was refused"),
        ];
        foreach (var (correction, reason) in refused)
        {
            Assert.Contains(reason, (await mended.CorrectAsync(correction)).Refusal, StringComparison.Ordinal);
        }

        Assert.Contains(
            "set \"all\" to true",
            new Correction(CorrectionAction.Withdraw).Fault(),
            StringComparison.Ordinal
        );
        Dictionary<string, string> after = await mended.ExportAsync();
        Runs.AssertSame(before, after);
        Assert.Equal(1 + refused.Length, after["rejected.csv"].Count('\n'));

        // What it had made of the passes that were let go comes back too.
        await mended.UndoAsync(await mended.MendAsync(new(CorrectionAction.Remove) { Object = "70001" }));
        after = await mended.ExportAsync();
        Runs.AssertSame(before, after);
        Assert.Equal(before["summary.json"], after["summary.json"]);
    }

    [Fact]
    public async Task The_events_that_a_mistake_caused_are_withdrawn_on_the_topic_and_a_removed_object_is_announced()
    {
        using var broker = new MockKafka();
        await using MendedService mended = await MendedService.StartAsync(broker.Settings);
        IEnumerable<Observation> stray = Seen.Where(OfThirdPass(CorrectionAction.Retag).Picks)
            .Select(seen => seen with { Object = "70002", Time = seen.Time + 1500, Track = "stray" });
        await mended.SettleAsync([.. World.Sources, .. Seen.Concat(stray).Items()]);
        await mended.MendAsync(new(CorrectionAction.Withdraw) { Track = "stray" });
        await mended.MendAsync(new(CorrectionAction.Remove) { Object = "70001" });

        V1.ObjectEvent[] events =
        [
            .. broker.Results("events").Select(record => V1.ObjectEvent.Parser.ParseFrom(record.Value)),
        ];
        Assert.Contains(events, said => said is { Object: "70002", Event.Kind: TrackEvent.BadPass, Withdrawn: false });
        Assert.All(events.GroupBy(said => (said.Event.Kind, said.Event.Time)), same =>
            Assert.True(same.Last().Withdrawn)
        );
        Assert.True(
            V1.StateUpdate.Parser.ParseFrom(
                broker.Results("states").Last(record => record.Key == "70001").Value
            ).Removed
        );
    }

    [Fact]
    public void A_known_burn_is_in_the_forecast_and_the_passes_after_it_show_no_manoeuvre()
    {
        Prior prior = World.Priors[0];
        TrackingModel model = TrackingModel.Default;
        var burn = new KnownBurn(ThirdPass - 900, new(0.1, 0.5, -0.2), Sigma: 0.01);
        State<Gcrf> coasting = Flight
            .Propagate(
                model.Forces,
                SmallWorld.Start,
                new(prior.State!.Value.Position, prior.State.Value.Velocity),
                burn.Time
            )!
            .Value;
        Vector3d deltaV = Rotation.OrbitFrame(coasting.Position, coasting.Velocity).Undo(burn.DeltaV);
        State<Gcrf> burnt = coasting with { Velocity = coasting.Velocity + deltaV };
        Epoch later = burn.Time + 8000;
        Vector3d truth = Flight
            .Propagate(model.Forces, burn.Time, new(burnt.Position, burnt.Velocity), later)!
            .Value.Position;

        var tracker = new Tracker(model);
        Track before = tracker
            .Step(new("70001"), [prior], Sightings(Seen.Where(seen => seen.Object == "70001" && seen.Time < burn.Time)))
            .Track;
        Track planned = tracker.Apply(before, new(1, TrackInputs.None, new() { Burns = [burn] }));
        Assert.InRange(Miss(before, later, truth), 5000, double.MaxValue);
        Assert.InRange(Miss(planned, later, truth), 0, 200);

        double[] times = [.. Enumerable.Range(10, 15).Select(k => 600.0 + 3000 * (k / 5) + 10 * (k % 5))];
        Track followed = tracker.Step(planned, [], Sightings(World.Observe(0, times, burnt))).Track;
        Assert.Empty(followed.Events);
        Assert.InRange(
            Miss(followed, burn.Time - 600, Ephemeris.Of(before, model, [burn.Time - 600])[0].State.Position),
            0,
            1
        );
        Assert.InRange(
            Miss(
                followed,
                burn.Time + 3000,
                Flight
                    .Propagate(model.Forces, burn.Time, new(burnt.Position, burnt.Velocity), burn.Time + 3000)!
                    .Value.Position
            ),
            0,
            200
        );

        double Miss(Track track, Epoch time, Vector3d position) =>
            (Ephemeris.Of(track, model, [time])[0].State.Position - position).Length;

        static IEnumerable<Sighting> Sightings(IEnumerable<Observation> seen) =>
            seen.Select(one => new Sighting(one, SmallWorld.Radar));
    }
}
