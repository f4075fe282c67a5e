namespace Fusion.Tracking;

/// <summary>What the catalogue's sums say of one quantity of a station, as it is now.</summary>
/// <param name="Bias">Beyond the declared one. Its sigma allows for the orbits and for every other bias.</param>
/// <param name="Unit">The size of it that moves an observation by one sigma.</param>
/// <param name="Unexplained">The χ² by which the data reject what the trackers take the bias to be.</param>
internal sealed record BiasEstimate(BiasKind Kind, BiasValue Bias, double Unit, double Unexplained)
{
    /// <summary>A bias of three times the noise would stand out by three sigmas.</summary>
    public bool IsTested => Bias.Sigma <= Unit;
}

/// <summary>Solves the catalogue's sums for every station's biases at once.</summary>
internal static class BiasEstimates
{
    /// <summary>
    /// With so many shares of the catalogue behind a bias, their scatter is a fair check on its sigma.
    /// </summary>
    private const double LeastShares = 8;

    /// <param name="talliesOf">Gives those of a station's recent passes.</param>
    public static ILookup<string, BiasEstimate> Of(
        IReadOnlyList<BiasSums> shares,
        StationSet stations,
        Func<string, IEnumerable<BiasTally>> talliesOf
    )
    {
        HashSet<StationSetup> present = [.. stations.All.Select(station => station.Setup)];
        ILookup<bool, BiasUnknown> isPresent = BiasUnknowns
            .Steady(shares, stations, talliesOf)
            .ToLookup(unknown => present.Contains(unknown.Setup));
        BiasFit open = Fit(Open);
        BiasFit asApplied = Fit(AsApplied);
        return isPresent[true].ToLookup(steady => steady.Setup.Station, Estimate);

        BiasFit Fit(Func<BiasUnknown, StationCalibration, IEnumerable<BiasUnknown>> layOut) =>
            new(
                shares,
                [
                    .. isPresent[false],
                    .. isPresent[true].SelectMany(steady => layOut(steady, stations[steady.Setup.Station])),
                ]
            );

        BiasEstimate Estimate(BiasUnknown steady)
        {
            int[] parts = open.PartsAt(steady.Setup, steady.Kind, Epoch.Latest);
            BiasValue value = open.Sum(parts);
            if (steady.Kind == BiasKind.Clock && parts is [int only] && open.Evidence(only) is var own)
            {
                value = double.IsFinite(own.Sigma) ? own : new(0, steady.PriorSigma);
            }

            double unexplained = asApplied
                .PartsAt(steady.Setup, steady.Kind, Epoch.Latest)
                .Max(i =>
                    asApplied.Evidence(i).Against(asApplied.Unknowns[i].PriorMean, asApplied.Unknowns[i].PriorSigma)
                );
            return new(
                steady.Kind,
                value with
                {
                    Sigma = value.Sigma * Inflation(open, parts),
                },
                steady.Unit,
                unexplained
            );
        }
    }

    /// <summary>
    /// Every bias is free, or has the prior that the user declared. An error that all clocks share only moves the
    /// orbits, so each clock is estimated against the others that have not been found wrong.
    /// </summary>
    private static IEnumerable<BiasUnknown> Open(BiasUnknown steady, StationCalibration station)
    {
        BiasUnknown[] steps = [.. BiasUnknowns.Steps(steady, station).Select(step => step.Unknown)];
        double declaredSigma = station.Declared.BiasSigma(steady.Kind);
        bool isHeld =
            (steady.Kind == BiasKind.Clock || declaredSigma > 0)
            && station.Doubts.All(doubt => doubt.Kind != steady.Kind);
        return steps.Any(step => step.Since == steady.Since)
            ? steps
            : [isHeld ? steady.HeldAt(0, declaredSigma) : steady, .. steps];
    }

    private static IEnumerable<BiasUnknown> AsApplied(BiasUnknown steady, StationCalibration station)
    {
        double declaredSigma = station.Declared.BiasSigma(steady.Kind);
        return Open(steady, station).Select(unknown => unknown.HeldAt(unknown.PriorMean, declaredSigma));
    }

    /// <summary>The factor by which the shares disagree more than their sigmas allow, or 1.</summary>
    private static double Inflation(BiasFit fit, int[] parts)
    {
        Influence[] influences = fit.Influences(parts);
        double total = influences.Sum(influence => influence.Share);
        double shares = total * total / influences.Sum(influence => influence.Share * influence.Share);
        double variance = total * Math.Pow(fit.Sum(parts).Sigma, 2);
        return shares >= LeastShares ? Math.Sqrt(Math.Max(1, influences.Sum(i => i.Pull * i.Pull) / variance)) : 1;
    }
}
