using Fusion.Formats;
using Fusion.Tracking;
using Fusion.Web;
using Google.Protobuf;
using Microsoft.Data.Sqlite;

namespace Fusion.Pipeline.Tests;

/// <summary>A service in this process.</summary>
public sealed class ServiceTests : IDisposable
{
    private static readonly SmallWorld World = new(4);
    private static readonly List<Observation> Seen = World.Passes(4);

    private readonly Scratch _scratch = new();

    private ServiceSettings Settings => new() { State = _scratch.Folder, Model = _ => Runs.Uncoupled.Model.Clone() };

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Observations_then_priors_then_the_station_give_the_same_results_across_a_restart()
    {
        await using (Service first = await Service.StartAsync(Settings))
        {
            await first.AppendAsync([.. Seen.Messages(), .. Feed.InOrder(World.Sources.Skip(1))], "test", default);
            Assert.Contains(
                "another fusion serve",
                (await Assert.ThrowsAsync<InputException>(() => Service.StartAsync(Settings))).Message,
                StringComparison.Ordinal
            );
        }

        await using Service service = await Service.StartAsync(Settings with { Model = stored => stored! });
        await using WebServer web = await WebServer.StartAsync(service, new(new("127.0.0.1", 0)));
        await Runs.SendAsync(new(web.Url), World.Sources.Take(1));
        Runs.AssertSame(
            await Runs.UnbrokenAsync([.. World.Sources, .. Seen.Items()]),
            await Runs.ExportAsync(new Uri(web.Url))
        );
    }

    [Fact]
    public async Task A_foreign_producers_bad_records_are_published_with_their_place_and_the_rest_goes_on()
    {
        using var broker = new MockKafka();
        Observation seen = Seen[0] with { Origin = new("", 0) };
        broker.Produce(
            1,
            [0xff, 0xff, 0xff],
            Bytes(seen with { Time = Astrodynamics.Epoch.Parse("2150-01-01T00:00:00Z") }),
            Bytes(seen with { Track = new('x', 300_000) }),
            new V1.LogMessage { Mark = new() { Sequence = 999 } }.ToByteArray()
        );

        // A writer died with this mark in one partition only.
        broker.Produce(0, new V1.LogMessage { Mark = new() { Sequence = 1 } }.ToByteArray());
        broker.Produce(
            2,
            [
                .. Feed.InOrder(World.Sources).Select(message => message.ToByteArray()),
                .. Seen.Where((_, i) => i % 2 == 0).Select(Bytes),
            ]
        );
        broker.Produce(0, [.. Seen.Where((_, i) => i % 2 == 1).Select(Bytes)]);
        await using Service service = await Service.StartAsync(
            Settings with
            {
                Kafka = broker.Settings,
                Idle = TimeSpan.FromSeconds(0.2),
            }
        );
        await Programs.Until("the idle feed gets its mark", async () =>
            (await service.Node.StandingAsync(default)).Mark.Time?.ToEpoch() == Seen[^1].Time
        );
        await using WebServer web = await WebServer.StartAsync(service, new(new("127.0.0.1", 0)));
        Dictionary<string, string> exported = await Runs.ExportAsync(new Uri(web.Url));
        Runs.AssertSame(await Runs.UnbrokenAsync([.. World.Sources, .. Seen.Items()]), exported);

        V1.Rejected[] rejected =
        [
            .. broker.Results("rejected").Select(record => V1.Rejected.Parser.ParseFrom(record.Value)).Distinct(),
        ];
        Assert.Equal([(1, 0L), (1, 1), (1, 2), (1, 3)], rejected.Select(r => (r.Partition, r.Offset)));
        string[] reasons = ["not a fusion.v1.LogMessage", "future", "the limit", "out of turn"];
        Assert.All(rejected, (r, i) => Assert.Contains(reasons[i], r.Rejection.Reason, StringComparison.Ordinal));
        V1.StateUpdate newest = broker
            .Results("states")
            .Where(record => record.Key == "70001")
            .Select(record => V1.StateUpdate.Parser.ParseFrom(record.Value))
            .MaxBy(update => update.Sequence)!;
        Assert.Equal(Seen.Last(o => o.Object == "70001").Time, newest.LastObserved.ToEpoch());

        var file = new MemoryStream();
        await service.RecordAsync(file, follow: false, default);
        Dictionary<string, string> replayed = await Runs.ReplayAsync(
            new(Runs.Uncoupled),
            Recording.ForReplay(Recording.Read(InputFile.FromBytes("log", file.ToArray()), _ => { }))
        );
        Runs.AssertSame(exported, replayed);
        Assert.Equal(exported["rejected.csv"], replayed["rejected.csv"]);

        static byte[] Bytes(Observation observation) =>
            new V1.LogMessage { Observation = observation.ToWire() }.ToByteArray();
    }

