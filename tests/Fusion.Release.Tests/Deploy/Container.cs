using System.Diagnostics;
using System.Text.Json;
using System.Text.RegularExpressions;
using k8s;
using k8s.Models;
using YamlDotNet.Core;
using YamlDotNet.Serialization;

namespace Fusion.Release.Tests;

/// <summary>What a file under <c>deploy/</c> has the image run: the tool's arguments, and its environment.</summary>
internal sealed record Container(IEnumerable<string> Arguments, Dictionary<string, string> Environment)
{
    public static string Read(string name) => File.ReadAllText(Path.Combine(Folders.Repository, "deploy", name));

    public static Container OfImage() =>
        new(
            JsonSerializer.Deserialize<string[]>(Regex.Match(Read("Dockerfile"), @"(?m)^CMD (.*)$").Groups[1].Value)!,
            []
        );

    public static Container OfCompose(string service)
    {
        Dictionary<string, object> stack = Yaml("compose.yaml");
        IEnumerable<Dictionary<string, object>> included = ((List<object>)stack["include"]).Cast<string>().Select(Yaml);
        var settings =
            (Dictionary<object, object>)
                included
                    .Append(stack)
                    .SelectMany(file => (Dictionary<object, object>)file["services"])
                    .Single(entry => (string)entry.Key == service)
                    .Value;
        return new(
            ((List<object>?)settings.GetValueOrDefault("command") ?? []).Cast<string>(),
            ((Dictionary<object, object>?)settings.GetValueOrDefault("environment") ?? []).ToDictionary(
                entry => (string)entry.Key,
                entry => (string)entry.Value
            )
        );
    }

    /// <summary>A secret's key, or a field of the pod, stands as <c>{key}</c>.</summary>
    public static Container OfPod()
    {
        V1Container pod = Manifests().OfType<V1Deployment>().Single().Spec.Template.Spec.Containers.Single();
        Dictionary<string, string> environment = pod.Env.ToDictionary(
            entry => entry.Name,
            entry => entry.Value ?? $"{{{entry.ValueFrom.SecretKeyRef?.Key ?? entry.ValueFrom.FieldRef.FieldPath}}}"
        );
        return new(
            pod.Args.Select(argument =>
                Regex.Replace(argument, @"\$\((\w+)\)", name => environment[name.Groups[1].Value])
            ),
            environment
        );
    }

    private static Dictionary<string, object> Yaml(string name) =>
        new Deserializer().Deserialize<Dictionary<string, object>>(
            new MergingParser(new Parser(new StringReader(Read(name))))
        );

    /// <summary>Read strictly, into the types of Kubernetes's own client.</summary>
    public static List<object> Manifests() =>
        [
            .. Directory
                .GetFiles(Path.Combine(Folders.Repository, "deploy/kubernetes"))
                .SelectMany(file => KubernetesYaml.LoadAllFromString(File.ReadAllText(file), strict: true)),
        ];

    /// <summary>The same with one text for another, wherever it stands.</summary>
    public Container With(string text, string standIn)
    {
        Assert.Contains(Arguments.Concat(Environment.Values), value => value.Contains(text, StringComparison.Ordinal));
        return new(
            [.. Arguments.Select(Swap)],
            Environment.ToDictionary(entry => entry.Key, entry => Swap(entry.Value))
        );

        string Swap(string value) => value.Replace(text, standIn, StringComparison.Ordinal);
    }

    /// <summary>It as a local process. Every address in it must have been given a stand-in on loopback.</summary>
    public ProcessStartInfo Locally(string folder)
    {
        Assert.All(Arguments.Concat(Environment.Values), value =>
            Assert.DoesNotMatch(@"kubernetes|Host=(?!127\.0\.0\.1;)|(?<!127\.0\.0\.1|localhost):\d", value)
        );
        ProcessStartInfo start = Programs.Fusion([.. Arguments]);
        start.WorkingDirectory = folder;
        Environment.ToList().ForEach(entry => start.Environment[entry.Key] = entry.Value);
        return start;
    }
}
