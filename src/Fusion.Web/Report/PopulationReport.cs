using Fusion.Population;

namespace Fusion.Web;

/// <summary>The report of a <c>fusion population</c> command.</summary>
internal static class PopulationReport
{
    /// <summary>Fewer runs than this often miss a collision that one future in ten has.</summary>
    private const int EnoughRuns = 20;

    /// <summary>With its sigma, where that is known.</summary>
    public static string Total(Tally tally, Species species) =>
        $"{tally.Mean.Total(species):N0}"
        + $"{(tally.TotalSigmas.IsEmpty ? "" : $" ± {tally.TotalSigmas[(int)species]:N0}")}";

    /// <param name="end">The last year that was asked for.</param>
    /// <param name="rows">A year and each species' total.</param>
    /// <param name="runs">Of a Monte Carlo model.</param>
    public static Report Of(
        string command,
        IReadOnlyList<Tally> tallies,
        int end,
        IReadOnlyList<string> remarks,
        IReadOnlyList<Plot> plots,
        IEnumerable<IEnumerable<string>> rows,
        int? runs = null
    )
    {
        Tally first = tallies[0];
        Tally last = tallies[^1];
        Shells shells = tallies[0].Mean.Shells;
        double before = first.Mean.Total(Species.Debris);
        double after = last.Mean.Total(Species.Debris);
        int fullest = Enumerable.Range(0, shells.Count).MaxBy(shell => last.Mean[shell, Species.Debris]);
        string trend =
            after > 1.1 * before + 1 ? "Debris grows"
            : after < 0.9 * before - 1 ? "Debris declines"
            : "Debris holds steady";
        string[] crowded =
            after < 1
                ? ["No debris is left."]
                :
                [
                    $"In {last.Year} the debris is thickest from {shells.Low(fullest) / 1000:N0} to "
                        + $"{shells.Low(fullest + 1) / 1000:N0} km, "
                        + $"with {Pieces(last.Mean[fullest, Species.Debris])}.",
                ];
        string[] runaway =
            last.Year < end
                ?
                [
                    $"The results end in {last.Year}, not {end}: "
                        + $"a shell passes {SourceSinkModel.Runaway:N0} objects, and the model no longer holds.",
                ]
                : [];
        var report = new Report(
            "Population of low orbit",
            $"fusion population {command}, from {first.Year} to {last.Year}",
            new(
                $"What happens by {last.Year}?",
                Tone.Plain,
                trend,
                [
                    .. Counts.AllSpecies.Select(species =>
                        $"{species}: from {first.Mean.Total(species):N0} to {Total(last, species)}."
                    ),
                ]
            ),
            new(
                "What needs attention?",
                runaway.Length > 0 ? Tone.Bad
                    : after > 2 * before + 1 ? Tone.Watch
                    : Tone.Plain,
                runaway.Length > 0 ? "Collisions run away"
                    : after > 2 * before + 1 ? "The debris more than doubles"
                    : "No runaway in this scenario",
                [.. runaway, .. crowded]
            ),
            Sureness(last, runs)
        );
        report.Add(
            "Notes",
            remarks.Count == 0 ? null : Html.Of($"<div class=\"panel\">{Components.Bullets(remarks)}</div>")
        );
        report.AddPlots("Plots", plots);
        report.AddTable("Totals", ["Year", .. Counts.AllSpecies.Select(species => $">{species}")], rows);
        return report;
    }

    private static string Pieces(double count) =>
        count < 0.5
            ? "less than one piece"
            : Show.Count((long)Math.Round(count, MidpointRounding.AwayFromZero), "piece");

    private static Judgement Sureness(Tally last, int? runs)
    {
        const string Question = "How sure is it?";
        const string Given = "It takes the scenario's launches, disposal and atmosphere as given.";
        if (last.TotalSigmas.IsEmpty)
        {
            const string Advice =
                "fusion population simulate gives the spread that chance makes, "
                + "and assimilate gives that of a fitted model.";
            return new(Question, Tone.Watch, "One run, with no band", [Advice]);
        }

        double sigma = last.TotalSigmas[(int)Species.Debris];
        string spread = $"± {Show.Count((long)Math.Ceiling(sigma), "piece")}";
        if (runs < EnoughRuns || (runs is not null && sigma == 0))
        {
            return new(
                Question,
                Tone.Watch,
                $"{Show.Count(runs.Value, "run")} cannot tell",
                [
                    $"Their debris in {last.Year} spreads by {spread}, but a rare collision that none of them drew "
                        + $"could add far more. Give more --runs, and at least {EnoughRuns}.",
                    Given,
                ]
            );
        }

        string source = runs is null ? "" : $", over {runs:N0} runs";
        string share = Show.Share(sigma, last.Mean.Total(Species.Debris));
        return new(
            Question,
            Tone.Plain,
            $"Debris {spread} ({share})",
            [$"That is one sigma in {last.Year}{source}; the bands are of two.", Given]
        );
    }
}