    [Fact]
    public async Task A_recording_of_a_log_whose_start_has_gone_begins_with_the_stations_and_priors()
    {
        await using (Service first = await Service.StartAsync(Settings))
        {
            await first.AppendAsync(Feed.InOrder(World.Sources), "test", default);
            await first.SettleAsync(default);
        }

        using (var log = new LocalLog(_scratch["log"]) { SegmentBytes = 1, Retention = TimeSpan.Zero })
        using (ILogReader reader = log.Read(0, 0))
        {
            await log.AppendAsync([.. Seen.Messages()]);
            reader.Commit(log.Extent(0).End);
            Assert.NotEqual(0, log.Extent(0).Start);
        }

        await using Service service = await Service.StartAsync(Settings with { Idle = TimeSpan.FromSeconds(0.2) });
        await Programs.Until("the new clock writes the mark that is owed", async () =>
            (await service.Node.StandingAsync(default)).Mark.Time?.ToEpoch() == Seen[^1].Time
        );
        var file = new MemoryStream();
        await service.RecordAsync(file, follow: false, default);
        Runs.AssertSame(
            await Runs.UnbrokenAsync([.. World.Sources, .. Seen.Items()]),
            await Runs.ReplayAsync(
                new(Runs.Uncoupled),
                Recording.ForReplay(Recording.Read(InputFile.FromBytes("log", file.ToArray()), _ => { }))
            )
        );
    }

    [Fact]
    public async Task The_journal_stays_short_however_many_cycles_pass()
    {
        await using (Service service = await Service.StartAsync(Settings))
        {
            await service.AppendAsync(
                Feed.InOrder([
                    .. World.Sources,
                    .. World.Observe(0, Enumerable.Range(1, 60).Select(hour => 3600.0 * hour)).Items(),
                ]),
                "test",
                default
            );
            Assert.Equal(60, await service.SettleAsync(default));
            await Programs.Until("old events and snapshots have gone", async () =>
                await MostRows("journal") <= 26 && await MostRows("snapshot") == 1
            );
        }

        async Task<long> MostRows(string table)
        {
            await using var database = new SqliteConnection($"Data Source={_scratch["state.db"]};Pooling=false");
            await database.OpenAsync();
            return (long)
                (
                    await new SqliteCommand(
                        $"select max(n) from (select count(*) n from {table} group by persistence_id)",
                        database
                    ).ExecuteScalarAsync()
                )!;
        }
    }

    [Fact]
    public async Task A_state_from_a_newer_Fusion_is_refused_by_name()
    {
        await using (var database = new SqliteConnection($"Data Source={_scratch["state.db"]};Pooling=false"))
        {
            await database.OpenAsync();
            await new SqliteCommand(
                "create table fusion_meta (key text primary key, value bytea); "
                    + "insert into fusion_meta values ('version', cast('3' as blob))",
                database
            ).ExecuteNonQueryAsync();
        }

        Assert.Contains(
            "version 3, from a newer Fusion",
            (await Assert.ThrowsAsync<InputException>(() => Service.StartAsync(Settings))).Message,
            StringComparison.Ordinal
        );
    }

    /// <summary>Only the settings are checked: nothing listens or connects.</summary>
    [Fact]
    public void Beyond_loopback_needs_a_token_and_TLS_or_a_waiver()
    {
        var far = new Endpoint("node.invalid", 7400);
        Assert.Throws<InputException>(new WebSettings(far).Check);
        Assert.Throws<InputException>(new WebSettings(far, "short").Check);
        Assert.Throws<InputException>((Settings with { Node = far }).Check);
        new WebSettings(far, "0123456789abcdef").Check();
        (Settings with { Node = far, Insecure = true }).Check();
        (Settings with { Node = far, Tls = new("cert", "key", "ca") }).Check();
    }

    [NeedsFact(Needs.Postgres)]
    public async Task Under_mutual_TLS_only_a_node_with_the_authoritys_certificate_and_the_same_model_joins()
    {
        using var broker = new MockKafka(1);
        await using PostgresServer database = await PostgresServer.CreateAsync();
        ServiceSettings shared = Settings with
        {
            Kafka = broker.Settings,
            Postgres = database.Connection,
            Tls = Certificates.Issue(_scratch, "ours"),
        };
        await using Service first = await Service.StartAsync(shared);
        await Assert.ThrowsAsync<InputException>(() =>
            Service.StartAsync(shared with { Model = _ => new() { Ap = 99 } })
        );

        // The stranger trusts our authority too, so the refusal is the first node's.
        NodeTls stranger = Certificates.Issue(_scratch, "theirs");
        await File.AppendAllTextAsync(stranger.Authority, "\n" + await File.ReadAllTextAsync(shared.Tls.Authority));
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(8));
        Exception refusal = await Assert.ThrowsAnyAsync<Exception>(() =>
            Service.StartAsync(shared with { Tls = stranger }, cancel: patience.Token)
        );

        // Cut off during its handshake, the stranger gives up at once. Cut off just after it, it goes on trying.
        bool gaveUp =
            refusal is IOException && refusal.Message.Contains("did not let this node in", StringComparison.Ordinal);
        Assert.True(gaveUp || refusal is OperationCanceledException, refusal.ToString());
        Assert.Single((await first.Status.ReadAsync(default)).Nodes);
        await using Service second = await Service.StartAsync(shared);
        Assert.Equal(2, (await second.Status.ReadAsync(default)).Nodes.Count);
    }
}
