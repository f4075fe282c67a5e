using MathNet.Numerics;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>Why a pass is worth taking, from the most pressing to the least.</summary>
internal enum PassPriority
{
    /// <summary>Within a day its place along the orbit will be too uncertain to point at.</summary>
    AboutToBeLost,
    Tentative,
    Manoeuvring,
    Conjunction,
    Routine,

    /// <summary>The station has an earlier pass of the same object in the list.</summary>
    Repeat,

    /// <summary>It is unlikely to be where the station would point, so it needs a search.</summary>
    NeedsSearch,
}

/// <param name="Rank">From 1, among its station's passes.</param>
/// <param name="Information">What the pass is expected to add, in nats, allowing for the chance of a miss.</param>
/// <param name="AlongTrackSigma">At the pass, in metres.</param>
/// <param name="Chance">That the object is within the station's reach of its prediction.</param>
/// <param name="CustodySaved">What the pass adds to that chance as it will be a day later.</param>
internal sealed record RankedPass(
    PredictedPass Pass,
    int Rank,
    PassPriority Priority,
    double Information,
    double AlongTrackSigma,
    double Chance,
    double CustodySaved
);

/// <summary>Ranks each station's passes by what an observation would add.</summary>
internal static class PassRanking
{
    /// <summary>
    /// A station is taken to find an object that is within this angle of orbit, in radians, of its prediction: 70 km or
    /// nine seconds in low orbit, which is a few degrees of sky.
    /// </summary>
    public const double ReachAngle = 0.01;

    /// <summary>An object is about to be lost if so many of its sigmas will pass that reach within a day.</summary>
    private const double CustodySigmas = 3;

    /// <summary>With less chance than this of finding the object, pointing at its prediction wastes the pass.</summary>
    private const double LeastChance = 0.2;

    /// <summary>A range rate resolves about as far as it is wrong over this many seconds.</summary>
    private const double DopplerSeconds = 100;

    /// <summary>The resolution, in metres, of a station that states no noise.</summary>
    private const double UnstatedResolution = 100;

    /// <summary>The stations in order of name, and each one's passes by rank.</summary>
    /// <param name="passes">Each station's in time order.</param>
    /// <param name="inConjunction">The objects that have a close approach ahead.</param>
    public static RankedPass[] Of(
        IReadOnlyList<PredictedPass> passes,
        IReadOnlySet<string> inConjunction,
        TrackingModel model
    )
    {
        CataloguedObject[] targets = [.. passes.Select(pass => pass.Target).DistinctBy(target => target.Object)];
        ErrorGrowth[] growths = Concurrently.Map(targets, target => ErrorGrowth.Of(target, model), model.Forces.Cancel);
        var growthOf = targets.Select(target => target.Object).Zip(growths).ToDictionary();
        return
        [
            .. passes
                .GroupBy(pass => pass.Station.Name)
                .OrderBy(station => station.Key, StringComparer.Ordinal)
                .SelectMany(RankStation),
        ];

        IEnumerable<RankedPass> RankStation(IEnumerable<PredictedPass> ofStation)
        {
            HashSet<string> listed = [];
            List<RankedPass> judged = [];
            foreach (PredictedPass pass in ofStation)
            {
                string name = pass.Target.Object;
                judged.Add(Judge(pass, growthOf[name], inConjunction.Contains(name), isRepeat: !listed.Add(name)));
            }

            return judged
                .OrderBy(pass => pass.Priority)
                .ThenByDescending(pass =>
                    pass.Priority == PassPriority.AboutToBeLost ? pass.CustodySaved : pass.Information
                )
                .Select((pass, place) => pass with { Rank = place + 1 });
        }
    }

    private static RankedPass Judge(PredictedPass pass, ErrorGrowth growth, bool inConjunction, bool isRepeat)
    {
        Vector3d sigmas = growth.SigmasAt(pass.Best);
        double reach = ReachAngle * pass.Target.Orbit.SemiMajorAxis;
        double chance = ChanceWith(sigmas.Y);
        double sigmaTomorrow = growth.SigmasAt(pass.Best + Day).Y;
        double saved = Math.Max(0, chance * ChanceWith(growth.LeastAlongTrackSigma(Day)) - ChanceWith(sigmaTomorrow));
        bool aboutToBeLost = CustodySigmas * sigmaTomorrow > reach && saved > 0;

        // Nearly every element set is that uncertain, and its publisher keeps custody of it.
        bool inCustody = pass.Target.Elements is null;
        PassPriority priority =
            chance < LeastChance ? PassPriority.NeedsSearch
            : isRepeat ? PassPriority.Repeat
            : aboutToBeLost && inCustody ? PassPriority.AboutToBeLost
            : pass.Target.Status == TrackStatus.Tentative ? PassPriority.Tentative
            : pass.Target.Status == TrackStatus.Manoeuvring ? PassPriority.Manoeuvring
            : inConjunction ? PassPriority.Conjunction
            : PassPriority.Routine;
        double resolution = Resolution(pass);
        double information = Enumerable.Range(0, 3).Sum(axis => Math.Log(double.Hypot(1, sigmas[axis] / resolution)));
        return new(pass, Rank: 0, priority, chance * information, sigmas.Y, chance, saved);

        double ChanceWith(double sigma) => SpecialFunctions.Erf(reach / (Math.Sqrt(2) * sigma));
    }

    /// <summary>The station's best sigma, as a length at the object.</summary>
    private static double Resolution(PredictedPass pass)
    {
        Station station = pass.Station;
        double?[] lengths =
        [
            station.RangeSigma,
            station.AngleSigma * pass.Range,
            station.RangeRateSigma * DopplerSeconds,
        ];
        return lengths.Min() ?? UnstatedResolution;
    }
}
