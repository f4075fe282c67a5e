using Fusion.Population;

namespace Fusion.Formats;

/// <summary>The result tables that go beside population.csv.</summary>
internal static class PopulationTables
{
    /// <summary>
    /// totals.csv. The sigma of a total takes in the covariance between shells, so it cannot be found from
    /// population.csv.
    /// </summary>
    public static void WriteTotals(ResultFolder folder, IEnumerable<Tally> tallies)
    {
        using CsvWriter csv = folder.CreateTable(
            "totals.csv",
            "year,active,derelict,debris,active_sigma,derelict_sigma,debris_sigma"
        );
        foreach (Tally tally in tallies)
        {
            csv.Number(tally.Year)
                .Numbers([.. Counts.AllSpecies.Select(tally.Mean.Total)])
                .Numbers(tally.TotalSigmas.IsEmpty ? [double.NaN, double.NaN, double.NaN] : tally.TotalSigmas.AsSpan())
                .EndRow();
        }
    }

    /// <summary>runs.csv, with every run's counts, and fit.csv, with the fit index wherever the runs differ.</summary>
    public static void WriteEnsemble(ResultFolder folder, Ensemble ensemble)
    {
        (int Shell, Species Species)[] cells =
        [
            .. from shell in Enumerable.Range(0, ensemble.Shells.Count)
            from species in Counts.AllSpecies
            select (shell, species),
        ];
        using CsvWriter runs = folder.CreateTable(
            "runs.csv",
            "year,shell_low_km,species,"
                + string.Join(',', Enumerable.Range(1, ensemble.Runs.Length).Select(run => $"run{run}"))
        );
        foreach (
            var (year, (shell, species)) in Enumerable
                .Range(ensemble.Start, ensemble.Years + 1)
                .SelectMany(_ => cells, (year, cell) => (year, cell))
        )
        {
            runs.Numbers(year, ensemble.Shells.Low(shell) / 1000)
                .Text(Counts.Name(species))
                .Numbers(ensemble.Samples(year, shell, species))
                .EndRow();
        }

        using CsvWriter fits = folder.CreateTable("fit.csv", "shell_low_km,species,gaussian,gamma,rician");
        foreach (var (shell, species) in cells)
        {
            FitIndex? fit = ensemble.Fit(shell, species);
            fits.Number(ensemble.Shells.Low(shell) / 1000)
                .Text(Counts.Name(species))
                .Number(fit?.Gaussian)
                .Number(fit?.Gamma)
                .Number(fit?.Rician)
                .EndRow();
        }
    }

    /// <summary>coefficients.csv, jumps.csv and, if the model has any, sources.csv.</summary>
    public static void WriteAssimilation(ResultFolder folder, Assimilation result, SourceSinkModel model)
    {
        Shells shells = model.Scenario.Shells;
        using CsvWriter coefficients = folder.CreateTable(
            "coefficients.csv",
            "year,shell_low_km,pair,phi_per_year,nominal_phi_per_year,theta,theta_sigma"
        );
        foreach (
            var (year, shell, pair) in from year in result.Coefficients
            from shell in Enumerable.Range(0, shells.Count)
            from pair in Enum.GetValues<Pair>()
            select (year, shell, pair)
        )
        {
            int i = SourceSinkModel.Index(shell, pair);
            coefficients
                .Numbers(year.Year, shells.Low(shell) / 1000)
                .Text(pair.ToString())
                .Numbers(year.Values[i], model.Nominal[i], Math.Log(year.Values[i] / model.Nominal[i]), year.Sigmas[i])
                .EndRow();
        }

        using CsvWriter jumps = folder.CreateTable("jumps.csv", "year,shell_low_km,fragments");
        foreach (Jump jump in result.Jumps)
        {
            jumps.Numbers(jump.Year, shells.Low(jump.Shell) / 1000, jump.Fragments).EndRow();
        }

        if (result.Rates is { } rates)
        {
            WriteSources(folder, rates);
        }
    }

    private static void WriteSources(ResultFolder folder, CatalogueRates rates)
    {
        Shells shells = rates.Sources.Shells;
        using CsvWriter csv = folder.CreateTable(
            "sources.csv",
            "shell_low_km,derelict_per_year,derelict_sigma,debris_per_year,debris_sigma,breakup_fragments_per_year,"
                + "derelict_drag_scale,debris_drag_scale,extra_abandoned_share"
        );
        for (int shell = 0; shell < shells.Count; shell++)
        {
            csv.Number(shells.Low(shell) / 1000)
                .Numbers(rates.Sources[shell, Species.Derelict], rates.Sigmas[Counts.Index(shell, Species.Derelict)])
                .Numbers(rates.Sources[shell, Species.Debris], rates.Sigmas[Counts.Index(shell, Species.Debris)])
                .Numbers(rates.Breakups[shell], rates.DerelictDrag, rates.DebrisDrag, rates.ExtraAbandoned)
                .EndRow();
        }
    }
}
