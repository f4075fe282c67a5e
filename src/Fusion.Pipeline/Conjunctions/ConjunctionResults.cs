using Fusion.Conjunctions;

namespace Fusion.Pipeline;

/// <summary>What a screen, an assessment or a run found of close approaches.</summary>
internal sealed record ConjunctionResults(IReadOnlyList<Encounter> Encounters, double Threshold)
{
    /// <summary>Enough to show what kind of object is left out.</summary>
    private const int MostNamed = 5;

    /// <summary>Null for messages, which were not screened.</summary>
    public (Epoch From, Epoch To)? Window { get; init; }

    public IReadOnlyList<Unscreened> Unscreened { get; init; } = [];

    /// <summary>Those that are counted and not named.</summary>
    public int MoreUnscreened { get; init; }

    public long Dropped { get; init; }

    public IReadOnlyList<CloudRiskRow> CloudRisks { get; init; } = [];

    /// <summary>The encounters that have not passed, the riskiest first.</summary>
    public Encounter[] Ahead { get; } = [.. Encounter.ByRisk(Encounters.Where(encounter => encounter.IsOpen))];

    public int Warnings => Ahead.Count(encounter => encounter.Status == EncounterStatus.Warning);

    public string Tally =>
        $"{Ahead.Length:N0} close approach{(Ahead.Length == 1 ? "" : "es")}, "
        + $"with {Warnings:N0} warning{(Warnings == 1 ? "" : "s")} at a threshold of {Threshold:0.#e0}";

    /// <summary>What the probabilities rest on and what was left out, a clause each.</summary>
    public IEnumerable<string> Caveats
    {
        get
        {
            string?[] caveats =
            [
                Counted(
                    c => Either(c, body => body.Basis == CovarianceBasis.Assumed),
                    "an assumed covariance, as an element set has none"
                ),
                Counted(
                    c => Either(c, body => body.Basis == CovarianceBasis.Unconfirmed),
                    "the catalogue's covariance of an unobserved object, which may be assumed"
                ),
                Counted(c => Either(c, body => body.Doubt.Length > 0), "a track whose covariance is in doubt"),
                Counted(c => c.RadiusIsAssumed, "an assumed radius; give one with --radius"),
                Counted(
                    c => c.WhyMeaningless is not null,
                    "too little for the probability to mean anything, as the caveats say"
                ),
                Dropped > 0
                    ? $"{Dropped:N0} of the least risky encounters were dropped, "
                        + $"since at most {Watchlist.MostEncounters:N0} are kept"
                    : null,
                LeftOut(),
            ];
            return caveats.OfType<string>();
        }
    }

    /// <summary>The files of a run of the pipeline. It writes none if screening is off.</summary>
    public static async Task WriteAsync(Export export, CancellationToken cancel)
    {
        if (export.Settings.Model.Watch() is not { } settings)
        {
            return;
        }

        var query = new V1.EncounterQuery { Limit = Watchlist.MostEncounters, WithEvents = true };
        V1.EncounterPage page = await export.Node.EncountersAsync(query, cancel);
        export.Events.AddRange(page.Events.Select(announced => (announced.Object, announced.Event.ToEvent())));
        ConjunctionResults results = Of(page, settings) with
        {
            CloudRisks = await export.Node.CloudRisksAsync(page.Standing, export.Node.Context.Workers.Exports, cancel),
        };
        ConjunctionTables.Write(export.Folder, results.Encounters);
        ConjunctionTables.WriteMessages(export.Folder, results.Encounters, default);
        ConjunctionTables.WriteHistory(export.Folder, results.Encounters);
        ConjunctionTables.WriteUnscreened(export.Folder, results.Unscreened);
        ConjunctionTables.WriteCloudRisks(export.Folder, results.CloudRisks);
        export.Watcher?.See(results);
    }

    public static ConjunctionResults Of(V1.EncounterPage page, WatchSettings settings)
    {
        IEnumerable<Encounter> encounters = page.Encounters.Select(ConjunctionWire.ToEncounter);
        return new(
            [.. encounters.Where(encounter => encounter.Status != EncounterStatus.Withdrawn)],
            settings.Threshold
        )
        {
            Window = page.Standing.From?.ToEpoch() is { } from ? (from, from + page.Standing.Settings.AheadS) : null,
            Unscreened = [.. page.Standing.Unscreened.Select(entry => new Unscreened(entry.Object, entry.Reason))],
            MoreUnscreened = page.Standing.UnscreenedCount - page.Standing.Unscreened.Count,
            Dropped = page.Standing.Dropped,
        };
    }

    /// <summary>Says which objects have no path for some of the window. Null if there are none.</summary>
    public string? LeftOut()
    {
        int count = Unscreened.Count + MoreUnscreened;
        IEnumerable<string> named = Unscreened.Take(MostNamed).Select(entry => $"{entry.Object} ({entry.Reason})");
        return count == 0
            ? null
            : $"{count:N0} object{(count == 1 ? " is" : "s are")} not screened over the whole window: "
                + string.Join(", ", named)
                + (count > MostNamed ? $" and {count - MostNamed:N0} more, in unscreened.csv" : "");
    }

    private static bool Either(Conjunction c, Predicate<ConjunctionObject> holds) => holds(c.First) || holds(c.Second);

    private string? Counted(Predicate<Conjunction> holds, string what)
    {
        int count = Ahead.Count(encounter => holds(encounter.Conjunction));
        return count == 0 ? null : $"{count:N0} of the approaches rest{(count == 1 ? "s" : "")} on {what}";
    }
}
