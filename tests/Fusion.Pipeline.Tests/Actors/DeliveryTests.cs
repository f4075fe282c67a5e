using Akka.Actor;
using Akka.Streams;
using Akka.TestKit;
using Akka.TestKit.Xunit2;

namespace Fusion.Pipeline.Tests;

/// <summary>A reader of a real log, with probes for the trackers and the coordinator.</summary>
public sealed class DeliveryTests() : TestKit("akka.actor.provider = local")
{
    [Fact]
    public async Task A_lost_batch_is_sent_again_and_no_offset_is_committed_until_its_cycle_is_durable()
    {
        using var scratch = new Scratch();
        using var log = new Watched(new LocalLog(scratch.Folder), TestActor);
        await log.AppendAsync([
            new() { Prior = new SmallWorld(1).Priors[0].ToWire() },
            new() { Mark = new() { Sequence = 1 } },
        ]);
        TestProbe trackers = CreateTestProbe(),
            coordinator = CreateTestProbe();
        using var stop = new CancellationTokenSource();
        Task reading = new PartitionIngest(log, 0, new(trackers, coordinator), Sys.Materializer()).RunAsync(
            0,
            stop.Token
        );
        await coordinator.ExpectMsgAsync<V1.Resume>(Programs.Patience);
        coordinator.Reply(new V1.Release());

        V1.TrackerBatch lost = await trackers.ExpectMsgAsync<V1.TrackerBatch>(Programs.Patience);
        Assert.Equal(lost, await trackers.ExpectMsgAsync<V1.TrackerBatch>(Programs.Patience));
        Assert.False(HasMessages);
        trackers.Reply(new V1.TrackReport { Object = lost.Object });

        await coordinator.FishForMessageAsync(message => message is V1.PartitionReport, Programs.Patience);
        Assert.False(HasMessages);
        coordinator.Reply(new V1.Release { ClosedCycle = 1 });
        Assert.Equal(log.Extent(0).End, await ExpectMsgAsync<long>(Programs.Patience));
        await stop.CancelAsync();
        await reading.ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
        );
    }

    /// <summary>Tells an actor of each commit.</summary>
    private sealed record Watched(ILog Log, IActorRef Watcher) : ILog
    {
        public string Name => Log.Name;

        public int Partitions => Log.Partitions;

        public Task AppendAsync(IReadOnlyList<V1.LogMessage> messages, CancellationToken cancel = default) =>
            Log.AppendAsync(messages, cancel);

        public (long Start, long End) Extent(int partition) => Log.Extent(partition);

        public ILogReader Read(int partition, long offset) => new Reader(Log.Read(partition, offset), Watcher);

        public void Dispose() => Log.Dispose();
    }

    private sealed record Reader(ILogReader Inner, IActorRef Watcher) : ILogReader
    {
        public Task<IReadOnlyList<LogRecord>> ReadAsync(
            int most,
            CancellationToken cancel,
            long until = long.MaxValue
        ) => Inner.ReadAsync(most, cancel, until);

        public void Commit(long next) => Watcher.Tell(next);

        public void Dispose() => Inner.Dispose();
    }
}
