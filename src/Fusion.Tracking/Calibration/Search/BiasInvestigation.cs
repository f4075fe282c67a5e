namespace Fusion.Tracking;

/// <summary>
/// Finds out what is wrong with some stations, on a sample of their objects. A tracker that meets a bias raises its
/// process noise or finds manoeuvres, and that blunts its sums. So the sample is filtered again with each estimate in
/// turn, until none changes. The whole catalogue then need be filtered again only once.
/// </summary>
internal sealed class BiasInvestigation(TrackingModel model, IEnumerable<Track> tracks)
{
    /// <summary>The χ² at which a fault is tried out, and at which it is believed: 3.5 and 5 sigmas.</summary>
    private const double TrialChiSquare = 12,
        SureChiSquare = 25;

    /// <summary>The most faults that one round adds, and that a stiff guess does.</summary>
    private const int MostAdded = 24,
        MostGuessed = 2;

    /// <summary>The estimates settle in three or four rounds.</summary>
    private const int MostRounds = 8;

    /// <summary>They have settled once none moves by more than so many of its sigmas.</summary>
    private const double SettledSigmas = 1;

    /// <summary>The catalogue is filtered again for an estimate that has moved by so many.</summary>
    private const double RevisionSigmas = 2;

    /// <summary>A bias that comes back to within so many of its sigmas, or of the harmless size, has ended.</summary>
    private const double EndedSigmas = 3;

    /// <summary>The log-likelihood that each finding must earn when two accounts are compared.</summary>
    private const double FindingCost = 8;

    /// <summary>
    /// What the faults must gain in all. One pass gains no more than an impulse before it would cost.
    /// </summary>
    private const double LeastGain = 4;

    /// <summary>So many stations can be given a convention in one investigation.</summary>
    private const int MostConventions = 3;

    /// <summary>A station's oldest steps give way to keep within this many.</summary>
    public const int MostSteps = 32;

    private readonly TrialFilter[] _sample = [.. tracks.Select(track => new TrialFilter(model, track))];

    /// <summary>The stations as they should now be taken.</summary>
    /// <param name="suspects">The clearest first.</param>
    public StationSet Run(StationSet standing, IReadOnlyList<string> suspects)
    {
        HashSet<string> seen =
        [
            .. standing.All.Select(s => s.Name).Where(name => _sample.Any(t => t.PassesOf(name) > 0)),
        ];
        StationSet start = standing.Map(station =>
            seen.Contains(station.Name) ? station with { Doubts = [] } : station
        );
        var (certain, subtle) = WithConventions(start, suspects);
        Account first = Weigh(certain);
        Account best = Settle(first);
        if (subtle is not null)
        {
            Account other = Settle(Weigh(certain.With(subtle.Station)));
            best = other.Merit > best.Merit ? other : best;
        }

        if (HasMisfits(best, suspects) && WithStiffGuess(best) is { } guessed)
        {
            Account other = Settle(Weigh(guessed));
            best = other.Merit > best.Merit ? other : best;
        }

        // A linear estimate can be misled, so the passes must truly have become likelier.
        bool isLikelier = best.Score >= first.Score + LeastGain;
        return Decide(isLikelier ? best : first, standing, mayAdd: isLikelier);
    }

    private static bool HasMisfits(Account account, IReadOnlyList<string> suspects) =>
        account
            .Ledgers.SelectMany(ledger => ledger.Passes)
            .Any(pass => pass.Misfit && suspects.Contains(pass.Setup.Station));

    /// <summary>
    /// Each object may have explained a fault away by itself, so that their sums show nothing. This adds what they show
    /// if none is allowed to. Null if that is nothing either.
    /// </summary>
    private StationSet? WithStiffGuess(Account account)
    {
        Recalibration definitions = account.Stations.ToRecalibration();
        BiasLedger[] ledgers = Concurrently.Map(_sample, trial => trial.WeighStiffly(definitions), model.Forces.Cancel);
        BiasSelection selection = new BiasSelection(ledgers, account.Stations).Search(TrialChiSquare, MostGuessed);
        StationSet guessed = account.Stations.Map(station =>
            WithSteps(station, selection, selection.Faults, SettledSigmas)
        );
        return guessed.IsSameAs(account.Stations) ? null : guessed;
    }

    private static StationCalibration WithSteps(
        StationCalibration station,
        BiasSelection selection,
        IEnumerable<Fault> faults,
        double leastSigmas
    )
    {
        StationSetup setup = station.Setup;
        bool IsEstimated(BiasKind kind) => selection.Fit.PartsAt(setup, kind, Epoch.Latest).Length > 0;
        List<BiasStep> steps = [.. station.Steps.Where(step => !IsEstimated(step.Kind))];
        foreach (
            Fault fault in faults.Where(fault => fault.Unknown.Setup == setup).OrderBy(fault => fault.Unknown.Since)
        )
        {
            var (_, kind, since, unit) = fault.Unknown;
            BiasValue value = selection.Fit.Sum(selection.Fit.PartsAt(setup, kind, since));
            double before = steps.LastOrDefault(step => step.Kind == kind)?.Level ?? 0;
            double? present = station.Steps.FirstOrDefault(step => step.Kind == kind && step.Since == since)?.Level;
            double harmless = BiasUnknown.Harmless * unit;
            double level =
                Math.Abs(value.Bias - present ?? double.PositiveInfinity)
                < Math.Max(leastSigmas * value.Sigma, leastSigmas * harmless / 2)
                    ? present!.Value
                : before != 0 && value.Against(0, harmless) < EndedSigmas * EndedSigmas ? 0
                : value.Bias;
            bool canBe = station.Declared.WithBias(kind, station.Declared.Bias(kind) + level).Fault() is null;
            if (level != before && canBe)
            {
                steps.Add(new(kind, since, level, fault.Leeway) { IsTentative = fault.IsTentative });
            }
        }

        return station with
        {
            Steps = [.. steps.OrderBy(step => (step.Since, step.Kind)).TakeLast(MostSteps)],
        };
    }

