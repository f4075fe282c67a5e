namespace Fusion.Pipeline;

/// <summary>A catalogue shard's answers to calibration, from what its trackers last reported.</summary>
internal static class ShardBiases
{
    public static V1.BiasSignatures Signatures(ShardState state) =>
        new() { Signatures = { Chosen(state).Ledgers.Select(SignatureOf).Where(one => one != 0).Distinct() } };

    public static V1.BiasSurvey Survey(ShardState state, V1.BiasSurveyQuery query)
    {
        var (chosen, objects) = Chosen(state);
        HashSet<long> counted = [.. query.CountedElsewhere];
        BiasLedger[] ledgers = [.. chosen.Where(IsNew).Select(LedgerWire.ToLedger)];
        long observations = Reports(state).Sum(report => report.Used + report.SetAside);
        return BiasSurvey.Of(ledgers, objects, observations, query.Now.ToEpoch()).ToWire();

        bool IsNew(V1.BiasLedger ledger) =>
            SignatureOf(ledger) is var signature && (signature == 0 || counted.Add(signature));
    }

    public static V1.BiasSample Sample(ShardState state, V1.BiasSampleQuery query)
    {
        Suspect[] suspects =
        [
            .. query.Suspects.Select(suspect => new Suspect(suspect.Station, suspect.Onset?.ToEpoch())),
        ];
        (string, BiasLedger)[] objects =
        [
            .. Reports(state)
                .Where(report => suspects.Any(suspect => report.Biases?.Stations.Contains(suspect.Station) == true))
                .Select(report => (report.Object, report.Biases.ToLedger())),
        ];
        return new()
        {
            Candidates =
            {
                BiasSample
                    .Candidates(objects, suspects)
                    .Select(candidate => new V1.BiasSample.Types.Candidate
                    {
                        Station = candidate.Station,
                        Object = candidate.Object,
                        Merit = candidate.Merit,
                        FromOnsetS = candidate.FromOnset,
                        Signature = candidate.Signature,
                    }),
            },
        };
    }

    /// <summary>An object that was tracked before calibration was on does not say who saw it, and so counts.</summary>
    public static V1.ReportList SeenBy(ShardState state, V1.SeenByQuery query) =>
        new()
        {
            Reports =
            {
                Reports(state)
                    .Where(report => report.LastObserved is not null && report.Damage.Length == 0)
                    .Where(report => report.Biases?.Stations.Any(query.Stations.Contains) ?? query.Stations.Count > 0)
                    .Select(report => new V1.TrackReport { Object = report.Object }),
            },
        };

    private static long SignatureOf(V1.BiasLedger ledger) => BiasSums.Signature(ledger.Sums.Right);

    private static (List<V1.BiasLedger> Ledgers, Dictionary<string, int> Objects) Chosen(ShardState state) =>
        BiasSurvey.Choose(
            Reports(state)
                .Where(report => report.Biases is not null)
                .OrderByDescending(report => report.LastObserved?.TaiNs)
                .Select(report => report.Biases),
            ledger => ledger.Stations
        );

    /// <summary>In order of name.</summary>
    private static IEnumerable<V1.TrackReport> Reports(ShardState state) =>
        state.Entries.Values.Select(entry => entry.Report);
}
