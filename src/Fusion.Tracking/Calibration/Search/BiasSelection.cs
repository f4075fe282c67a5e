namespace Fusion.Tracking;

/// <summary>A bias, or a change of one, that is taken to be real.</summary>
/// <param name="Leeway">As in <see cref="BiasStep"/>.</param>
internal sealed record Fault(BiasUnknown Unknown, bool IsTentative, double Leeway = 0)
{
    public string Station => Unknown.Setup.Station;

    public bool IsDated => Unknown.Since != Epoch.Earliest;
}

/// <summary>
/// Finds the fewest faults that explain some objects' innovations, by stepwise regression. Every bias is held near zero
/// until the data clearly reject that, and the one that they reject most is freed first. So one station's fault, which
/// shows in all that see the same objects, is laid on that station alone.
/// </summary>
internal sealed class BiasSelection
{
    /// <summary>A date is one choice among some fifty, and must earn so much more χ² for it.</summary>
    private const double DateCost = 10;

    /// <summary>A date that stands is moved, or a fault that stands dropped, only for so much χ².</summary>
    private const double Hysteresis = 4;

    /// <summary>A fault that stands needs only three sigmas to stay.</summary>
    private const double StayingChiSquare = 9;

    private readonly BiasSums[] _groups;
    private readonly StationSet _stations;
    private readonly ILookup<StationSetup, StationPass> _passes;

    /// <summary>Those of the present definitions are held near zero.</summary>
    private readonly BiasUnknown[] _steady;

    private readonly HashSet<StationSetup> _present;

    /// <param name="ledgers">Of each object, pass by pass.</param>
    /// <param name="stations">With the steps from which to start.</param>
    public BiasSelection(IReadOnlyList<BiasLedger> ledgers, StationSet stations)
    {
        _groups = [.. ledgers.Select(ledger => ledger.Sums)];
        _stations = stations;
        _present = [.. stations.All.Select(station => station.Setup)];
        _passes = ledgers.SelectMany(ledger => ledger.Passes).OrderBy(pass => pass.Start).ToLookup(pass => pass.Setup);
        _steady =
        [
            .. BiasUnknowns
                .Steady(_groups, stations, name => _passes[stations[name].Setup].SelectMany(pass => pass.Tallies))
                .Select(unknown => _present.Contains(unknown.Setup) ? Held(unknown) : unknown),
        ];
        Faults =
        [
            .. from steady in Candidates
            from known in BiasUnknowns.Steps(steady.Freed(), stations[steady.Setup.Station])
            select new Fault(known.Unknown, known.Step.IsTentative, known.Step.Leeway),
        ];
        Fit = FitWith(Faults);
    }

    public ImmutableList<Fault> Faults { get; private set; }

    public BiasFit Fit { get; private set; }

    private IEnumerable<BiasUnknown> Candidates => _steady.Where(unknown => _present.Contains(unknown.Setup));

    /// <param name="leastChiSquare">What a new fault must gain.</param>
    /// <param name="mostAdded">The next search goes on from there.</param>
    public BiasSelection Search(double leastChiSquare, int mostAdded)
    {
        Prune(leastChiSquare);
        for (int added = 0; added < mostAdded; added++)
        {
            var (fault, gain) = Openings(Faults, Fit).DefaultIfEmpty().MaxBy(opening => opening.Gain);
            if (!(gain >= leastChiSquare))
            {
                break;
            }

            Become(Faults.Add(fault));
            Prune(leastChiSquare);
        }

        return this;
    }

    public int PlaceOf(Fault fault) => PlaceOf(fault.Unknown, Fit);

    /// <summary>Another station's fault that would explain nearly as much as one of these, if there is one.</summary>
    public (Fault Fault, BiasValue Value)? RivalOf(Fault fault, double margin)
    {
        ImmutableList<Fault> rest = Faults.Remove(fault);
        var (rival, gain) = Openings(rest, FitWith(rest))
            .Where(opening => opening.Fault.Station != fault.Station)
            .DefaultIfEmpty()
            .MaxBy(opening => opening.Gain);
        if (rival is null || gain < Gain(fault) - margin)
        {
            return null;
        }

        BiasFit instead = FitWith(rest.Add(rival));
        return (rival, instead.Evidence(PlaceOf(rival.Unknown, instead)));
    }

    private static int PlaceOf(BiasUnknown unknown, BiasFit fit) =>
        fit.PartsAt(unknown.Setup, unknown.Kind, unknown.Since).First(i => fit.Unknowns[i].Since == unknown.Since);

    /// <summary>
    /// A clock can do to a distant object just what a bias of its angle does. The plainer reading then goes first.
    /// </summary>
    private static double Handicap(BiasUnknown unknown) => unknown.Kind == BiasKind.Clock ? 0.95 : 1;

    private BiasUnknown Held(BiasUnknown unknown) =>
        unknown.HeldAt(0, _stations[unknown.Setup.Station].Declared.BiasSigma(unknown.Kind));

    private double AgainstZero(BiasUnknown unknown, BiasValue value) => value.Against(0, Held(unknown).PriorSigma);

    private double Gain(Fault fault) =>
        AgainstZero(fault.Unknown, Fit.Evidence(PlaceOf(fault))) - DateCostOf(fault, Faults.Remove(fault));

    /// <summary>A date that another of the station's faults has already costs nothing.</summary>
    private static double DateCostOf(Fault fault, IEnumerable<Fault> others) =>
        fault.IsDated
        && !others.Any(other => other.Station == fault.Station && other.Unknown.Since == fault.Unknown.Since)
            ? DateCost
            : 0;

