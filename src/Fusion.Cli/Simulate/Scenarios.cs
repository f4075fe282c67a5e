using Fusion.Simulation;

namespace Fusion.Cli;

/// <summary>What the commands that simulate have in common.</summary>
internal static class Scenarios
{
    /// <summary>A catalogue's orbits. Damaged entries are reported, and the rest are used.</summary>
    public static List<CatalogEntry> ReadCatalog(InputFile file, Terminal terminal)
    {
        InputItem[] items = [.. new InputReader(Earth.Nominal).Read(file, InputKind.Orbits)];
        terminal.Notices(items.OfType<Notice>().Select(notice => notice.ToString()));
        Report(terminal, [.. items.OfType<Rejection>().Select(rejection => rejection.ToString())]);
        List<CatalogEntry> entries =
        [
            .. items
                .OfType<PriorItem>()
                .Where(item => item.Prior.State is not null)
                .Select(item => new CatalogEntry(item.Prior, (item as ElementSetItem)?.Elements)),
        ];
        return entries.Count > 0
            ? entries
            : throw new InputException(file.Name, "orbits were expected here, but the file holds none");
    }

    /// <summary>Sets a scenario up, and reports what of its catalogue cannot be used.</summary>
    /// <param name="name">What messages call the scenario.</param>
    public static Simulator Open(
        string name,
        Scenario scenario,
        Terminal terminal,
        IProgress<double> progress,
        CancellationToken cancel
    )
    {
        try
        {
            var simulator = new Simulator(scenario) { Progress = progress, Cancel = cancel };
            Epoch start = simulator.Stage.Start;
            IEnumerable<Prior> decayed = simulator.Unusable.OrderBy(prior => prior.Origin.Line);
            Report(
                terminal,
                [.. decayed.Select(prior => $"{prior.Origin}: object {prior.Object} has decayed by {start}")]
            );
            if (scenario is { Sgp4Truth: true, Catalog: { } catalog } && catalog.Any(entry => entry.Elements is null))
            {
                terminal.Notice("SGP4 needs element sets, so the catalogue's plain states are propagated numerically");
            }

            if (simulator.Objects.IsEmpty)
            {
                throw new InputException(
                    name,
                    "the scenario has no object: it needs [objects] that the catalogue can supply, or an [object]"
                );
            }

            return simulator;
        }
        catch (ScenarioException error)
        {
            throw new InputException(error.Origin, error.Message);
        }
    }

    private static void Report(Terminal terminal, string[] problems)
    {
        foreach (string problem in problems.Take(Terminal.MostRejectionsShown))
        {
            terminal.Rejected(problem);
        }

        if (problems.Length > Terminal.MostRejectionsShown)
        {
            terminal.Rejected($"{problems.Length - Terminal.MostRejectionsShown:N0} more");
        }
    }
}
