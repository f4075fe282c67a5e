using System.Text.Json;
using System.Text.RegularExpressions;
using k8s.Models;
using Xunit.Abstractions;

namespace Fusion.Release.Tests;

/// <summary>
/// The commands of <c>deploy/</c> as local processes, with loopback for every address and the mock for Kafka.
/// </summary>
public sealed class LocalClusterTests(ITestOutputHelper output) : IDisposable
{
    private const string Token = "made-up-for-this-test";
    private static readonly string Scenario = Path.Combine(Folders.Repository, "examples/small.scenario");

    private readonly Scratch _scratch = new();
    private readonly List<Task<ServeProcess>> _nodes = [];

    public void Dispose()
    {
        foreach (Task<ServeProcess> node in _nodes)
        {
            node.ContinueWith(
                started => started.Result.Dispose(),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnRanToCompletion | TaskContinuationOptions.ExecuteSynchronously,
                TaskScheduler.Default
            );
        }

        _scratch.Dispose();
    }

    [NeedsFact(Needs.Postgres)]
    public async Task The_Compose_nodes_form_one_cluster_that_tracks_the_simulators_objects_and_has_the_metrics_that_the_alerts_name()
    {
        using var broker = new MockKafka();
        await using PostgresServer database = await PostgresServer.CreateAsync();
        string[] management = [$"localhost:{Programs.FreePort()}", $"localhost:{Programs.FreePort()}"];
        ServeProcess[] nodes = await Task.WhenAll(Node("node1"), Node("node2"));
        await Programs.RunAsync(
            Container
                .OfCompose("simulator")
                .With("200", "1e6")
                .With("kafka:19092", broker.Address)
                .With("demo", Scenario)
                .Locally(_scratch.Folder)
        );

        await Programs.Until("both nodes hold trackers", async () => await HoldersAsync(nodes[0]) == 2);
        await Programs.Until("all five objects are tracked", async () =>
            (await nodes[1].GetAsync("api/v1/objects?status=tracking")).GetProperty("total").GetInt32() == 5
        );
        broker.Produce(0, [0xff]);
        foreach (
            Match used in Regex.Matches(
                Container.Read("prometheus/alerts.yml"),
                """(fusion_\w+)(?:\{(\w+)=(~?)"(.*?)"})?"""
            )
        )
        {
            string[] values = used.Groups[1].Value.EndsWith("_bucket", StringComparison.Ordinal)
                ? [used.Groups[4].Value]
                : used.Groups[4].Value.Split('|');
            foreach (
                string series in values.Select(value =>
                    $"(?m)^{used.Groups[1]}" + (used.Groups[2].Success ? $"\\{{{used.Groups[2]}=\"({value})\"" : @"\b")
                )
            )
            {
                await Programs.Until($"a node has {series}", async () =>
                    Regex.IsMatch(
                        await nodes[0].GetTextAsync("metrics") + await nodes[1].GetTextAsync("metrics"),
                        series
                    )
                );
            }
        }

        Task<ServeProcess> Node(string name)
        {
            Container node = Container
                .OfCompose(name)
                .With("kafka:19092", broker.Address)
                .With("Host=postgres;Username=fusion;Database=fusion", database.Connection)
                .With("0.0.0.0:8080", "127.0.0.1:0")
                .With($"{name}:7400", "localhost:0")
                .With("node1:8558", management[0])
                .With("node2:8558", management[1]);
            node.Environment["FUSION_TOKEN"] = node.Environment["PGPASSWORD"] = Token;
            return Start(node, _scratch.Folder);
        }
    }

    [NeedsFact(Needs.Postgres)]
    public async Task A_pod_that_is_added_finds_the_cluster_and_takes_trackers_and_keeps_them_all_when_the_first_leaves()
    {
        using var broker = new MockKafka();
        await using PostgresServer database = await PostgresServer.CreateAsync();
        var (tls, world, home) = (
            Certificates.Issue(_scratch, "pods"),
            new SmallWorld(12),
            Directory.CreateDirectory(_scratch["home"])
        );
        string[] management = [.. Enumerable.Range(0, 3).Select(_ => $"127.0.0.1:{Programs.FreePort()}")];
        ServeProcess first = await Pod(0);
        using (var feed = new Feed(new KafkaLog(broker.Settings)))
        {
            await feed.SendAsync(Feed.InOrder([.. world.Sources, .. world.Passes(2).Items()]));
        }

        // The third is never started: a peer that does not answer holds nobody up.
        ServeProcess second = await Pod(1);
        await Programs.Until("both pods hold trackers", async () => await HoldersAsync(first) == 2);
        Assert.Equal(0, await first.TerminateAsync());
        await Programs.Until("the pod that is left has every object", async () =>
            (await second.GetAsync("api/v1/objects?status=tracking")).GetProperty("total").GetInt32() == 12
        );

        await Programs.Until("it is ready", second.IsReadyAsync);
        using var kubelet = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = second.Url };
        V1Container container = Container
            .Manifests()
            .OfType<V1Deployment>()
            .Single()
            .Spec.Template.Spec.Containers.Single();
        foreach (V1Probe probe in new[] { container.StartupProbe, container.LivenessProbe, container.ReadinessProbe })
        {
            await Programs.Until($"{probe.HttpGet.Path} answers with no token", async () =>
                (await kubelet.GetAsync(probe.HttpGet.Path)).IsSuccessStatusCode
            );
        }

        // The pod's file system is read-only.
        Assert.Empty(home.GetFileSystemInfos());

        Task<ServeProcess> Pod(int index)
        {
            Container pod = Container
                .OfPod()
                .With("{kafka}", broker.Address)
                .With("{postgres}", database.Connection)
                .With("{token}", Token)
                .With("0.0.0.0:8080", "127.0.0.1:0")
                .With("{status.podIP}:7400", "127.0.0.1:0")
                .With("{status.podIP}:8558", management[index])
                .With("kubernetes:fusion", management[0])
                .With("/etc/fusion/tls/tls.crt", tls.Certificate)
                .With("/etc/fusion/tls/tls.key", tls.Key)
                .With("/etc/fusion/tls/ca.crt", tls.Authority);
            return Start(
                pod with
                {
                    Arguments = [.. pod.Arguments, .. management[1..].Select(peer => $"--discovery={peer}")],
                },
                home.FullName
            );
        }
    }

    private static async Task<int> HoldersAsync(ServeProcess node) =>
        (await node.GetAsync("api/v1/status"))
            .GetProperty("nodes")
            .EnumerateArray()
            .Count(member =>
                member.GetProperty("shards") is { ValueKind: JsonValueKind.Number } shards && shards.GetInt32() > 0
            );

    private Task<ServeProcess> Start(Container container, string folder)
    {
        _nodes.Add(ServeProcess.StartAsync(output, container.Locally(folder)));
        return _nodes[^1];
    }
}
