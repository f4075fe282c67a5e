namespace Fusion.Pipeline;

/// <summary>The gating actors' results: <c>modes.csv</c>, <c>spins.csv</c> and their events.</summary>
internal static class ExpertResults
{
    /// <summary>Gates asked ahead of the one being written.</summary>
    private const int MostInFlight = 32;

    public static async Task WriteAsync(Export export, CancellationToken cancel)
    {
        using var tables = new ModeTables(export.Folder);
        var askings = export.WithMagnitudes.Select(async name => (name, await export.Node.ModesAsync(name, cancel)));
        await foreach (var (name, modes) in askings.InOrder(MostInFlight))
        {
            tables.Add(
                name,
                modes.Verdicts.Select(ExpertWire.ToVerdict),
                modes.Spin?.ToPeriod(),
                modes.MagnitudesTooLate
            );
            export.Watcher?.See(modes);
            export.Events.AddRange(modes.Changes.Select(change => (name, change.ToEvent())));
        }
    }
}
