using Fusion.Conjunctions;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>What the console and the report both show of encounters.</summary>
internal static class ConjunctionPanels
{
    /// <param name="address">Of an encounter's own view, or null if it has none.</param>
    public static Html List(IEnumerable<Encounter> encounters, Func<Encounter, string?> address, Links links)
    {
        return Table(
            "Encounters",
            [
                "Closest approach (UTC)",
                "Status",
                "Object",
                "Other",
                ">Miss",
                ">Speed (m/s)",
                ">Probability",
                ">Greatest",
                ">Orbits' ages",
                "Rests on",
            ],
            encounters.Select(Row)
        );

        Html[] Row(Encounter encounter)
        {
            Conjunction c = encounter.Conjunction;
            return
            [
                Links.To(address(encounter), Show.Time(c.Time)),
                Status(encounter),
                Links.To(links.Object(c.First.Name), Show.Cut(c.First.Name, 24)),
                Links.To(links.Object(c.Second.Name), Show.Cut(c.Second.Name, 24)),
                Show.Length(c.Miss),
                Show.Number(c.Speed),
                ShowRisk.Best(c),
                ShowRisk.Probability(c.MaxProbability),
                ShowRisk.Ages(c),
                RestsOn(c),
            ];
        }
    }

    /// <param name="message">The address of its CDM, or null if it has none.</param>
    public static Html Detail(Encounter encounter, double threshold, string? message, Links links)
    {
        Conjunction c = encounter.Conjunction;
        Vector3d miss = c.RelativePosition;
        Html tiles = Tiles(
            Tile("Probability", ShowRisk.Best(c), $"{ShowRisk.Probability(c.Probability2d)} by the 2-D formula"),
            Tile("Greatest", ShowRisk.Probability(c.MaxProbability), "over scalings of the covariance"),
            Tile("Miss", Show.Length(c.Miss), $"radial {miss.X:N0}, along {miss.Y:N0}, cross {miss.Z:N0} m"),
            Tile("Speed", $"{Show.Number(c.Speed)} m/s", $"at {Show.Time(c.Time)} UTC")
        );
        Html? download = message is null
            ? null
            : Html.Of($"<p><a href=\"{message}\" download=\"{encounter.Id}.cdm\">Download the CDM</a></p>");
        Html bodies = Table(
            "Objects",
            ["Object", "Name", ">Orbit's age", ">Radial σ", ">Along σ", ">Cross σ"],
            [Body(c.First), Body(c.Second)]
        );
        string[] caveats = [.. c.Caveats().Select(ShowRisk.Sentence)];
        Html basis = Panel(
            "What it rests on",
            "",
            $"{bodies}{(caveats.Length > 0 ? Bullets(caveats) : null)}{download}"
        );
        Html plots = Pair(
            Figure(c.Probability is null ? null : ConjunctionPlots.Plane(c), 560, 320),
            Figure(ConjunctionPlots.History(encounter, threshold), 560, 320)
        );
        return $"{tiles}{plots}{Pair(basis, Burns(encounter, threshold))}";

        Html[] Body(ConjunctionObject body) =>
            [
                Links.To(links.Object(body.Name), Show.Cut(body.Name, 24)),
                body.CommonName.Length > 0 ? Show.Cut(body.CommonName, 24) : Show.None,
                ShowRisk.Span(body.Age),
                Show.Length(body.Sigmas.X),
                Show.Length(body.Sigmas.Y),
                Show.Length(body.Sigmas.Z),
            ];
    }

    public static Html Clouds(IReadOnlyList<CloudRiskRow> rows, int most, Links links)
    {
        Html table = Table(
            "Risk from clouds",
            [
                "Satellite",
                "Cloud",
                ">Fragments with no orbit",
                ">Expected hits",
                ">For each fragment",
                "Peak (UTC)",
                ">Speed (m/s)",
            ],
            rows.Take(most).Select(Row)
        );
        string radius = $"{(rows[0].RadiusIsAssumed ? "an assumed" : "a")} radius of {Show.Length(rows[0].Radius)}";
        return Panel(
            "Risk from clouds",
            $"The {Math.Min(most, rows.Count):N0} greatest of {rows.Count:N0}, over the window, with {radius}. "
                + "Fragments that are too small to be seen are not counted.",
            table
        );

        Html[] Row(CloudRiskRow row) =>
            [
                Links.To(links.Object(row.Object), row.Object),
                Links.To(links.Cloud(row.Cloud), row.Cloud),
                $"{row.Fragments:N0}",
                Show.Number(row.ExpectedHits),
                Show.Number(row.Exposure.HitsPerFragment),
                Show.Time(row.Exposure.Peak),
                Show.Number(row.Exposure.Speed),
            ];
    }

    public static Html Status(Encounter encounter) =>
        Badge(
            ConjunctionTables.Name(encounter.Status),
            encounter.Status == EncounterStatus.Warning ? Tone.Bad : Tone.Plain
        );

    private static string RestsOn(Conjunction c)
    {
        ConjunctionObject[] both = [c.First, c.Second];
        string?[] words =
        [
            both.Any(body => body.Basis == CovarianceBasis.Assumed) ? "assumed covariance" : null,
            both.Any(body => body.Basis == CovarianceBasis.Unconfirmed) ? "unobserved object" : null,
            both.Any(body => body.Doubt.Length > 0) ? "track in doubt" : null,
            c.RadiusIsAssumed ? "assumed radius" : null,
        ];
        return string.Join(", ", words.OfType<string>().DefaultIfEmpty("estimates"));
    }

    private static Html Burns(Encounter encounter, double threshold)
    {
        const string title = "Avoidance burns";
        Conjunction c = encounter.Conjunction;
        if (encounter.Burns.IsEmpty)
        {
            string why =
                !encounter.IsOpen ? "The encounter no longer lies ahead."
                : c.WhyMeaningless is not null ? "No burn is planned on a probability that means nothing."
                : c.Risk < threshold ? "None is needed: the probability is under the threshold."
                : !c.First.MayManoeuvre ? "The first object cannot manoeuvre."
                : "None was planned. A burn needs half a revolution's notice, "
                    + "and fusion screen needs --avoid or --primary.";
            return Panel(title, "", EmptyState(why));
        }

        return Panel(
            title,
            $"The smallest along the track, by {Show.Cut(c.First.Name, 40)}, that bring the probability under "
                + $"{ShowRisk.Probability(threshold)}. Positive is forward.",
            Table(title, ["Burn (UTC)", ">Lead", ">Δv (mm/s)", ">Miss", "*Next risk"], encounter.Burns.Select(Row))
        );

        Html[] Row(AvoidanceBurn burn) =>
            [
                Show.Time(burn.Time)[5..],
                ShowRisk.Span(c.Time - burn.Time),
                Show.Number(1000 * burn.DeltaV),
                Show.Length(burn.Miss),
                !burn.IsScreened ? "not screened"
                : burn.NextObject.Length == 0 ? "none"
                : Badge(
                    $"{ShowRisk.Probability(burn.NextProbability)} with {Show.Cut(burn.NextObject, 24)}",
                    burn.NextProbability >= threshold ? Tone.Bad : Tone.Good
                ),
            ];
    }
}
