using MathNet.Numerics.Statistics;

namespace Fusion.Tracking;

/// <summary>One answer to whose a pass is.</summary>
/// <param name="Target">Null for "not in the catalogue".</param>
/// <param name="Fit">For several passes, that of the newest which the object could have given.</param>
internal sealed record Identity(CataloguedObject? Target, double Probability, CandidateFit? Fit);

/// <summary>
/// Names a pass, or several of one object, from a whole catalogue. A scan along each orbit makes a shortlist, each
/// object on it is fitted, and their marginal likelihoods are weighed against that of an object on any orbit.
/// </summary>
internal sealed class Identifier(IReadOnlyList<CataloguedObject> catalogue, TrackingModel model)
{
    /// <summary>An answer this likely is offered as a merge.</summary>
    public const double MergeProbability = 0.99;

    /// <summary>More than the largest launches, whose objects all fly together.</summary>
    private const int Shortlist = 150;

    private const int MostCandidates = 10;

    /// <summary>Of an object's passes only the newest are used, since a catalogue describes the present.</summary>
    private const int MostPasses = 6;

    /// <summary>About this many objects can be tracked, and those that a catalogue lacks are its rivals.</summary>
    private const double TrackableObjects = 25_000;

    /// <summary>Even a whole catalogue lacks some thousands.</summary>
    private const double FewestUncatalogued = 2_000;

    /// <summary>
    /// The log-odds of a pass that an object cannot have given: the chance that it was tagged wrongly.
    /// </summary>
    private const double LeastPassLogOdds = -15;

    private readonly Lazy<ErrorGrowth>[] _growths =
    [
        .. catalogue.Select(target => new Lazy<ErrorGrowth>(() => ErrorGrowth.Of(target, model))),
    ];

    /// <summary>Whether a pass has a range, a range rate or angles for which its station states a sigma.</summary>
    public static bool CanUse(ImmutableArray<Sighting> pass) =>
        PassMeasurements.RowsOf(pass).Any(row => row.Quantity < Quantity.Magnitude);

    /// <summary>The likeliest answers, best first. "Not in the catalogue" is always among them.</summary>
    /// <param name="passes">Of one object, in time order.</param>
    /// <param name="except">An object that is not to be a candidate, as when the passes are its own.</param>
    public List<Identity> Identify(IEnumerable<ImmutableArray<Sighting>> passes, string? except = null)
    {
        Dictionary<int, (double LogOdds, CandidateFit Fit)>[] byPass =
        [
            .. passes.Where(CanUse).TakeLast(MostPasses).Select(pass => Weigh(pass, except)),
        ];

        // One error of the catalogue's orbit is in every pass, so together they count for their mean and not their sum.
        (CataloguedObject? Target, double LogWeight, CandidateFit? Fit)[] answers =
        [
            .. byPass
                .SelectMany(fits => fits.Keys)
                .Distinct()
                .Order()
                .Select(index =>
                    (
                        (CataloguedObject?)catalogue[index],
                        byPass.Average(fits => PassLogOdds(fits, index)),
                        (CandidateFit?)byPass.Last(fits => fits.ContainsKey(index))[index].Fit
                    )
                ),
            (null, Math.Log(Math.Max(FewestUncatalogued, TrackableObjects - catalogue.Count)), null),
        ];
        double most = answers.Max(answer => answer.LogWeight);
        double total = answers.Sum(answer => Math.Exp(answer.LogWeight - most));
        return
        [
            .. answers
                .OrderByDescending(answer => answer.LogWeight)
                .Where((answer, place) => place < MostCandidates || answer.Target is null)
                .Select(answer => new Identity(answer.Target, Math.Exp(answer.LogWeight - most) / total, answer.Fit)),
        ];

        double PassLogOdds(Dictionary<int, (double LogOdds, CandidateFit Fit)> fits, int index)
        {
            double logOdds = fits.TryGetValue(index, out var found) ? found.LogOdds : double.NegativeInfinity;
            return byPass.Length > 1 ? Math.Max(LeastPassLogOdds, logOdds) : logOdds;
        }
    }

    /// <summary>
    /// For each shortlisted object, how much likelier the pass is from it than from one on any orbit.
    /// </summary>
    private Dictionary<int, (double LogOdds, CandidateFit Fit)> Weigh(ImmutableArray<Sighting> pass, string? except)
    {
        CancellationToken cancel = model.Forces.Cancel;
        var scan = new AlongTrackScan(pass, model);
        int[] indices = [.. Enumerable.Range(0, catalogue.Count).Where(i => catalogue[i].Object != except)];
        ScanMatch?[] matches = Concurrently.Map(indices, i => scan.Match(catalogue[i], _growths[i]), cancel);
        (int Index, ScanMatch Match)[] shortlist =
        [
            .. indices
                .Zip(matches)
                .Where(entry => entry.Second is not null)
                .Select(entry => (Index: entry.First, Match: entry.Second!))
                .OrderBy(entry => entry.Match.Cost)
                .Take(Shortlist),
        ];

        var fitter = new CandidateFitter(pass, model.Forces.Earth);
        CandidateFit?[] fits = Concurrently.Map(shortlist, entry => fitter.Fit(entry.Match), cancel);
        double anyOrbit = fits.OfType<CandidateFit>().Select(fit => fit.AnyOrbitLogLikelihood).Maximum();
        return shortlist
            .Zip(fits)
            .Where(entry => entry.Second is not null)
            .ToDictionary(entry => entry.First.Index, entry => (entry.Second!.LogLikelihood - anyOrbit, entry.Second!));
    }
}
