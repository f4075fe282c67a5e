using Akka.Actor;
using Akka.Cluster;

namespace Fusion.Pipeline;

/// <summary>Takes a node into its cluster, or founds one.</summary>
internal static class Membership
{
    private static readonly TimeSpan JoinPatience = TimeSpan.FromMinutes(2);

    /// <param name="running">The nodes that the database lists.</param>
    /// <param name="stopping">Ends the answering of other nodes' discovery.</param>
    /// <exception cref="IOException">The cluster did not let it in.</exception>
    public static async Task JoinAsync(
        Node node,
        ServiceSettings settings,
        IReadOnlyList<Endpoint> running,
        CancellationToken stopping,
        CancellationToken cancel
    )
    {
        Endpoint[] seeds = [.. running.Prepend(settings.Join).OfType<Endpoint>().Distinct()];
        Cluster cluster = Cluster.Get(node.System);
        var up = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        cluster.RegisterOnMemberUp(() => up.TrySetResult());
        if (settings.Discovery is { } discovery)
        {
            await discovery.StartAsync(node.System, search: seeds.Length > 0, stopping);
        }

        if (seeds.Length == 0)
        {
            cluster.Join(cluster.SelfAddress);
        }
        else if (settings.Discovery is null)
        {
            cluster.JoinSeedNodes(seeds.Where(seed => seed != node.Address).Select(AddressOf));
        }

        if (await Task.WhenAny(up.Task, node.System.WhenTerminated, Task.Delay(JoinPatience, cancel)) != up.Task)
        {
            cancel.ThrowIfCancellationRequested();
            string advice = settings.Discovery is null
                ? ""
                : " Does --discovery lead to a running node's --management address?";
            throw new IOException(
                $"the cluster at {string.Join(", ", seeds.AsEnumerable())} did not let this node in; "
                    + $"are its address and its TLS settings right?{advice}"
            );
        }

        Address AddressOf(Endpoint seed) =>
            Address.Parse($"{cluster.SelfAddress.Protocol}://{node.System.Name}@{seed}");
    }
}
