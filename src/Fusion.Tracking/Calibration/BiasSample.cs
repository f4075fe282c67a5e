namespace Fusion.Tracking;

/// <summary>A station that is to be looked into.</summary>
/// <param name="Onset">About when its trouble began, if it seems to have begun at some time.</param>
internal sealed record Suspect(string Station, Epoch? Onset);

/// <summary>How well one object would serve to look into one suspect.</summary>
/// <param name="Merit">The station's passes of it, times all its recent passes.</param>
/// <param name="FromOnset">The seconds from the suspect's onset to the station's nearest pass of it.</param>
/// <param name="Signature">As <see cref="BiasSums.Signature"/> gives it.</param>
internal sealed record SampleCandidate(string Station, string Object, int Merit, double FromOnset, long Signature);

/// <summary>Chooses the objects of a <see cref="BiasInvestigation"/>.</summary>
internal static class BiasSample
{
    /// <summary>So many give a radar's bias to a tenth of its noise, in a few seconds.</summary>
    private const int MostObjects = 40;

    /// <summary>One share's best, which are all that <see cref="Choose"/> could want of it.</summary>
    public static IEnumerable<SampleCandidate> Candidates(
        IReadOnlyList<(string Object, BiasLedger Ledger)> objects,
        IEnumerable<Suspect> suspects
    ) =>
        suspects.SelectMany(suspect =>
            Ranked(
                    from known in objects
                    let own = known.Ledger.Passes.Where(pass => pass.Setup.Station == suspect.Station).ToArray()
                    where own.Length > 0
                    select new SampleCandidate(
                        suspect.Station,
                        known.Object,
                        own.Length * known.Ledger.Passes.Length,
                        own.Min(pass => Math.Abs(pass.Start - suspect.Onset ?? 0)),
                        BiasSums.Signature(known.Ledger.Sums.Right)
                    )
                )
                .Take(MostObjects)
        );

    /// <summary>The suspects take turns.</summary>
    /// <returns>In order of name.</returns>
    public static string[] Choose(IEnumerable<SampleCandidate> candidates) =>
        [
            .. candidates
                .GroupBy(candidate => candidate.Station)
                .OrderBy(own => own.Key, StringComparer.Ordinal)
                .SelectMany(own => Ranked(own).Index())
                .OrderBy(ranked => ranked.Index)
                .Select(ranked => ranked.Item.Object)
                .Distinct()
                .Take(MostObjects)
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>By turns the best observed, which size a bias, and the nearest to the onset, which date it.</summary>
    private static IEnumerable<SampleCandidate> Ranked(IEnumerable<SampleCandidate> candidates)
    {
        SampleCandidate[] byMerit =
        [
            .. candidates
                .OrderByDescending(c => c.Merit)
                .ThenBy(c => c.Object, StringComparer.Ordinal)
                .DistinctBy(c => (c.Signature, c.Signature == 0 ? c.Object : "")),
        ];
        return byMerit
            .Zip(byMerit.OrderBy(c => c.FromOnset))
            .SelectMany(pair => new[] { pair.First, pair.Second })
            .Distinct();
    }
}
