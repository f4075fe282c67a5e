using Fusion.Population;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>
/// The paper's four cases on our own Monte Carlo runs: with and without launches, and with a static or a cycling
/// atmosphere in the filter.
/// </summary>
internal sealed class PopulationPaper : IPaper
{
    private const int Start = 2023;

    public string Name => "population";

    public string Citation =>
        "Ashley, Simon Sanz, Servadio and Lavezzi: Parameters estimation in source-sink space population evolutionary models";

    public int Runs { get; init; } = 40;

    /// <summary>The years of updates: four solar cycles.</summary>
    public int Record { get; init; } = 4 * SolarCycle.Years;

    /// <summary>The years of forecast by which a filter is judged.</summary>
    public int Ahead { get; init; } = 2 * SolarCycle.Years;

    public Shells Shells { get; init; } = Shells.Standard;

    public Task ReproduceAsync(Reproduction run, CancellationToken cancel) =>
        Task.Run(() => Reproduce(run, cancel), cancel);

    private void Reproduce(Reproduction run, CancellationToken cancel)
    {
        List<Resident> residents = run.Catalog is null
            ? MadeUpPopulation.Draw(run.Objects ?? MadeUpPopulation.UsualSize)
            : ResidentReader.Read(run.Catalog, run.Terminal.Notice);
        int size = Math.Min(residents.Count, run.Objects ?? residents.Count);
        residents = [.. Enumerable.Range(0, size).Select(i => residents[(int)((long)i * residents.Count / size)])];
        double rate = 1000.0 * size / MadeUpPopulation.UsualSize;
        double[] bell =
        [
            .. Enumerable
                .Range(0, Shells.Count)
                .Select(shell =>
                    Math.Exp(-0.5 * Math.Pow((Shells.Low(shell) + Shells.Thickness / 2 - 700e3) / 200e3, 2))
                ),
        ];
        var cycling = new PopulationScenario { Shells = Shells, Air = SolarCycle.Air(Start, Record + Ahead) };
        run.Note(
            $"The truth is the mean of {Runs} runs of our Monte Carlo model from {size:N0} {(run.Catalog is null ? "made-up" : "catalogued")} objects, with the cubes sampled monthly; "
                + "the paper has 4,000 runs of MOCAT-MC. Its air is NRLMSISE-00 through a 12-year cycle, in place of JB2008."
        );
        run.Note(
            $"The paper gives no launch rates: ours are {rate:N0} a year, Gaussian about 700 km with a sigma of 200 km."
        );
        run.Note(
            $"The paper gives no errors. Ours are of derelicts and debris in a shell, over {Ahead} years of forecast after {Record} of updates."
        );

        using CsvWriter table = run.Folder.CreateTable(
            "coefficients.csv",
            "case,shell_low_km,pair,nominal_phi_per_year,as_published_phi_per_year,phi_per_year,theta_sigma"
        );
        foreach (
            var (name, launches) in new[]
            {
                ("no launches", Launches.None),
                ("launches", Launches.Steady(Shells, bell.Select(share => rate * share / bell.Sum()))),
            }
        )
        {
            PopulationScenario world = cycling with { Launches = launches };
            using ProgressLine progress = run.Terminal.Progress($"simulating {name}");
            var ensemble = Ensemble.Simulate(
                world,
                residents,
                new(Start, Record + Ahead, Runs) { SamplesPerMonth = 1 },
                progress,
                cancel
            );
            ImmutableArray<Tally> truth = ensemble.Tallies();
            PopulationCase[] cases =
            [
                new($"{name}, static air", world with { Air = AirHistory.Static }, truth, Record, cancel),
                new($"{name}, cycling air", world, truth, Record, cancel),
            ];
            Array.ForEach(cases, one => one.Report(run, table));
            if (launches == Launches.None)
            {
                PopulationCase.ReportCoefficients(run, cases[0], cases[1], cancel);
                ReportFit(run, ensemble);
            }
        }
    }

    private static void ReportFit(Reproduction run, Ensemble ensemble)
    {
        foreach (Species species in new[] { Species.Derelict, Species.Debris })
        {
            FitIndex[] fits =
            [
                .. Enumerable
                    .Range(0, ensemble.Shells.Count)
                    .Select(shell => ensemble.Fit(shell, species))
                    .OfType<FitIndex>(),
            ];
            if (fits.Length == 0)
            {
                run.Note(
                    $"The {Counts.Name(species)} count is the same in every run, so no gamma fit can be made. Use more objects."
                );
                continue;
            }

            string name = Counts.Name(species);
            int wins = fits.Count(fit => fit.Gamma < fit.Gaussian && fit.Gamma < fit.Rician);
            run.Result($"fit index, {name}", "Gaussian", null, null, fits.Average(fit => fit.Gaussian));
            run.Result($"fit index, {name}", "gamma", null, null, fits.Average(fit => fit.Gamma));
            run.Result($"fit index, {name}", "Rician", null, null, fits.Average(fit => fit.Rician));
            run.Result(
                $"fit index, {name}",
                "shells where gamma is best",
                species == Species.Debris ? 34 : null,
                null,
                wins
            );
            run.Plot($"fit-{name}", PopulationPlots.Fit(ensemble, species));
            if (species == Species.Debris)
            {
                run.Note(
                    $"The gamma fit {(2 * wins > fits.Length ? "appears" : "does not appear")}: it is the best of the three for the debris in {wins} of {fits.Length} shells."
                );
            }
        }
    }
}
