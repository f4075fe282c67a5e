using Fusion.Clouds;

namespace Fusion.Pipeline;

/// <summary>Questions about a node's clouds.</summary>
internal static class CloudQueries
{
    /// <summary>Every cloud as it is now, in order of their names.</summary>
    public static async Task<Cloud[]> CloudsAsync(this Node node, CancellationToken cancel) =>
        await AllAsync(
            node.Entities,
            (await node.AskStageAsync<V1.CloudWatch>(new() { Stage = CloudStage.Topic }, cancel))!,
            cancel
        );

    /// <summary>The stations as of the last closed cycle, in order of their names.</summary>
    public static async Task<Station[]> KnownStationsAsync(this Node node, CancellationToken cancel) =>
        [.. (await node.LedgerAfterAsync(0, cancel)).Stations.Values.Select(InputWire.ToStation)];

    internal static Task<Cloud[]> AllAsync(Entities entities, V1.CloudWatch watch, CancellationToken cancel) =>
        Task.WhenAll(
            watch
                .Clouds.OrderBy(origin => origin.Parent, StringComparer.Ordinal)
                .Select(async origin =>
                    (
                        await Entities.AskUntilAnswered<V1.CloudState>(
                            entities.Clouds,
                            new V1.CloudQuery { Origin = origin },
                            cancel
                        )
                    ).ToCloud()
                )
        );
}
