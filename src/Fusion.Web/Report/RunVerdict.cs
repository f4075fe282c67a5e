namespace Fusion.Web;

/// <summary>What a tracking run's report says first.</summary>
internal static class RunVerdict
{
    /// <summary>Why an object needs attention, and how much; a rank of zero if it needs none.</summary>
    public static (int Rank, string Why) Concern(ObjectOverview o) =>
        o.Orbit?.Status switch
        {
            TrackStatus.Lost => (6, "lost"),
            null => (5, "with no orbit"),
            TrackStatus.Decayed => (4, "decayed"),
            _ when o.Doubt.Length > 0 => (4, "with a covariance in doubt"),
            TrackStatus.Manoeuvring => (3, "still manoeuvring"),
            _ when ObjectStanding.IsMuch(o.SetAside, o.Used) => (2, "with much set aside"),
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
}
