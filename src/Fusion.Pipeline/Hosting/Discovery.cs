using System.Net;
using Akka.Actor;
using Akka.Discovery.KubernetesApi;
using Akka.Http.Dsl;
using Akka.Management.Cluster.Bootstrap;
using Akka.Management.Dsl;
using Ceen.Httpd;

namespace Fusion.Pipeline;

/// <summary>
/// Finding the cluster through Akka.Management's bootstrap: each node answers over HTTP with the members that it knows,
/// and a new node asks its peers until one does. The bootstrap never founds a cluster. The database decides who does,
/// so that peers out of sight cannot found two on one state.
/// </summary>
/// <param name="Management">Where this node answers.</param>
internal sealed record Discovery(Endpoint Management)
{
    public const int UsualPort = 8558;

    /// <summary>The name of the container port at which pods answer.</summary>
    public const string PortName = "management";

    /// <summary>
    /// Where the nodes answer. With none, they are the pods of <see cref="App"/>, which Kubernetes is asked for.
    /// </summary>
    public ImmutableArray<Endpoint> Peers { get; init; } = [];

    /// <summary>The value of the pods' label <c>app</c>.</summary>
    public string App { get; init; } = "fusion";

    /// <summary>The HOCON for it.</summary>
    public string Configuration =>
        $$"""
            akka.management {
              http { hostname = {{Hosting.Quote(Management.Host)}}, port = {{Management.Port}} }
              http.routes { remote-address = "", cluster-client-receptionist = "" }
              cluster.bootstrap {
                new-cluster-enabled = off
                contact-point { probe-interval = 1s, filter-on-fallback-port = off }
                contact-point-discovery {
                  discovery-method = {{(Peers.IsEmpty ? "kubernetes-api" : "config")}}
                  service-name = {{Hosting.Quote(App)}}
                  port-name = "{{(Peers.IsEmpty ? PortName : "")}}"
                }
              }
            }
            akka.discovery.config.services.fusion.endpoints = [{{string.Join(
                ", ",
                Peers.Select(peer => Hosting.Quote(peer.ToString()))
            )}}]

            """;

    /// <summary>The option that is wrong and why, or null.</summary>
    public (string Option, string Cause)? Fault(Endpoint node)
    {
        if (Management.Port == 0 || Management.Host is "0.0.0.0" or "::" or "*")
        {
            return ("--management", "give the address and the port at which other nodes reach this one");
        }

        if (node.IsLoopback && !Management.IsLoopback)
        {
            return ("--management", "a node on loopback can be found only on loopback; give --node too");
        }

        if (Peers.Any(peer => peer.Host.Contains(':')))
        {
            return ("--discovery", "name an IPv6 peer by its host name");
        }

        if (App.Length is 0 or > 63 || !App.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.'))
        {
            return ("--discovery", $"\"{App}\" is not the value of a label");
        }

        if (Peers.IsEmpty && node.IsLoopback)
        {
            return ("--discovery", "in Kubernetes, give --node the pod's own address");
        }

        if (Peers.IsEmpty && Environment.GetEnvironmentVariable("KUBERNETES_SERVICE_HOST") is null)
        {
            return ("--discovery", "this is not a Kubernetes pod; list the nodes as HOST:PORT");
        }

        return null;
    }

    /// <summary>Starts to answer other nodes.</summary>
    /// <param name="search">Also look for the cluster, and join it.</param>
    /// <param name="stop">Ends the answering.</param>
    public async Task StartAsync(ActorSystem system, bool search, CancellationToken stop)
    {
        system.Settings.InjectTopLevelFallback(
            Akka.Discovery.DiscoveryProvider.DefaultConfiguration()
                .WithFallback(KubernetesDiscovery.DefaultConfiguration())
        );
        try
        {
            // AkkaManagement.Start would do this, but calls a method that its web server no longer has in the version
            // that we use.
            var server = new ServerConfig { Router = new AkkaRouter(system, AkkaManagement.Get(system).Routes()) };
            Task listening = HttpServer.ListenAsync(
                new IPEndPoint(await Management.ResolveAsync(stop), Management.Port),
                usessl: false,
                server,
                stop
            );
            await await Task.WhenAny(listening, Task.Delay(TimeSpan.FromSeconds(0.2), stop));
        }
        catch (System.Net.Sockets.SocketException error)
        {
            throw new IOException($"cannot listen on {Management}: {error.Message}", error);
        }

        await (search ? ClusterBootstrap.Get(system).Start() : Task.CompletedTask);
    }
}
