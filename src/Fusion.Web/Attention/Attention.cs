namespace Fusion.Web;

/// <summary>
/// The one list of what needs attention, which the overview, the report, the terminal and the API all give. Each cause
/// claims the objects whose troubles it explains, and what no cause has claimed is listed on its own.
/// </summary>
internal sealed class Attention
{
    /// <summary>So many items of a kind get a sentence each. The rest are counted in one more.</summary>
    private const int MostOfAKind = 4;

    /// <summary>Bounds the size of one item.</summary>
    private const int MostSubjects = 100;

    private static readonly string[] Levels = [AttentionItem.Urgent, AttentionItem.Watch, AttentionItem.Note];

    private readonly HashSet<string> _claimed = [];

    private Attention(Situation situation, Epoch? start)
    {
        Situation = situation;
        Start = start;
        Events = [.. situation.Events.OrderBy(e => e.TimeUtc).ThenBy(e => e.Object, StringComparer.Ordinal)];
        EventsOf = Events.ToLookup(e => e.Object);
    }

    public Situation Situation { get; }

    /// <summary>Of the span that was asked for. Null if it has none.</summary>
    public Epoch? Start { get; }

    /// <summary>Oldest first.</summary>
    public EventView[] Events { get; }

    public ILookup<string, EventView> EventsOf { get; }

    public static AttentionList Of(Situation situation, Since since)
    {
        var list = new Attention(situation, since.Start(situation.Now));

        // In order of their right to claim an object.
        AttentionItem[] items =
        [
            .. RiskItems.CloseApproaches(list),
            .. RiskItems.Clouds(list),
            .. RiskItems.Reentries(list),
            .. SurroundingsItems.Storm(list),
            .. ObjectItems.Manoeuvres(list),
            .. SurroundingsItems.Stations(list),
            .. ObjectItems.Attitudes(list),
            .. ObjectItems.Tracks(list),
            .. InputItems.Rows(situation),
            .. InputItems.Tables(situation),
            .. ObjectItems.NewObjects(list),
            .. ObjectItems.OtherEvents(list),
        ];
        IEnumerable<AttentionItem> shown = items
            .GroupBy(item => item.Kind)
            .SelectMany(kind => Shortened([.. kind.OrderBy(Rank)]))
            .Select(item => item with { Subjects = [.. item.Subjects.Take(MostSubjects)] })
            .OrderBy(Rank);
        return new(list.Start, situation.Now, [.. shown], [.. Untested(situation)]);
    }

    public bool IsRecent(Epoch? found) => !(found < Start);

    public bool IsClaimed(string name) => _claimed.Contains(name);

    /// <summary>Takes those that no cause has claimed yet, and gives them.</summary>
    public string[] Claim(IEnumerable<string> names) => [.. names.Where(_claimed.Add)];

    private static int Rank(AttentionItem item) => Array.IndexOf(Levels, item.Level);

    private static AttentionItem[] Shortened(AttentionItem[] items)
    {
        if (items.Length <= MostOfAKind + 1)
        {
            return items;
        }

        AttentionItem[] rest = items[MostOfAKind..];
        string[] subjects = [.. rest.SelectMany(item => item.Subjects).Distinct()];
        AttentionKind kind = AttentionKind.Named(items[0].Kind);
        AttentionItem more = rest[0] with
        {
            Text = $"{rest.Length:N0} more of this kind: {Show.Some(subjects)}.",
            Subjects = subjects,
            Evidence = new("All of them", kind.Page),
            Cure = new("Go through them one by one", kind.Page),
            FoundUtc = rest.Max(item => item.FoundUtc),
            Ongoing = rest.Any(item => item.Ongoing),
        };
        return [.. items[..MostOfAKind], more];
    }

    private static IEnumerable<string> Untested(Situation situation)
    {
        V1.Model model = situation.Model;
        string?[] gaps =
        [
            situation.Now is null ? "No observation has reached an object." : null,
            situation.Conjunctions switch
            {
                null => "Close approaches are not screened: that takes --screen.",
                { Window: null } => "Nothing has been screened yet.",
                var screened => screened.LeftOut() is { } leftOut ? $"{leftOut}." : null,
            },
            situation.ForecastsReentries ? null : "Re-entries are not watched for: that takes --reentry.",
            model.DensityOff ? "A storm would not be seen: --density is off."
            : situation.Density.Analyses.Length <= StormWatch.LeastBaseline
                ? "A storm would not be seen: too few low objects have shown their drag."
            : null,
            situation.Stations.Untested(),
            (model.SpaceWeather.Count, model.EarthOrientation.Count) switch
            {
                (0, 0) => "No space weather or Earth orientation was given, so constants stand in.",
                (0, _) => "No space weather was given, so constants stand in.",
                (_, 0) => "No Earth orientation was given, so UT1 is taken for UTC.",
                _ => null,
            },
        ];
        return gaps.OfType<string>();
    }
}