    /// <summary>
    /// The stations with the conventions that nothing else could explain; and the best of those that biases might.
    /// </summary>
    private (StationSet Certain, ConventionTrial? Subtle) WithConventions(
        StationSet stations,
        IReadOnlyList<string> suspects
    )
    {
        // A misplaced transmitter shows in its receivers' passes.
        IEnumerable<string> transmitters = _sample
            .SelectMany(trial => trial.Sightings)
            .Where(seen => suspects.Contains(seen.Receiver.Name))
            .Select(seen => seen.Transmitter?.Name)
            .OfType<string>();
        string[] names = [.. suspects.Union(transmitters).Where(stations.Has)];
        for (int round = 0; round < MostConventions; round++)
        {
            var search = new ConventionSearch(_sample, stations, model.Forces.Cancel);
            ConventionTrial? best = names.Select(search.Best).MaxBy(trial => trial?.Gain);
            if (best is not { IsSubtle: false })
            {
                return (stations, best);
            }

            stations = stations.With(best.Station);
        }

        return (stations, null);
    }

    private Account Weigh(StationSet stations)
    {
        Recalibration definitions = stations.ToRecalibration();
        (double Score, BiasLedger Ledger)[] fits = Concurrently.Map(
            _sample,
            trial => trial.Weigh(definitions),
            model.Forces.Cancel
        );
        return new(stations, [.. fits.Select(fit => fit.Ledger)], fits.Sum(fit => fit.Score));
    }

    private Account Settle(Account account)
    {
        for (int round = 0; round < MostRounds; round++)
        {
            var (selection, _) = Select(account, TrialChiSquare);
            ILookup<StationSetup, StationPass> passes = account
                .Ledgers.SelectMany(ledger => ledger.Passes)
                .OrderBy(pass => pass.Start)
                .ToLookup(pass => pass.Setup);
            StationSet next = account.Stations.Map(station =>
                NoiseSearch.Revised(
                    WithSteps(station, selection, selection.Faults, SettledSigmas),
                    [.. passes[station.Setup]]
                )
            );
            if (next.IsSameAs(account.Stations))
            {
                break;
            }

            account = Weigh(next);
        }

        return account;
    }

    /// <summary>The faults, without the few objects that contradict all the others.</summary>
    private (BiasSelection Selection, FaultReview Review) Select(Account account, double leastChiSquare)
    {
        List<BiasLedger> ledgers = [.. account.Ledgers];
        List<TrialFilter> kept = [.. _sample];
        int leastKept = Math.Max(1, 3 * ledgers.Count / 4);
        while (true)
        {
            BiasSelection selection = new BiasSelection(ledgers, account.Stations).Search(leastChiSquare, MostAdded);
            var review = new FaultReview(selection, kept);
            if (ledgers.Count <= leastKept || review.Misleading() is not { } place)
            {
                return (selection, review);
            }

            ledgers.RemoveAt(place);
            kept.RemoveAt(place);
        }
    }

    private StationSet Decide(Account account, StationSet standing, bool mayAdd)
    {
        var (selection, review) = Select(account, mayAdd ? SureChiSquare : double.MaxValue);
        List<Fault> sure = [.. selection.Faults.Where(fault => !fault.IsTentative)];
        List<(string Station, BiasDoubt Doubt)> doubts = [];
        foreach (Fault fault in selection.Faults.Where(fault => fault.IsTentative))
        {
            var verdict = review.Of(fault, account.Stations[fault.Station]);
            sure.AddRange(verdict.IsSure ? [fault with { IsTentative = false }] : []);
            doubts.AddRange(verdict.Doubts);
        }

        return account.Stations.Map(station =>
        {
            // Small changes are judged against what the trackers have, and not against the last trial.
            StationCalibration before = standing[station.Name];
            StationCalibration bare = station with { Steps = before.Setup == station.Setup ? before.Steps : [] };
            IEnumerable<BiasDoubt> own = doubts
                .Where(entry => entry.Station == station.Name)
                .Select(entry => entry.Doubt)
                .OrderByDescending(doubt => Math.Abs(doubt.Bias))
                .Concat(station.Doubts)
                .DistinctBy(doubt => doubt.Kind)
                .OrderBy(doubt => doubt.Kind)
                .Select(doubt => before.Doubts.FirstOrDefault(old => IsAsBefore(old, doubt)) ?? doubt);
            return WithSteps(bare, selection, sure, RevisionSigmas) with { Doubts = [.. own] };
        });

        static bool IsAsBefore(BiasDoubt old, BiasDoubt doubt) =>
            (old.Kind, old.Reason, old.Rival) == (doubt.Kind, doubt.Reason, doubt.Rival)
            && Math.Abs(old.Bias - doubt.Bias) < RevisionSigmas * doubt.Sigma;
    }

    /// <summary>The sample as filtered under some calibration.</summary>
    private sealed record Account(StationSet Stations, BiasLedger[] Ledgers, double Score)
    {
        public double Merit =>
            Score - FindingCost * Stations.All.Sum(s => s.Conventions.Length + s.Steps.Length + s.Noise.Length);
    }
}
