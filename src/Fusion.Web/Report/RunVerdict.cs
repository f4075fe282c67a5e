namespace Fusion.Web;

/// <summary>What a tracking run's report says first.</summary>
internal static class RunVerdict
{
    /// <summary>An object with more than this share of its observations set aside needs a look.</summary>
    private const double MuchSetAside = 0.2;

    /// <summary>So many stations get a sentence each.</summary>
    private const int MostStations = 3;

    /// <summary>Why an object needs attention, and how much; a rank of zero if it needs none.</summary>
    public static (int Rank, string Why) Concern(ObjectOverview o) =>
        o.Orbit?.Status switch
        {
            TrackStatus.Lost => (6, "lost"),
            null => (5, "with no orbit"),
            TrackStatus.Decayed => (4, "decayed"),
            _ when o.Doubt.Length > 0 => (4, "with a covariance in doubt"),
            TrackStatus.Manoeuvring => (3, "still manoeuvring"),
            _ when o.SetAside > MuchSetAside * (o.Used + o.SetAside) => (2, "with much set aside"),
            TrackStatus.Tentative => (1, "not yet confirmed"),
            _ => (0, ""),
        };

    public static Judgement Tracked(RunOverview run, int stations, int clouds)
    {
        Summary s = run.Summary;
        int observed = run.Objects.Count(o => o.Used > 0);
        List<double> sigmas =
        [
            .. run
                .Objects.Where(o => o.Used > 0 && o.Orbit is not null)
                .Select(o => o.Orbit!.OrbitFrameSigmas().Length),
        ];
        sigmas.Sort();
        string[] rest =
        [
            $"{s.SetAside:N0} set aside",
            $"{s.Duplicates:N0} repeated",
            $"{s.Unassociated:N0} unassociated",
            $"{s.Rejected:N0} rejected",
        ];
        string?[] reasons =
        [
            $"{s.Used:N0} of {Show.Count(s.Observations, "observation")}"
                + $"{(s.Observations > 0 ? $" ({Show.Share(s.Used, s.Observations)})" : "")} were used, "
                + $"from {Show.Count(stations, "station")}.",
            s.Used == s.Observations
                ? null
                : $"The rest: {string.Join(", ", rest.Where(part => !part.StartsWith('0')))}.",
            sigmas.Count == 0 ? null
            : sigmas.Count == 1 ? $"Its position sigma is {Show.Length(sigmas[0])}."
            : "The median position sigma is "
                + $"{Show.Length((sigmas[(sigmas.Count - 1) / 2] + sigmas[sigmas.Count / 2]) / 2)}, "
                + $"and the largest {Show.Length(sigmas[^1])}.",
            observed == s.Objects
                ? null
                : $"{Show.Count(s.Objects - observed, "other object")} had no observation, or none that could be used.",
        ];
        return new(
            "What was tracked?",
            observed == 0 ? Tone.Watch : Tone.Plain,
            Show.Count(observed, "object") + (clouds > 0 ? $" and {Show.Count(clouds, "cloud")}" : ""),
            [.. reasons.OfType<string>()]
        );
    }

    public static Judgement Attention(RunOverview run, IReadOnlyList<EventView> events, StationSummary stations)
    {
        List<string> urgent = [];
        List<string> others = [];
        StationConcern[] sick = stations.Concerns();
        foreach (StationConcern concern in sick.Take(MostStations))
        {
            (concern.Tone == Tone.Bad ? urgent : others).Add(concern.Text);
        }

        if (sick.Length > MostStations)
        {
            string[] rest = [.. sick.Skip(MostStations).Select(concern => concern.Station)];
            others.Add($"{Show.Count(rest.Length, "more station")} not as stated: {Show.Some(rest)}.");
        }

        var byKind = events
            .Where(e => e.Event is not (TrackEvent.Lost or TrackEvent.Reacquired or TrackEvent.ThrustEnd))
            .Where(e => !StationFinding.IsOfStation(e.Event))
            .Where(e => e.Event is not (TrackEvent.Doubtful or TrackEvent.DoubtEnd))
            .GroupBy(e => e.Event);
        foreach (IGrouping<string, EventView> kind in byKind)
        {
            string name = kind.Key == TrackEvent.PriorWidened ? "widened prior" : kind.Key.Replace('-', ' ');
            (Tables.ToneOf(kind.Key) == Tone.Bad ? urgent : others).Add(
                $"{Show.Count(kind.Count(), name)}: {Show.Some([.. kind.Select(e => e.Object).Distinct()])}."
            );
        }

        var byConcern = run.Objects.GroupBy(o => Concern(o).Why);
        foreach (
            IGrouping<string, ObjectOverview> group in byConcern.Where(group => group.Key is not ("" or "decayed"))
        )
        {
            (group.Key == "lost" ? urgent : others).Add(
                $"{Show.Count(group.Count(), "object")} {group.Key}: {Show.Some([.. group.Select(o => o.Object)])}."
            );
        }

        if (run.Rejections is [var first, ..])
        {
            others.Add(
                $"{Show.Count(run.Rejections.Count, "rejected input")}, "
                    + $"the first at {Show.Cut(first.Origin.ToString(), 80)}."
            );
        }

        int count = urgent.Count + others.Count;
        if (count == 0)
        {
            return new(
                "What needs attention?",
                Tone.Good,
                "Nothing",
                [
                    "No object is lost or has manoeuvred, and no input was rejected.",
                    stations.Untested() ?? "Every station was tested, and none stands out.",
                ]
            );
        }

        return new(
            "What needs attention?",
            urgent.Count > 0 ? Tone.Bad : Tone.Watch,
            Show.Count(count, "thing"),
            [.. urgent, .. others]
        );
    }
}
