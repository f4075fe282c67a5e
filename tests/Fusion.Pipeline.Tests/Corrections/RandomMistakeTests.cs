using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

/// <summary>Random mistakes, and their corrections in random order with restarts between.</summary>
public sealed class RandomMistakeTests
{
    private const int Objects = 8;
    private const int PassesEach = 5;

    private static readonly SmallWorld World = new(Objects);
    private static readonly List<Observation> Seen = World.Passes(PassesEach);

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public async Task They_end_with_the_results_of_a_clean_run_and_so_does_a_replay(int seed)
    {
        var random = new Random(seed);
        List<Observation> sent = [.. Seen];
        List<InputItem> extra = [];
        List<InputItem[]> mendings = [];

        // Each kind of mistake befalls an object of its own.
        var victims = new Queue<string>(World.Priors.Select(prior => prior.Object).OrderBy(_ => random.Next()));
        MisTag(victims.Dequeue(), victims.Dequeue());
        Misspell(victims.Dequeue());
        AddStray(victims.Dequeue());
        AddPhantom(victims.Dequeue());
        GiveWrongPrior(victims.Dequeue());
        GiveWrongUnit(victims.Dequeue());
        Station misplaced = SmallWorld.Radar with { Place = SmallWorld.Radar.Place with { Latitude = 0.8001 } };
        mendings.Add([
            new StationItem(SmallWorld.Radar),
            Mending(new(CorrectionAction.Refit) { Station = misplaced.Name }),
        ]);

        await using MendedService mended = await MendedService.StartAsync();
        await mended.SettleAsync([.. World.Sources, new StationItem(misplaced), .. extra, .. sent.Items()]);
        foreach (InputItem[] mending in mendings.OrderBy(_ => random.Next()))
        {
            await mended.SendAsync(mending);
            if (random.Next(4) == 0)
            {
                await mended.RestartAsync();
            }
        }

        Dictionary<string, string> clean = await Runs.UnbrokenAsync([.. World.Sources, .. Seen.Items()]);
        Dictionary<string, string> results = await mended.ExportAsync();
        Assert.Equal(clean["rejected.csv"], results["rejected.csv"]);
        Runs.AssertSame(clean, results);
        Assert.Equal(clean["events.csv"], results["events.csv"]);
        Assert.Equal(results, await mended.ReplayAsync());

        Observation[] APass(string name) =>
            Seen.Where(seen => seen.Object == name).Chunk(5).ElementAt(random.Next(PassesEach));

        void Change(Observation[] pass, Func<Observation, Observation> change)
        {
            sent.RemoveAll(pass.Contains);
            sent.AddRange(pass.Select(change));
        }

        void MisTag(string name, string other)
        {
            Observation[] pass = APass(name);
            Change(pass, seen => seen with { Object = other, Origin = new("mis-tagged", seen.Origin.Line) });
            mendings.Add([Mending(new(CorrectionAction.Retag) { Sent = new("mis-tagged", 0), Target = name })]);
        }

        void Misspell(string name)
        {
            Change(APass(name), seen => seen with { Object = "misspelt" });
            mendings.Add([Mending(new(CorrectionAction.Merge) { Object = "misspelt", Target = name })]);
        }

        void AddStray(string name)
        {
            Observation[] stray = [.. APass(name).Select(seen => seen with { Time = seen.Time + 1500 })];
            sent.AddRange(stray);
            mendings.Add([
                Mending(
                    new(CorrectionAction.Withdraw)
                    {
                        Object = name,
                        From = stray[0].Time,
                        To = stray[^1].Time,
                    }
                ),
            ]);
        }

        void AddPhantom(string like)
        {
            sent.AddRange(APass(like).Select(seen => seen with { Object = "phantom" }));
            mendings.Add([Mending(new(CorrectionAction.Remove) { Object = "phantom" })]);
        }

        void GiveWrongPrior(string name)
        {
            Prior right = World.Priors.Single(prior => prior.Object == name);
            Astrodynamics.Epoch epoch = SmallWorld.Start + 100;
            extra.Add(new PriorItem(right with { State = right.State!.Value with { Epoch = epoch } }));
            mendings.Add([
                Mending(
                    new(CorrectionAction.WithdrawPrior)
                    {
                        Object = name,
                        From = epoch,
                        To = epoch,
                    }
                ),
            ]);
        }

        void GiveWrongUnit(string name)
        {
            Observation[] pass = APass(name);
            Change(pass, seen => seen with { Range = seen.Range / 1000 });
            mendings.Add([.. pass.Items()]);
        }

        static CorrectionItem Mending(Correction correction) => new(correction);
    }
}
