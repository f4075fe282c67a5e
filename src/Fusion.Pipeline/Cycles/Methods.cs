using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>What a method has at hand while it writes its results.</summary>
/// <param name="Events">A method adds its own.</param>
internal sealed record Export(
    NodeSettings Settings,
    Entities Entities,
    Ledger Ledger,
    ResultRequest Request,
    ResultFolder Folder,
    List<(string Object, TrackEvent Event)> Events
)
{
    /// <summary>A method adds the observations that it holds and no tracker does.</summary>
    public required Summary Summary { get; set; }

    /// <summary>A method shows it what it writes.</summary>
    public IResultWatcher? Watcher { get; init; }

    public Task<T> AskStage<T>(string stage, CancellationToken cancel) =>
        Entities.AskCoordinator<T>(
            new V1.StageQuery { Stage = stage, Times = { Request.Times.Select(InputWire.ToWire) } },
            cancel
        );
}

/// <summary>A method that works beside the trackers: its steps at the marks, and its result files.</summary>
internal interface IMethod
{
    /// <summary>Usually one <see cref="StageActor{TState}"/>, or none if the method is turned off.</summary>
    IEnumerable<(string Name, Props Props)> Stages(NodeSettings settings);

    Task WriteResultsAsync(Export export, CancellationToken cancel);
}

internal static class Methods
{
    /// <summary>In the order in which they act at a mark.</summary>
    public static ImmutableArray<IMethod> All { get; } =
    [new CloudMethod(), new AssociationMethod(), new ExpertsMethod(), new DensityMethod(), new PopulationMethod()];
}
