using System.CommandLine;
using System.Text.RegularExpressions;
using Fusion.Cli;
using Fusion.Formats;
using k8s.Models;

namespace Fusion.Release.Tests;

/// <summary>What can be told of <c>deploy/</c> by reading it.</summary>
public class DeployFileTests
{
    [Theory, InlineData("image"), InlineData("pod"), InlineData("node1"), InlineData("node2"), InlineData("simulator")]
    public void Each_option_and_variable_is_one_that_the_command_has(string name)
    {
        Container container = name switch
        {
            "image" => Container.OfImage(),
            "pod" => Container.OfPod(),
            _ => Container.OfCompose(name),
        };
        ParseResult parsed = OptionDefaults.Parse(
            Surface.Root(),
            [.. container.Arguments],
            container.Environment.GetValueOrDefault
        );
        Assert.Empty(parsed.Errors);
        Assert.Empty(
            container
                .Environment.Keys.Where(key => key.StartsWith("FUSION_", StringComparison.Ordinal))
                .Except(parsed.CommandResult.Command.Options.Select(option => OptionDefaults.Variable(option.Name)))
        );
    }

    [Fact]
    public void The_image_is_not_root_and_has_a_health_check()
    {
        string last = Container.Read("Dockerfile").Split("\nFROM ")[^1];
        Assert.Matches(@"(?m)^USER [1-9]\d*:\d+$", last);
        Assert.Matches(@"(?m)^HEALTHCHECK .*http://127\.0\.0\.1:8080/ready", last);
        Assert.Contains("0.0.0.0:8080", Container.OfImage().Arguments);
    }

    [Fact]
    public void No_password_has_a_default_and_no_port_is_published_beyond_loopback()
    {
        string compose = Container.Read("compose.yaml") + Container.Read("../docker-compose.kafka.yml");
        string[] secrets =
        [
            .. Regex.Matches(compose, @"(?m)^ +\w*(?:PASSWORD|TOKEN): (.*)$").Select(match => match.Groups[1].Value),
        ];
        Assert.Equal(3, secrets.Length);
        Assert.All(secrets, secret => Assert.Matches(@"^\$\{\w+:\?[^}]*}$", secret));
        Assert.All(Regex.Matches(compose, "ports:(.*)"), ports =>
            Assert.Matches("""^ \["127\.0\.0\.1:\d+:\d+"]$""", ports.Groups[1].Value)
        );
        Assert.Empty(Container.Manifests().OfType<V1Secret>());
        Assert.Equal("{token}", Container.OfPod().Environment["FUSION_TOKEN"]);
    }

    /// <summary>The rules are those of Apache Kafka 4.0's "Listener Configuration" and "Broker Configs".</summary>
    [Fact]
    public void The_brokers_listeners_agree_with_one_another_and_with_the_nodes()
    {
        Dictionary<string, string> broker = Container.OfCompose("kafka").Environment;
        Dictionary<string, string> listeners = Pairs("LISTENERS", "://"),
            advertised = Pairs("ADVERTISED_LISTENERS", "://");
        string controller = broker["KAFKA_CONTROLLER_LISTENER_NAMES"];
        Assert.Equal(listeners.Keys, Pairs("LISTENER_SECURITY_PROTOCOL_MAP", ":").Keys);
        Assert.Distinct(listeners.Values);
        Assert.Equal(listeners.Keys.Except([controller]), advertised.Keys);
        Assert.All(advertised, listener => Assert.EndsWith(listeners[listener.Key], listener.Value));
        Assert.Equal(
            $"{broker["KAFKA_NODE_ID"]}@kafka{listeners[controller]}",
            broker["KAFKA_CONTROLLER_QUORUM_VOTERS"]
        );
        Assert.Equal(
            advertised[broker["KAFKA_INTER_BROKER_LISTENER_NAME"]],
            Container.OfCompose("node1").Environment["FUSION_KAFKA"]
        );
        Assert.Equal($"{24 * ServiceSettings.HistoryDays}", broker["KAFKA_LOG_RETENTION_HOURS"]);

        Dictionary<string, string> Pairs(string key, string between) =>
            broker["KAFKA_" + key]
                .Split(',')
                .Select(pair => pair.Split(between))
                .ToDictionary(pair => pair[0], pair => pair[1]);
    }

    [Fact]
    public void The_pods_have_the_label_the_port_and_the_rights_that_discovery_needs()
    {
        List<object> manifests = Container.Manifests();
        V1PodTemplateSpec pod = manifests.OfType<V1Deployment>().Single().Spec.Template;
        V1Container container = pod.Spec.Containers.Single();
        Assert.Contains($"--discovery=kubernetes:{pod.Metadata.Labels["app"]}", container.Args);
        Assert.Contains(
            $"--management=$(POD_IP):{container.Ports.Single(port => port.Name == Discovery.PortName).ContainerPort}",
            container.Args
        );
        Assert.Equal(pod.Spec.ServiceAccountName, manifests.OfType<V1RoleBinding>().Single().Subjects.Single().Name);
        Assert.Contains(manifests.OfType<V1Role>().Single().Rules, rule =>
            rule.Resources.Contains("pods") && rule.Verbs.Contains("list")
        );
        Assert.Equal(pod.Metadata.Labels, manifests.OfType<V1Service>().Single().Spec.Selector);
        Assert.EndsWith($":{FrozenFiles.Version}", container.Image);
    }

    [Fact]
    public void Discovery_of_pods_names_a_method_that_is_shipped()
    {
        Akka.Configuration.Config config = Akka.Configuration.ConfigurationFactory.ParseString(
            new Discovery(new("127.0.0.1", 1)).Configuration
        );
        string method = config.GetString("akka.management.cluster.bootstrap.contact-point-discovery.discovery-method");
        Assert.NotNull(
            Type.GetType(
                Akka.Discovery.KubernetesApi.KubernetesDiscovery.DefaultConfiguration()
                    .GetString($"akka.discovery.{method}.class")
            )
        );
    }

    [Theory]
    [InlineData("--discovery 127.0.0.1:1", "needs --kafka and --postgres")]
    [InlineData("--management 127.0.0.1:1", "only with --discovery")]
    [InlineData("--discovery 127.0.0.1", "is not an address")]
    [InlineData("--kafka a --postgres b --discovery 127.0.0.1:1 --join 127.0.0.1:2", "not both")]
    [InlineData(
        "--kafka a --postgres b --discovery 127.0.0.1:1 --management 127.0.0.1:0",
        "give the address and the port"
    )]
    [InlineData("--kafka a --postgres b --discovery kubernetes", "the pod's own address")]
    [InlineData("--kafka a --postgres b --discovery kubernetes:a=b", "is not the value of a label")]
    public void Wrong_discovery_is_refused_before_anything_starts(string line, string cause)
    {
        var (options, command) = (new ServiceOptions(), new Command("serve"));
        options.All.ToList().ForEach(command.Add);
        ParseResult parsed = new RootCommand { command, OptionDefaults.ConfigOption() }.Parse($"serve {line}");
        Assert.Contains(cause, Assert.Throws<InputException>(() => options.Read(parsed, _ => new()).Check()).Message);
    }

    [NeedsFact(Needs.Promtool)]
    public async Task Each_alert_fires_on_its_trouble_and_on_no_healthy_service() =>
        Assert.Contains(
            "SUCCESS",
            await Programs.RunAsync(
                Programs.Start(
                    Needs.Value(Needs.Promtool),
                    ["test", "rules", "alerts.test.yml"],
                    Path.Combine(Folders.Repository, "deploy/prometheus")
                )
            )
        );
}
