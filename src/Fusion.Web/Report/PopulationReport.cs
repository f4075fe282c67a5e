using Fusion.Population;

namespace Fusion.Web;

/// <summary>The report of a <c>fusion population</c> command.</summary>
internal static class PopulationReport
{
    /// <summary>With its sigma, where that is known.</summary>
    public static string Total(Tally tally, Species species) =>
        $"{tally.Mean.Total(species):N0}"
        + $"{(tally.TotalSigmas.IsEmpty ? "" : $" ± {tally.TotalSigmas[(int)species]:N0}")}";

    /// <param name="end">The last year that was asked for.</param>
    /// <param name="rows">A year and each species' total.</param>
    public static Report Of(
        string command,
        IReadOnlyList<Tally> tallies,
        int end,
        IReadOnlyList<string> remarks,
        IReadOnlyList<Plot> plots,
        IEnumerable<IEnumerable<string>> rows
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
                        + $"with {last.Mean[fullest, Species.Debris]:N0} pieces.",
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
                    : Tone.Good,
                runaway.Length > 0 ? "Collisions run away"
                    : after > 2 * before + 1 ? "The debris more than doubles"
                    : "No runaway",
                [.. runaway, .. crowded]
            ),
            last.TotalSigmas.IsEmpty
                ? new(
                    "How sure is it?",
                    Tone.Watch,
                    "One run, with no band",
                    [
                        "fusion population simulate gives the spread that chance makes, "
                            + "and assimilate gives that of a fitted model.",
                    ]
                )
                : new(
                    "How sure is it?",
                    Tone.Plain,
                    $"Debris ± {Show.Share(last.TotalSigmas[(int)Species.Debris], after)}",
                    [
                        $"That is one sigma in {last.Year}; the bands are of two.",
                        "It takes the scenario's launches, disposal and atmosphere as given.",
                    ]
                )
        );
        report.Add(
            "Notes",
            remarks.Count == 0 ? null : Html.Of($"<div class=\"panel\">{Components.Bullets(remarks)}</div>")
        );
        report.AddPlots("Plots", plots);
        report.AddTable("Totals", ["Year", .. Counts.AllSpecies.Select(species => $">{species}")], rows);
        return report;
    }
}