    private BiasFit FitWith(ImmutableList<Fault> faults)
    {
        IEnumerable<BiasUnknown> unfreed = _steady.Where(steady =>
            !faults.Any(fault =>
                !fault.IsDated && fault.Unknown.Setup == steady.Setup && fault.Unknown.Kind == steady.Kind
            )
        );
        return new(_groups, [.. unfreed, .. faults.Select(fault => fault.Unknown)]);
    }

    private void Become(ImmutableList<Fault> faults)
    {
        Faults = faults;
        Fit = FitWith(faults);
    }

    /// <summary>Each fault that could be added, with the χ² that it would gain.</summary>
    private IEnumerable<(Fault Fault, double Gain)> Openings(ImmutableList<Fault> faults, BiasFit fit)
    {
        foreach (BiasUnknown steady in Candidates)
        {
            int place = PlaceOf(steady, fit);
            if (fit.Unknowns[place] == steady)
            {
                yield return (
                    new(steady.Freed(), IsTentative: true),
                    Handicap(steady) * AgainstZero(steady, fit.Evidence(place))
                );
            }

            foreach (var (fault, chiSquare) in DatedOpenings(steady, faults, fit))
            {
                yield return (fault, Handicap(steady) * chiSquare - DateCostOf(fault, faults));
            }
        }
    }

    /// <summary>
    /// A step before each of a station's passes but the first: midway, or at a date that it has already.
    /// </summary>
    private IEnumerable<(Fault Fault, double ChiSquare)> DatedOpenings(
        BiasUnknown steady,
        ImmutableList<Fault> faults,
        BiasFit fit
    )
    {
        Dictionary<Epoch, BiasValue> steps = fit.StepsOf(steady.Setup, steady.Kind).ToDictionary();
        Fault[] own = [.. faults.Where(fault => fault.Unknown.Setup == steady.Setup)];
        foreach (var (last, next) in _passes[steady.Setup].Zip(_passes[steady.Setup].Skip(1)))
        {
            Fault[] between =
            [
                .. own.Where(fault => fault.Unknown.Since > last.Start && fault.Unknown.Since <= next.Start),
            ];
            if (
                next.Start == last.Start
                || between.Any(fault => fault.Unknown.Kind == steady.Kind)
                || !steps.TryGetValue(next.Start, out BiasValue step)
            )
            {
                continue;
            }

            double leeway = between.FirstOrDefault()?.Leeway ?? Math.Max(0, next.Start - last.End) / 2;
            Epoch since = between.FirstOrDefault()?.Unknown.Since ?? next.Start - leeway;
            yield return (
                new(steady.Freed() with { Since = since }, IsTentative: true, leeway),
                AgainstZero(steady, step)
            );
        }
    }

    /// <summary>
    /// Moves each date to where it now fits best, and drops the faults that others have made needless.
    /// </summary>
    private void Prune(double leastChiSquare)
    {
        foreach (
            var (station, since) in Faults.Where(f => f.IsDated).Select(f => (f.Station, f.Unknown.Since)).Distinct()
        )
        {
            Redate([.. Faults.Where(fault => fault.Station == station && fault.Unknown.Since == since)]);
        }

        while (Faults.Where(IsNeedless).MinBy(Gain) is { } weakest)
        {
            Become(Faults.Remove(weakest));
        }

        bool IsNeedless(Fault fault)
        {
            if (fault.IsTentative)
            {
                return Gain(fault) < leastChiSquare;
            }

            // Objects that say nothing of it are no reason to drop it.
            BiasValue value = Fit.Evidence(PlaceOf(fault));
            return AgainstZero(fault.Unknown, value) < StayingChiSquare
                && value.Against(0) + Hysteresis < value.Against(fault.Unknown.PriorMean);
        }
    }

    /// <param name="together">One station's faults of one date.</param>
    private void Redate(Fault[] together)
    {
        ImmutableList<Fault> rest = Faults.RemoveRange(together);
        BiasFit without = FitWith(rest);
        var dates = together
            .SelectMany(fault => DatedOpenings(fault.Unknown, rest, without))
            .GroupBy(opening => (opening.Fault.Unknown.Since, opening.Fault.Leeway))
            .Where(date => date.Count() == together.Length)
            .Select(date => (date.Key.Since, date.Key.Leeway, ChiSquare: date.Sum(opening => opening.ChiSquare)))
            .ToList();
        double present = together.Sum(fault =>
            AgainstZero(
                fault.Unknown,
                without
                    .StepsOf(fault.Unknown.Setup, fault.Unknown.Kind)
                    .Where(step => step.Since >= fault.Unknown.Since)
                    .Select(step => step.Step)
                    .LastOrDefault(new BiasValue(0, double.PositiveInfinity))
            )
        );

        // A date from before these objects' passes cannot be judged by them.
        bool isInSample = _passes[together[0].Unknown.Setup].Any(pass => pass.Start < together[0].Unknown.Since);
        if (
            isInSample
            && dates.Count > 0
            && dates.MaxBy(date => date.ChiSquare) is var best
            && best.ChiSquare > present + Hysteresis
        )
        {
            Become(
                rest.AddRange(
                    together.Select(fault =>
                        fault with
                        {
                            Unknown = fault.Unknown with { Since = best.Since },
                            Leeway = best.Leeway,
                        }
                    )
                )
            );
        }
    }
}
