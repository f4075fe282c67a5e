using Fusion.Astrodynamics;
using Fusion.Formats;

namespace Fusion.Pipeline.Tests;

/// <summary>The shards as one catalogue.</summary>
public sealed class CatalogueTests
{
    [Fact]
    public async Task Priors_start_no_tracker_and_are_listed_in_one_order_across_shards_and_pages()
    {
        // More than a page of each shard.
        var world = new SmallWorld(9000);
        using var scratch = new Scratch();
        await using Service service = await Service.StartAsync(
            new() { State = scratch.Folder, Model = _ => Runs.Uncoupled.Model.Clone() }
        );
        await service.AppendAsync(Feed.InOrder(world.Sources), "test", default);
        await service.SettleAsync(default);

        string[] names = [.. world.Priors.Select(prior => prior.Object)];
        Assert.Equal(
            names,
            await service
                .Node.Context.Catalogue.EntriesAsync(default)
                .Select(entry => entry.Report.Object)
                .ToArrayAsync()
        );
        V1.CataloguePage page = await service.Node.QueryAsync(
            new V1.CatalogueQuery
            {
                Descending = true,
                Offset = 700,
                Limit = 50,
            },
            default
        );
        Assert.Equal(names.Reverse().Skip(700).Take(50), page.Objects.Select(row => row.Report.Object));
        Assert.Equal((9000, 0), (page.Total, service.Node.Context.Trackers.Count));
        Assert.Equal(world.Priors[5].Name, (await service.Node.QueryAsync(names[5], [], default)).Track.Prior!.Name);
    }

    [Fact]
    public async Task A_forecast_is_kept_until_its_track_changes_and_ends_when_its_asker_leaves()
    {
        var world = new SmallWorld(1);
        using var forecasts = new Forecasts(cached: true);
        var conditions = new Conditions(Runs.Uncoupled, Runs.Uncoupled.Tracking);
        var tracked = new TrackerAnswer(
            new Tracking.Tracker(conditions.Tracking).Step(new("70001"), world.Priors, []).Track,
            0,
            Version: 1,
            ""
        );

        ImmutableArray<Tracking.OrbitEstimate> first = await AskAsync(tracked, Constants.Day, default);
        Assert.Same(first[0], (await AskAsync(tracked, Constants.Day, default))[0]);
        Assert.NotSame(first[0], (await AskAsync(tracked with { Version = 2 }, Constants.Day, default))[0]);

        using var leaving = new CancellationTokenSource(TimeSpan.FromSeconds(0.1));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            AskAsync(tracked, 100 * 365 * Constants.Day, leaving.Token)
        );

        Task<ImmutableArray<Tracking.OrbitEstimate>> AskAsync(
            TrackerAnswer of,
            double ahead,
            CancellationToken cancel
        ) => forecasts.OfAsync(of, [SmallWorld.Start + ahead], conditions, Task.Factory, cancel);
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task Orbits_off_writes_no_file_for_each_object(bool orbits)
    {
        using var scratch = new Scratch();
        using var folder = new ResultFolder(scratch.Folder);
        var job = new FiniteJob(Runs.Uncoupled);
        await job.RunAsync(job.Feed(new SmallWorld(2).Sources), new([]) { Orbits = orbits }, folder);
        folder.Commit();
        Assert.Equal(
            (orbits, 3),
            (Directory.Exists(scratch["orbits"]), File.ReadAllLines(scratch["states.csv"]).Length)
        );
    }
}
