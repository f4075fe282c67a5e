using Fusion.Web;

namespace Fusion.Pipeline.Tests;

/// <summary>A service whose topic is made again, truncated, emptied or grown. The broker is a stand-in.</summary>
public sealed class ChangedTopicTests : IDisposable
{
    private readonly StandInStage _stage = new();

    public void Dispose() => _stage.Dispose();

    [Fact]
    public async Task A_topic_made_again_with_fewer_partitions_is_named_and_once_accepted_is_read_whole()
    {
        await (await _stage.ServeEarlierAsync()).DisposeAsync();
        _stage.Broker.Do(cluster => cluster.Topics["fusion.observations"] = new(1));
        await _stage.RefillAsync();

        await using Service service = await _stage.ServeAsync();
        await StandInStage.UntilTroubleAsync(
            service,
            "fusion.observations is not the topic from which this state was made"
        );
        await Assert.ThrowsAsync<IOException>(() =>
            service.AppendAsync(Feed.InOrder(StandInStage.Later), "test", default)
        );

        await using WebServer web = await WebServer.StartAsync(service, new(new("127.0.0.1", 0)));
        string said = await Programs.RunAsync(Programs.Fusion("accept-log", "--url", web.Url));
        Assert.Contains("it has been made again", said, StringComparison.Ordinal);
        await StandInStage.AssertHoldsAllAsync(service);
        await StandInStage.UntilReadyAsync(service);
        Assert.Empty((await service.AcceptLogAsync(default)).Breaks);
        Assert.Equal("source,line,reason,text", (await ReplayAsync(service))["rejected.csv"].Trim());
    }

    [Fact]
    public async Task A_topic_made_again_under_a_running_service_is_named_too()
    {
        await using Service service = await _stage.ServeEarlierAsync();
        _stage.Broker.Do(cluster => cluster.Topics["fusion.observations"] = new(2));
        await _stage.RefillAsync();
        await StandInStage.UntilTroubleAsync(service, "it has been made again");
        await service.AcceptLogAsync(default);
        await StandInStage.AssertHoldsAllAsync(service);
    }

    [Fact]
    public async Task A_topic_truncated_and_grown_past_its_old_end_is_told_by_its_missing_mark()
    {
        await (await _stage.ServeEarlierAsync()).DisposeAsync();
        _stage.Broker.Do(cluster => cluster.Log.Partitions.ForEach(partition => partition.Truncate()));
        await _stage.RefillAsync();

        await using Service service = await _stage.ServeAsync();
        await StandInStage.UntilTroubleAsync(service, "no longer holds the mark of cycle");
        Assert.Equal(2, (await service.AcceptLogAsync(default)).Breaks.Count);
        await StandInStage.AssertHoldsAllAsync(service);
    }

    [Fact]
    public async Task A_quiet_topic_that_retention_empties_is_no_gap_but_lost_observations_are()
    {
        await (await _stage.ServeEarlierAsync()).DisposeAsync();
        await using (Service idle = await _stage.ServeAsync(idle: 0.2))
        {
            await Programs.Until("a mark follows all that the restart wrote", async () =>
            {
                V1.Standing standing = await idle.Node.StandingAsync(default);
                return standing.Offsets.Values.Sum() == _stage.Broker.Look(cluster => cluster.Log.Records);
            });
        }

        ExpireAll();
        await using (Service quiet = await _stage.ServeAsync())
        {
            await quiet.SettleAsync(default).WaitAsync(Programs.Patience);
        }

        await _stage.SendAsync(StandInStage.Later);
        ExpireAll();
        await using Service service = await _stage.ServeAsync();
        await StandInStage.UntilTroubleAsync(service, "has lost the offsets");
        await service.AcceptLogAsync(default);
        await _stage.SendAsync(StandInStage.Later);
        await StandInStage.AssertHoldsAllAsync(service);

        void ExpireAll() =>
            _stage.Broker.Do(cluster => cluster.Log.Partitions.ForEach(partition => partition.Expire()));
    }

    [Fact]
    public async Task Added_partitions_are_read_with_no_restart_and_a_recording_and_a_new_state_agree()
    {
        await using (Service service = await _stage.ServeEarlierAsync())
        {
            _stage.Broker.Do(cluster => cluster.Log.Partitions.AddRange([new(), new(), new(), new(), new()]));
            await _stage.SendAsync(StandInStage.Later);
            Assert.Contains(_stage.Broker.Look(cluster => cluster.Log.Partitions[2..]), added => added.End > 1);
            await StandInStage.AssertHoldsAllAsync(service);

            Dictionary<string, string> replayed = await ReplayAsync(service);
            Runs.AssertSame(await Runs.ExportAsync(service), replayed);
            Assert.Equal("source,line,reason,text", replayed["rejected.csv"].Trim());
        }

        Directory.Delete(_stage["state"], recursive: true);
        await using Service anew = await _stage.ServeAsync();
        await StandInStage.AssertHoldsAllAsync(anew);
        Assert.Equal("source,line,reason,text", (await Runs.ExportAsync(anew))["rejected.csv"].Trim());
    }

    private async Task<Dictionary<string, string>> ReplayAsync(Service service)
    {
        await using (FileStream file = File.Create(_stage["log.fusion"]))
        {
            await service.RecordAsync(file, follow: false, default);
        }

        await Programs.RunAsync(Programs.Fusion("replay", _stage["log.fusion"], "--out", _stage["replayed"]));
        return Directory.GetFiles(_stage["replayed"]).ToDictionary(file => Path.GetFileName(file), File.ReadAllText);
    }
}
