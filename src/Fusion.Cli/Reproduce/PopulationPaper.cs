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

    // The paper gives no launch rates. Ours, for a population of the usual size, are Gaussian in height (metres).
    private const double LaunchesPerYear = 1000;
    private const double MeanLaunchHeight = 700e3;
    private const double LaunchHeightSigma = 200e3;

    /// <summary>In how many of its shells the paper finds the gamma distribution the best fit to the debris.</summary>
    private const int PaperGammaShells = 34;

    public string Name => "population";

    public string Citation =>
        "Ashley, Simon Sanz, Servadio and Lavezzi: "
        + "Parameters estimation in source-sink space population evolutionary models";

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
        List<Resident> residents = InitialPopulation(run);
        double launchRate = LaunchesPerYear * residents.Count / MadeUpPopulation.UsualSize;
        Notes(run, residents.Count, launchRate);

        using CsvWriter table = run.Folder.CreateTable(
            "coefficients.csv",
            "case,shell_low_km,pair,nominal_phi_per_year,as_published_phi_per_year,phi_per_year,theta_sigma"
        );
        (string, Launches)[] futures = [("no launches", Launches.None), ("launches", GaussianLaunches(launchRate))];
        foreach ((string name, Launches launches) in futures)
        {
            var world = new PopulationScenario
            {
                Shells = Shells,
                Air = SolarCycle.Air(Start, Record + Ahead),
                Launches = launches,
            };
            var settings = new EnsembleSettings(Start, Record + Ahead, Runs) { SamplesPerMonth = 1 };
            using ProgressLine progress = run.Terminal.Progress($"simulating {name}");
            var ensemble = Ensemble.Simulate(world, residents, settings, progress, cancel);

            ImmutableArray<Tally> truth = ensemble.Tallies();
            var steady = new PopulationCase(
                $"{name}, static air",
                world with
                {
                    Air = AirHistory.Static,
                },
                truth,
                Record,
                cancel
            );
            var cycling = new PopulationCase($"{name}, cycling air", world, truth, Record, cancel);
            steady.Report(run, table);
            cycling.Report(run, table);
            if (launches == Launches.None)
            {
                PopulationCoefficients.Report(run, steady, cycling, cancel);
                ReportFit(run, ensemble);
            }
        }
    }

    /// <summary>The catalogue or a made-up population, thinned evenly to <c>--objects</c>.</summary>
    private static List<Resident> InitialPopulation(Reproduction run)
    {
        List<Resident> all = run.Catalog is null
            ? MadeUpPopulation.Draw(run.Objects ?? MadeUpPopulation.UsualSize)
            : ResidentReader.Read(run.Catalog, run.Terminal.Notice);
        int size = Math.Min(all.Count, run.Objects ?? all.Count);
        return [.. Enumerable.Range(0, size).Select(i => all[(int)((long)i * all.Count / size)])];
    }

    private Launches GaussianLaunches(double perYear)
    {
        double[] weights = [.. Enumerable.Range(0, Shells.Count).Select(Weight)];
        return Launches.Steady(Shells, weights.Select(weight => perYear * weight / weights.Sum()));

        double Weight(int shell)
        {
            double height = Shells.Low(shell) + Shells.Thickness / 2;
            return Math.Exp(-0.5 * Math.Pow((height - MeanLaunchHeight) / LaunchHeightSigma, 2));
        }
    }

    private void Notes(Reproduction run, int objects, double launchRate)
    {
        string kind = run.Catalog is null ? "made-up" : "catalogued";
        run.Note(
            $"The truth is the mean of {Runs} runs of our Monte Carlo model from {objects:N0} {kind} objects, "
                + "with the cubes sampled monthly; the paper has 4,000 runs of MOCAT-MC. "
                + "Its atmosphere is NRLMSISE-00 through a 12-year cycle, in place of JB2008."
        );
        run.Note(
            $"The paper gives no launch rates: ours are {launchRate:N0} a year, "
                + "Gaussian about 700 km with a sigma of 200 km."
        );
        run.Note(
            "The paper gives no errors. Ours are of derelicts and debris in a shell, "
                + $"over {Ahead} years of forecast after {Record} of updates."
        );
    }

    /// <summary>Which distribution best fits the spread of a shell's count over the runs.</summary>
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
                    $"The {Counts.Name(species)} count is the same in every run, "
                        + "so no gamma fit can be made. Use more objects."
                );
                continue;
            }

            string name = Counts.Name(species);
            int wins = fits.Count(fit => fit.Gamma < fit.Gaussian && fit.Gamma < fit.Rician);
            run.Result($"fit index, {name}", "Gaussian", fits.Average(fit => fit.Gaussian));
            run.Result($"fit index, {name}", "gamma", fits.Average(fit => fit.Gamma));
            run.Result($"fit index, {name}", "Rician", fits.Average(fit => fit.Rician));
            run.Result(
                $"fit index, {name}",
                "shells where gamma is best",
                paper: species == Species.Debris ? PaperGammaShells : null,
                asPublished: null,
                wins
            );
            run.Plot($"fit-{name}", PopulationPlots.Fit(ensemble, species));
            if (species == Species.Debris)
            {
                run.Note(
                    $"The gamma fit {(2 * wins > fits.Length ? "appears" : "does not appear")}: "
                        + $"it is the best of the three for the debris in {wins} of {fits.Length} shells."
                );
            }
        }
    }
}
