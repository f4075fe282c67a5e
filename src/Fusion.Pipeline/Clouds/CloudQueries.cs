using Fusion.Clouds;

namespace Fusion.Pipeline;

/// <summary>Questions about a node's clouds.</summary>
internal static class CloudQueries
{
    /// <summary>Every cloud as it is now, in order of their names.</summary>
    public static async Task<Cloud[]> CloudsAsync(this Node node, CancellationToken cancel) =>
        await node.CloudsAsync(await node.AskStepAsync<BreakupStep, V1.CloudWatch>(cancel), cancel);

    public static Task<Cloud[]> CloudsAsync(this Node node, V1.CloudWatch watch, CancellationToken cancel)
    {
        return Task.WhenAll(watch.Clouds.OrderBy(origin => origin.Parent, StringComparer.Ordinal).Select(AskAsync));

        async Task<Cloud> AskAsync(V1.CloudOrigin origin) =>
            (
                await node.Context.AskAsync<V1.CloudState>(
                    EntityIds.Cloud,
                    origin.Parent,
                    new V1.CloudQuery { Origin = origin },
                    cancel
                )
            ).ToCloud();
    }
}
