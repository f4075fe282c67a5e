namespace Fusion.Pipeline;

/// <summary>What each part of an export has at hand while it writes its files.</summary>
/// <param name="Standing">As of the cycle that the export waited for.</param>
internal sealed record Export(
    Node Node,
    Conditions Conditions,
    V1.Standing Standing,
    ResultRequest Request,
    ResultFolder Folder,
    IResultWatcher? Watcher
)
{
    private CatalogueView? _catalogue;

    /// <summary>Each part adds the observations that it holds.</summary>
    public Summary Summary { get; set; } = new();

    public RunQuality Quality { get; set; } = RunQuality.None;

    /// <summary>Null unless a truth was given.</summary>
    public TruthScore? Truth { get; set; }

    public List<ObjectOverview> Objects { get; } = [];

    /// <summary>Each part adds its own.</summary>
    public List<(string Object, TrackEvent Event)> Events { get; } = [];

    /// <summary>The objects whose gating actors weigh looks.</summary>
    public List<string> WithMagnitudes { get; } = [];

    public NodeSettings Settings => Conditions.Settings;

    public IEnumerable<Station> Stations => Standing.Stations.Select(InputWire.ToStation);

    /// <summary>Gathered only if some part asks for it, and then once.</summary>
    public async Task<CatalogueView> CatalogueAsync(CancellationToken cancel) =>
        _catalogue ??= await CatalogueView.OfAsync(Node, Conditions, Node.Context.Workers.Exports, cancel);
}
