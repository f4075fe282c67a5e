using Akka.Streams;
using Akka.Streams.Dsl;
using Akka.TestKit.Xunit2;
using Google.Protobuf;

namespace Fusion.Pipeline.Tests;

/// <summary>Each stage of the ingest, alone.</summary>
public sealed class IngestStageTests() : TestKit("akka.actor.provider = local")
{
    private static readonly SmallWorld World = new(1);
    private static readonly V1.LogMessage Radar = new() { Station = SmallWorld.Radar.ToWire() };
    private static readonly V1.LogMessage Seen = new() { Observation = World.Passes(1)[0].ToWire() };

    [Fact]
    public async Task Read_takes_no_more_than_is_asked_for()
    {
        int reads = 0;
        await IngestStages
            .Read(_ => Task.FromResult<IReadOnlyList<LogRecord>>([new(Interlocked.Increment(ref reads), 0, [])]))
            .Take(3)
            .RunWith(Sink.Ignore<IReadOnlyList<LogRecord>>(), Sys.Materializer());
        Assert.Equal(3, reads);
    }

    [Fact]
    public async Task Decode_keeps_the_order_and_turns_bad_bytes_into_a_rejection()
    {
        IReadOnlyList<LogRecord>[] reads =
        [
            .. Enumerable
                .Range(0, 20)
                .Select(i => new LogRecord[] { new(i, i + 1, i == 7 ? [0xff] : Seen.ToByteArray()) }),
        ];
        Entry[] entries =
        [
            .. (await RunAsync(reads, IngestStages.Decode("log", ahead: null))).SelectMany(read => read),
        ];
        Assert.Equal(Enumerable.Range(0, 20), entries.Select(entry => (int)entry.Offset));
        Assert.Equal(7, Assert.Single(entries, entry => entry.Message.Rejection is not null).Message.Rejection.Line);
    }

    [Fact]
    public async Task Check_cuts_at_stations_and_marks_ignores_a_repeated_mark_and_rejects_one_out_of_turn()
    {
        IReadOnlyList<Run> runs = await RunAsync(
            [Entries(Radar, Seen, Mark(5), Mark(5), Mark(9)), Entries(Seen, Mark(6))],
            IngestStages.Check("log", closedCycle: 4)
        );
        Assert.Equal(
            [(5L, 1, null), (5, 2, 5), (6, 2, null), (6, 2, (long?)6)],
            runs.Select(run => (run.Cycle, run.Entries.Count, run.Closing?.Sequence))
        );
        Assert.Contains("out of turn", runs[2].Entries[1].Message.Rejection.Reason, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Batch_keeps_what_it_cannot_route_for_the_mark_and_begins_a_cycle_only_once_released()
    {
        var router = new PartitionRouter(0, new());
        BatchedRun first = Assert.Single(
            await RunAsync([new Run(1, Entries(Seen, Mark(1)), Mark(1).Mark)], IngestStages.Batch(router))
        );
        Assert.Equal((0, 1), (first.Batches.Count, first.Report!.Unrouted.Count));

        Task<BatchedRun> second = router.RouteAsync(new(2, Entries(Seen), null));
        Assert.False(second.IsCompleted);
        router.Release(new() { ClosedCycle = 1, Stations = { Radar.Station } });
        Assert.Equal(2, Assert.Single((await second).Batches).Cycle);
    }

    [Fact]
    public async Task Deliver_takes_one_run_at_a_time()
    {
        List<long> steps = [];
        await RunAsync(
            [Batched(1), Batched(2)],
            IngestStages.Deliver(async batched =>
            {
                steps.Add(batched.Run.Cycle);
                await Task.Delay(20);
                steps.Add(-batched.Run.Cycle);
            })
        );
        Assert.Equal([1, -1, 2, -2], steps);
    }

    [Fact]
    public async Task Commit_shows_each_delivered_offset_but_commits_none_until_its_cycle_is_closed()
    {
        List<long> committed = [];
        List<long> shown = [];
        var sink = IngestStages.Commit(
            report => report.NextOffset == 30 ? Task.FromException(new IOException("not closed")) : Task.CompletedTask,
            committed.Add,
            shown.Add
        );
        Task running = Source
            .From([Batched(1), Batched(1, nextOffset: 20), Batched(2, nextOffset: 30)])
            .RunWith(sink, Sys.Materializer());
        Assert.IsType<IOException>((await Record.ExceptionAsync(() => running)).GetBaseException());
        Assert.Equal([10], shown);
        Assert.Equal([20], committed);
    }

    private static V1.LogMessage Mark(long sequence) => new() { Mark = new() { Sequence = sequence } };

    private static Entry[] Entries(params V1.LogMessage[] messages) =>
        [.. messages.Select((message, i) => new Entry(i, i + 1, message.Clone()))];

    private static BatchedRun Batched(long cycle, long? nextOffset = null) =>
        new(
            new(cycle, [new(0, nextOffset ?? 10, Seen)], null),
            [],
            0,
            nextOffset is { } offset ? new() { NextOffset = offset } : null
        );

    private async Task<IReadOnlyList<TOut>> RunAsync<TIn, TOut>(TIn[] input, Flow<TIn, TOut, Akka.NotUsed> stage) =>
        await Source.From(input).Via(stage).RunWith(Sink.Seq<TOut>(), Sys.Materializer());
}
