using System.Runtime.InteropServices;

namespace Fusion.Tracking;

/// <summary>
/// What one object's passes say of their stations' biases. It is the second stage of Friedland's filter (IEEE Trans.
/// Automatic Control 14(4), 1969): it runs beside the object's own filter, and changes nothing in it.
/// </summary>
/// <param name="Epoch">Of the last pass that was used.</param>
/// <param name="Sensitivity">A row for each column of the sums: how far a unit of it has moved the state.</param>
/// <param name="Passes">The newest, oldest first.</param>
/// <param name="Stations">Every receiver and transmitter that the object has had.</param>
internal sealed record BiasLedger(
    Epoch Epoch,
    BiasSums Sums,
    Matrix Sensitivity,
    ImmutableArray<StationPass> Passes,
    ImmutableArray<string> Stations
)
{
    /// <summary>Some eight stations' worth. The one that has been silent longest gives way.</summary>
    private const int MostColumns = 32;

    /// <summary>Two days of a well-observed object.</summary>
    private const int MostPasses = 12;

    private readonly ImmutableArray<BiasColumn> _columns = Sums.Columns;
    private readonly double[] _right = Sums.Right;

    /// <summary>The lower triangle alone, since every object of a catalogue keeps several ledgers.</summary>
    private readonly ImmutableArray<double> _normal = Triangle.Pack(Sums.Normal);

    /// <summary>It is built anew at each asking.</summary>
    public BiasSums Sums
    {
        get => new(_columns, Triangle.Unpack(ImmutableCollectionsMarshal.AsArray(_normal)!), _right);
        init
        {
            _columns = value.Columns;
            _normal = Triangle.Pack(value.Normal);
            _right = value.Right;
        }
    }

    public static BiasLedger Empty { get; } = new(default, BiasSums.Empty, new(0, 0), [], []);

    /// <summary>A tracker's ledger after one more pass. It stays within a fixed size.</summary>
    public static BiasLedger After(BiasLedger? ledger, FilterStep step)
    {
        ledger ??= Empty;
        ImmutableArray<Sighting> pass = step.Pass.Sightings;
        bool wasJudged = step.Pass.Residuals.Any(residual => residual.Reason == SetAsideReason.BadPass);
        BiasLedger next =
            step.Update is { } update ? ledger.With(pass, update, LedgerDetail.Steady)
            : wasJudged ? ledger.WithSetAside(pass)
            : ledger.WithStationsOf(pass);
        return next.Bounded();
    }

    /// <summary>The ledger with a pass that the filter used.</summary>
    public BiasLedger With(ImmutableArray<Sighting> pass, PassUpdate update, LedgerDetail detail) =>
        pass.All(seen => seen.Observation.Orbit is not null) && _columns.IsEmpty
            ? this
            : With(pass, update, new LinearPass(pass, update, PredictedState.AsFiltered(update), detail));

    public BiasLedger With(ImmutableArray<Sighting> pass, PassUpdate update, LinearPass linear)
    {
        ImmutableArray<BiasColumn> columns = [.. _columns.Except(linear.Columns), .. linear.Columns];
        var (sums, sensitivity) = linear.Absorb(columns, Predicted(columns, update, linear));
        BiasSums total = BiasSums.Total([(1, sums), (BiasSums.Fading(update.Posterior.Epoch - Epoch), Sums)]);
        bool misfit = PassFit.IsMisfit(update);
        IEnumerable<StationPass> parts = Parts(pass, misfit)
            .Select(part => part with { Tallies = linear.Tallies(part.Setup, sums) });
        return new BiasLedger(
            update.Posterior.Epoch,
            total,
            sensitivity,
            [.. Passes, .. parts],
            Stations
        ).WithStationsOf(pass);
    }

    /// <summary>The ledger with a pass that fitted no orbit of the object.</summary>
    public BiasLedger WithSetAside(ImmutableArray<Sighting> pass) =>
        (this with { Passes = [.. Passes, .. Parts(pass, misfit: true)] }).WithStationsOf(pass);

    private static IEnumerable<StationPass> Parts(ImmutableArray<Sighting> pass, bool misfit) =>
        pass.Where(seen => seen.Observation.Orbit is null)
            .GroupBy(seen => StationSetup.Of(seen.Receiver))
            .Select(own => new StationPass(
                own.Key,
                own.First().Transmitter?.Name ?? "",
                own.First().Observation.Time,
                own.Last().Observation.Time,
                misfit,
                []
            ));

    private BiasLedger WithStationsOf(ImmutableArray<Sighting> pass)
    {
        ImmutableArray<string> names = Stations;
        foreach (Sighting seen in pass.Where(seen => seen.Observation.Orbit is null))
        {
            names = names.Contains(seen.Receiver.Name) ? names : names.Add(seen.Receiver.Name);
            names = seen.Transmitter is not { } other || names.Contains(other.Name) ? names : names.Add(other.Name);
        }

        return names == Stations ? this : this with { Stations = names };
    }

    /// <summary>
    /// The sensitivity carried across the gap. An orbit that begins anew, or from a prior, owes nothing to any bias.
    /// </summary>
    private Matrix Predicted(ImmutableArray<BiasColumn> columns, PassUpdate update, LinearPass linear)
    {
        var predicted = new Matrix(columns.Length, linear.States);
        if (linear.Motion is not { } motion || update.Start.Epoch != Epoch)
        {
            return predicted;
        }

        // The filter may have added states of its own since.
        int shared = Math.Min(Sensitivity.Columns, motion.Columns);
        for (int old = 0; old < _columns.Length; old++)
        {
            int row = columns.IndexOf(_columns[old]);
            for (int state = 0; state < linear.States; state++)
            {
                predicted[row, state] = Matrix.Dot(motion.Row(state)[..shared], Sensitivity.Row(old)[..shared]);
            }
        }

        return predicted;
    }

    /// <summary>A column that is dropped is taken to have been corrected rightly.</summary>
    private BiasLedger Bounded()
    {
        int first = Math.Max(0, _columns.Length - MostColumns);
        BiasLedger bounded = Passes.Length <= MostPasses ? this : this with { Passes = Passes[^MostPasses..] };
        return first == 0
            ? bounded
            : bounded with
            {
                Sums = new(
                    _columns[first..],
                    Sums.Normal.Block(first, first, MostColumns, MostColumns),
                    _right[first..]
                ),
                Sensitivity = Sensitivity.Block(first, 0, MostColumns, Sensitivity.Columns),
            };
    }
}

/// <summary>How a pass enters a <see cref="BiasLedger"/>.</summary>
internal enum LedgerDetail
{
    /// <summary>It shares its biases with the station's other passes.</summary>
    Steady,

    /// <summary>It has biases of its own, so that a change can be dated.</summary>
    ByPass,

    /// <summary>
    /// The same for a <see cref="PredictedState.Stiff"/> prediction. Points that disagree with it alike show a bias,
    /// and are not edited away.
    /// </summary>
    Stiff,
}
