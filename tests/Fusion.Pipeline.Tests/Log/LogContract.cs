using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

/// <summary>What every log must do.</summary>
public abstract class LogContract
{
    private static readonly SmallWorld World = new(4);

    private protected abstract ILog Open();

    private protected static V1.LogMessage Seen(string name, int line) =>
        new()
        {
            Observation = (
                new Observation(SmallWorld.Start + line, "RADAR", name) { Range = 1e6, Origin = new("test", line) }
            ).ToWire(),
        };

    private protected static async Task<List<V1.LogMessage>> All(ILog log, int partition)
    {
        List<V1.LogMessage> all = [];
        await foreach (V1.LogMessage message in log.ScanAsync(partition, log.Extent(partition), null, default))
        {
            all.Add(message);
        }

        return all;
    }

    [Fact]
    public async Task A_new_log_is_empty()
    {
        using ILog log = Open();
        Assert.Equal((0, 0), log.Extent(0));
        Assert.Empty(await All(log, 0));
    }

    [Fact]
    public async Task Each_objects_messages_stay_in_one_partition_in_order_and_outlive_the_writer()
    {
        V1.LogMessage[] sent = [.. Enumerable.Range(0, 300).Select(i => Seen($"{i % 7}", i))];
        using (ILog writer = Open())
        {
            await writer.AppendAsync(sent[..100]);
            await writer.AppendAsync(sent[100..]);
        }

        using ILog log = Open();
        var objects = (await Task.WhenAll(Enumerable.Range(0, log.Partitions).Select(p => All(log, p))))
            .SelectMany(partition => partition.GroupBy(m => m.Observation.Object))
            .ToList();
        Assert.Equal(7, objects.Count);
        Assert.All(objects, read => Assert.Equal(sent.Where(m => m.Observation.Object == read.Key), read));
    }

    [Fact]
    public async Task Marks_and_stations_reach_every_partition()
    {
        using ILog log = Open();
        V1.LogMessage[] sent = [new() { Station = SmallWorld.Radar.ToWire() }, new() { Mark = new() { Sequence = 1 } }];
        await log.AppendAsync(sent);
        await Assert.AllAsync(Enumerable.Range(0, log.Partitions), async partition =>
            Assert.Equal(sent, await All(log, partition))
        );
    }

    [Fact]
    public async Task A_reader_waits_for_the_next_record_and_another_goes_on_from_its_offset()
    {
        using ILog log = Open();
        using ILogReader first = log.Read(0, 0);
        Task<IReadOnlyList<LogRecord>> waiting = first.ReadAsync(1, default);
        Assert.False(waiting.IsCompleted);
        await log.AppendAsync([new() { Mark = new() { Sequence = 1 } }, new() { Mark = new() { Sequence = 2 } }]);
        using ILogReader second = log.Read(0, Assert.Single(await waiting).Next);
        LogRecord last = Assert.Single(await second.ReadAsync(10, default));
        Assert.Equal((2, log.Extent(0).End), (V1.LogMessage.Parser.ParseFrom(last.Bytes).Mark.Sequence, last.Next));
    }

    [Fact]
    public async Task A_wait_can_be_cancelled()
    {
        using ILog log = Open();
        using ILogReader reader = log.Read(0, 0);
        using var soon = new CancellationTokenSource(50);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => reader.ReadAsync(1, soon.Token));
    }

    [Fact]
    public async Task An_offset_that_the_log_does_not_hold_is_an_error()
    {
        using ILog log = Open();
        using ILogReader reader = log.Read(0, 12345);
        Assert.Contains(
            "part of the log is gone",
            (await Assert.ThrowsAsync<IOException>(() => reader.ReadAsync(1, default))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_recording_has_one_copy_of_each_mark_and_replays_to_the_same_results_though_a_station_changes_in_mid_cycle()
    {
        List<Observation> passes = World.Passes(3);
        List<V1.LogMessage> sent = [.. new FiniteJob(Runs.Uncoupled).Feed([.. World.Sources, .. passes.Items()])];
        sent.Insert(15, new() { Station = (SmallWorld.Radar with { RangeSigma = 30 }).ToWire() });
        using ILog log = Open();
        await log.AppendAsync(sent);
        var file = new MemoryStream();
        await new LogMerge(log, null).WriteAsync(file, [], follow: false, default);
        List<V1.LogMessage> recorded =
        [
            .. Recording.Read(InputFile.FromBytes("recording", file.ToArray()), _ => Assert.Fail("cut short")),
        ];
        Assert.Equal(sent.Where(m => m.Mark is not null), recorded.Where(m => m.Mark is not null));
        Runs.AssertSame(
            await Runs.ReplayAsync(new(Runs.Uncoupled), sent),
            await Runs.ReplayAsync(new(Runs.Uncoupled), recorded)
        );
    }
}

public sealed class KafkaLogTests : LogContract, IDisposable
{
    private readonly MockKafka _broker = new();

    public void Dispose() => _broker.Dispose();

    [Fact]
    public void Client_settings_pass_through_and_a_wrong_one_is_named() =>
        Assert.Contains(
            "sasl.mechanizm",
            Assert
                .Throws<InputException>(() =>
                    new KafkaLog(
                        _broker.Settings with
                        {
                            Client = _broker.Settings.Client.Add("sasl.mechanizm", "PLAIN"),
                        }
                    )
                )
                .Message,
            StringComparison.Ordinal
        );

    private protected override ILog Open() => new KafkaLog(_broker.Settings);
}
