using Fusion.Population;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary><c>fusion population simulate</c>.</summary>
internal sealed class PopulationSimulate()
    : PopulationJob(
        "simulate",
        "Run the Monte Carlo model, object by object.\n"
            + "Example: fusion population simulate --objects catalog.tle --start 2025 --years 50 "
            + "--runs 20 --out results"
    )
{
    private readonly Option<string> _objects = FileOption(
        "--objects",
        "A table of objects, or a TLE or OMM catalogue."
    );
    private readonly Option<int> _start = StartOption();
    private readonly Option<int> _runs = Bounded.Whole(
        "--runs",
        "How many futures to draw.",
        usual: 20,
        least: 1,
        most: 10_000
    );
    private readonly Option<int> _seed = Bounded.Whole(
        "--seed",
        "The same seed gives the same runs.",
        usual: 1,
        least: 0,
        most: int.MaxValue
    );

    protected override IEnumerable<Option> Options => [_objects, _start, _runs, _seed];

    protected override IEnumerable<string> OwnFiles => ["runs.csv", "fit.csv", "fit-debris.svg"];

    protected override Outcome Compute(
        ParseResult parsed,
        int years,
        ResultFolder folder,
        Terminal terminal,
        CancellationToken cancel
    )
    {
        var settings = new EnsembleSettings(
            parsed.GetValue(_start),
            years,
            parsed.GetValue(_runs),
            parsed.GetValue(_seed)
        );
        var file = InputFile.FromPath(parsed.GetRequiredValue(_objects));
        if (CountsTable.Recognises(file))
        {
            throw new InputException(
                file.Name,
                "this is a table of counts, but the Monte Carlo model needs single objects"
            );
        }

        List<Resident> residents = ResidentReader.Read(file, terminal.Notice);
        PopulationScenario scenario = Scenario.Read(
            parsed,
            Shells.Standard,
            settings.Start,
            settings.Start + years,
            terminal
        );
        using ProgressLine progress = terminal.Progress("simulating");
        var ensemble = Ensemble.Simulate(scenario, residents, settings, progress, cancel);
        PopulationTables.WriteEnsemble(folder, ensemble);
        List<string> remarks =
        [
            $"Collisions in a run: {ensemble.Collisions.Average():F1} on average, "
                + $"and from {ensemble.Collisions.Min()} to {ensemble.Collisions.Max()}.",
        ];
        List<(string, Plot)> plots = [];
        IEnumerable<int> shells = Enumerable.Range(0, scenario.Shells.Count);
        if (FitIndex.Mean(shells.Select(shell => ensemble.Fit(shell, Species.Debris))) is { } fit)
        {
            plots.Add(("fit-debris", PopulationPlots.Fit(ensemble, Species.Debris)));
            remarks.Add(
                $"Fit index of the debris, lower being better: "
                    + $"Gaussian {fit.Gaussian:G3}, gamma {fit.Gamma:G3}, Rician {fit.Rician:G3}."
            );
        }

        return new(ensemble.Tallies(), settings.Start + years, remarks)
        {
            Plots = plots,
            Runs = parsed.GetValue(_runs),
        };
    }
}
