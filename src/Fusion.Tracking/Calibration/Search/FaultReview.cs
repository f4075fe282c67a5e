namespace Fusion.Tracking;

/// <summary>
/// Asks of each new fault whether it is surely the station's. An orbit's covariance can be wrong, so its sigma is not
/// enough: several objects must show it alike, and no other station's fault may do as well.
/// </summary>
/// <param name="sample">The objects of the selection, in its order.</param>
internal sealed class FaultReview(BiasSelection selection, IReadOnlyList<TrialFilter> sample)
{
    /// <summary>So many objects, counted by their shares of the evidence, can bear one another out.</summary>
    private const double LeastObjects = 3.5;

    /// <summary>Two will do for a fault of so many units, which no error of an orbit would pass for.</summary>
    private const double LeastObjectsIfGross = 1.5,
        GrossUnits = 30;

    /// <summary>One object must show it in so many passes for anything to be said.</summary>
    private const int LeastPasses = 3;

    /// <summary>If so many objects do not agree on it, it is no bias.</summary>
    private const double ManyObjects = 8;

    /// <summary>The sigmas by which it must stand out of the scatter between the objects.</summary>
    private const double LeastAgreement = 4;

    /// <summary>It must explain so much more χ² than any fault of another station: odds of 400 to 1.</summary>
    private const double RivalMargin = 12;

    /// <summary>The other objects contradict one if they put the bias so many of their sigmas nearer to zero.</summary>
    private const double ContradictionSigmas = 3;

    /// <summary>
    /// The place of an object that alone makes a fault appear, against the word of the others: one with an unseen burn,
    /// say, or a wrong tag.
    /// </summary>
    public int? Misleading()
    {
        foreach (Fault fault in selection.Faults.Where(fault => fault.IsTentative))
        {
            int[] parts = [selection.PlaceOf(fault)];
            var (bias, sigma) = selection.Fit.Sum(parts);
            var (place, (share, pull)) = selection.Fit.Influences(parts).Index().MaxBy(entry => entry.Item.Pull / bias);
            if (
                !Pins(place, fault)
                && pull / bias > 0.5
                && Math.Abs(pull) > ContradictionSigmas * sigma / Math.Sqrt(1 - share)
            )
            {
                return place;
            }
        }

        return null;
    }

    /// <returns>Also what is to be said of each station, if it is not to be corrected.</returns>
    public (bool IsSure, (string Station, BiasDoubt Doubt)[] Doubts) Of(Fault fault, StationCalibration station)
    {
        int[] parts = [selection.PlaceOf(fault)];
        BiasValue value = selection.Fit.Sum(parts);
        Influence[] influences = selection.Fit.Influences(parts);
        double total = influences.Sum(influence => influence.Share);
        double objects = total * total / influences.Sum(influence => influence.Share * influence.Share);
        double scatter = Math.Sqrt(influences.Sum(influence => influence.Pull * influence.Pull));
        bool isGross = Math.Abs(value.Bias) >= GrossUnits * fault.Unknown.Unit;
        bool isAgreed =
            objects >= (isGross ? LeastObjectsIfGross : LeastObjects)
            && Math.Abs(value.Bias) >= LeastAgreement * scatter;
        bool isPinned = influences.Where((_, i) => Pins(i, fault)).Sum(influence => influence.Share) > total / 2;

        // If one object alone changes at some time, or in one or two passes, it has more likely manoeuvred.
        bool mayBeBurn =
            objects < LeastObjectsIfGross
            && (fault.IsDated || sample.Sum(one => one.PassesOf(fault.Station)) < LeastPasses);
        if (!isAgreed && !isPinned && (objects >= ManyObjects || mayBeBurn))
        {
            return (false, []);
        }

        if (selection.RivalOf(fault, RivalMargin) is var (rival, rivalValue))
        {
            return (
                false,
                [
                    Doubt(fault, value, DoubtReason.Rival, rival.Station),
                    Doubt(rival, rivalValue, DoubtReason.Rival, fault.Station),
                ]
            );
        }

        return station.IsFixed(fault.Unknown.Kind) && (isAgreed || isPinned)
                ? (false, [Doubt(fault, value, DoubtReason.Declared)])
            : isAgreed || isPinned ? (true, [])
            : (false, [Doubt(fault, value, DoubtReason.FewObjects)]);
    }

    private bool Pins(int place, Fault fault) => sample[place].Pins(fault.Station, fault.Unknown.Since);

    private static (string, BiasDoubt) Doubt(Fault fault, BiasValue value, DoubtReason reason, string rival = "") =>
        (fault.Station, new(fault.Unknown.Kind, value.Bias, value.Sigma, fault.Unknown.Unit, reason, rival));
}
