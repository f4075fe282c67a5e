using System.Diagnostics;
using System.Net;
using Confluent.Kafka;
using Fusion.Web;

namespace Fusion.Pipeline.Tests;

/// <summary>A service whose broker refuses it or holds it up. The broker is a stand-in.</summary>
public sealed class BrokerFaultTests : IDisposable
{
    private readonly StandInStage _stage = new();

    public void Dispose() => _stage.Dispose();

    [Fact]
    public async Task An_open_transaction_is_named_shows_as_lag_and_makes_record_warn()
    {
        await using Service service = await _stage.ServeEarlierAsync();
        await using WebServer web = await WebServer.StartAsync(service, new(new("127.0.0.1", 0)));
        _stage.Broker.Do(cluster => cluster.Log.Partitions[1].BeginTransaction());
        await _stage.RefillAsync();
        await StandInStage.UntilTroubleAsync(service, "open transaction holds fusion.observations[1]");
        Assert.True((await service.Status.ReadAsync(default)).Partitions[1] is { HeldByTransaction: true, Lag: > 0 });
        foreach (
            string[] source in (string[][])
                [
                    ["--kafka", _stage.Broker.Address],
                    ["--url", web.Url],
                ]
        )
        {
            string said = await Programs.RunAsync(
                Programs.Fusion(["record", .. source, "--out", _stage["log.fusion"]])
            );
            Assert.Contains("open transaction holds partition 1", said, StringComparison.Ordinal);
        }

        // Its marker is now the partition's last record, and no cycle has closed since.
        _stage.Broker.Do(cluster => cluster.Log.Partitions[1].CommitTransaction());
        await Programs.Until("the group's offsets show no lag, as the status does", async () =>
            (await service.Status.ReadAsync(default)).Partitions.All(partition => partition.Lag == 0)
            && _stage.Broker.Look(cluster => cluster.Log.Partitions.All(part => part.Committed == part.End))
        );
        await StandInStage.UntilReadyAsync(service);
        await StandInStage.AssertHoldsAllAsync(service);
    }

    [Fact]
    public async Task With_no_right_to_its_group_it_warns_once_and_reads_on()
    {
        _stage.Broker.Do(cluster => cluster.GroupError = ErrorCode.GroupAuthorizationFailed);
        await using Service service = await _stage.ServeEarlierAsync();
        await _stage.SendAsync(StandInStage.Later);
        await StandInStage.AssertHoldsAllAsync(service);
        await Programs.Until("it warns", () => Task.FromResult(_stage.Warnings.Any(IsOfGroup)));
        Assert.Single(_stage.Warnings, IsOfGroup);
        Assert.DoesNotContain(_stage.Warnings, warning => warning.Contains("observations[", StringComparison.Ordinal));

        static bool IsOfGroup(string warning) => warning.Contains("the group fusion", StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_spell_with_no_leader_is_waited_out_and_the_node_is_ready_again_with_no_new_data()
    {
        await using Service service = await _stage.ServeEarlierAsync();
        _stage.Broker.Do(cluster => cluster.HasNoLeader = true);
        Task<(long, long)> asked = Blocking.RunAsync(() => service.Log.Extent(0));
        await StandInStage.UntilTroubleAsync(service, "does not answer for fusion.observations[0]");
        _stage.Broker.Do(cluster => cluster.HasNoLeader = false);
        Assert.Equal((0, _stage.Broker.Look(cluster => cluster.Log.Partitions[0].End)), await asked);
        await StandInStage.UntilReadyAsync(service);
    }

    [Fact]
    public async Task A_wrong_password_ends_serve_with_exit_2_and_the_cause_and_the_right_one_is_taken()
    {
        _stage.Broker.Do(cluster => cluster.Password = "right");
        string[] serve = ["serve", "--http", "127.0.0.1:0", "--state", _stage["state"]];
        string said = await Programs.RunAsync(Programs.Fusion([.. serve, .. Login("wrong")]), expect: 2);
        Assert.Contains("the password is wrong", said, StringComparison.Ordinal);

        await File.WriteAllTextAsync(_stage["stations.csv"], SmallWorld.StationsTable());
        await Programs.RunAsync(Programs.Fusion(["send", "--stations", _stage["stations.csv"], .. Login("right")]));

        string[] Login(string password) =>
            [
                "--kafka",
                _stage.Broker.Address,
                .. $"security.protocol=SASL_PLAINTEXT sasl.mechanism=PLAIN sasl.username=u sasl.password={password}"
                    .Split(' ')
                    .SelectMany(setting => (string[])["--kafka-setting", setting]),
            ];
    }

    [Fact]
    public async Task While_a_node_waits_to_start_its_readiness_says_for_what()
    {
        string http = $"127.0.0.1:{Programs.FreePort()}";
        _stage.Broker.Do(cluster => cluster.CreationError = ErrorCode.ClusterAuthorizationFailed);
        using Process serve = Process.Start(
            Programs.Fusion("serve", "--http", http, "--state", _stage["state"], "--kafka", _stage.Broker.Address)
        )!;
        try
        {
            await Programs.Until("/ready names the refusal", async () =>
                await ReadyAsync() is (HttpStatusCode.ServiceUnavailable, var text)
                && text.Contains("would not make the topic fusion.observations", StringComparison.Ordinal)
            );
            _stage.Broker.Do(cluster => cluster.Topics["fusion.observations"] = new(1));
            await Programs.Until("it is ready on the same port", async () =>
                (await ReadyAsync()).Status == HttpStatusCode.OK
            );
        }
        finally
        {
            serve.Kill();
        }

        async Task<(HttpStatusCode? Status, string Text)> ReadyAsync()
        {
            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            try
            {
                using HttpResponseMessage reply = await client.GetAsync($"http://{http}/ready");
                return (reply.StatusCode, await reply.Content.ReadAsStringAsync());
            }
            catch (HttpRequestException)
            {
                return (null, "");
            }
        }
    }
}
