using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>
/// The gating actors' results: <c>modes.csv</c>, <c>spins.csv</c> and their events. Their work at the marks is
/// <see cref="GateRound"/>.
/// </summary>
internal sealed class ExpertsMethod : IMethod
{
    public IEnumerable<(string Name, Props Props)> Stages(NodeSettings settings) => [];

    public async Task WriteResultsAsync(Export export, CancellationToken cancel)
    {
        using var tables = new ModeTables(export.Folder);
        await foreach (
            var (name, modes) in ResultExport.InOrder(
                export
                    .Ledger.Objects.Values.Where(report => report.HasMagnitudes)
                    .Select(async report =>
                        (
                            report.Object,
                            await export.Entities.AskGate(
                                new V1.GateQuery { Object = report.Object, Whole = true },
                                cancel
                            )
                        )
                    )
            )
        )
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
