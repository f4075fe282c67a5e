using Fusion.Estimation;

namespace Fusion.Pipeline;

/// <summary>Between a tracker's evidence of biases and its stored form. Both ways are exact.</summary>
internal static class LedgerWire
{
    private const int NumbersPerTally = 5;

    public static V1.BiasLedger ToWire(this BiasLedger ledger)
    {
        V1.BiasLedger wire = ledger.ToReport();
        wire.Sensitivity.AddRange(ledger.Sensitivity.Values);
        return wire;
    }

    /// <summary>Without what only the tracker itself needs.</summary>
    public static V1.BiasLedger ToReport(this BiasLedger ledger) =>
        new()
        {
            EpochTaiNs = ledger.Epoch.TaiNanoseconds,
            Sums = ledger.Sums.ToWire(),
            Passes = { ledger.Passes.Select(ToWire) },
            Stations = { ledger.Stations },
        };

    public static BiasLedger ToLedger(this V1.BiasLedger w)
    {
        int rows = w.Sums.Kinds.Count;
        return new(
            new(w.EpochTaiNs),
            w.Sums.ToSums(),
            new(rows, w.Sensitivity.Count / Math.Max(1, rows), [.. w.Sensitivity]),
            [.. w.Passes.Select(ToPass)],
            [.. w.Stations]
        );
    }

    public static V1.BiasSums ToWire(this BiasSums sums) =>
        new()
        {
            Stations = { sums.Columns.Select(column => column.Setup.Station) },
            Fingerprints = { sums.Columns.Select(column => column.Setup.Fingerprint) },
            Kinds = { sums.Columns.Select(column => (V1.BiasKind)column.Kind) },
            SinceTaiNs = { sums.Columns.Select(column => column.Since.TaiNanoseconds) },
            Applied = { sums.Columns.Select(column => column.Applied) },
            Right = { sums.Right },
            Normal = { Triangle.Pack(sums.Normal) },
        };

    public static BiasSums ToSums(this V1.BiasSums w) =>
        new([.. Enumerable.Range(0, w.Kinds.Count).Select(w.Column)], Triangle.Unpack(w.Normal), [.. w.Right]);

    public static IEnumerable<double> ToNumbers(this IEnumerable<BiasTally> tallies) =>
        tallies.SelectMany(t => new[] { (int)t.Kind, t.Score, t.Information, t.Squares, t.Freedom });

    public static ImmutableArray<BiasTally> ToTallies(this IEnumerable<double> numbers) =>
        [.. numbers.Chunk(NumbersPerTally).Select(x => new BiasTally((BiasKind)x[0], x[1], x[2], x[3], x[4]))];

    private static BiasColumn Column(this V1.BiasSums w, int i) =>
        new(new(w.Stations[i], w.Fingerprints[i]), (BiasKind)w.Kinds[i], new(w.SinceTaiNs[i]), w.Applied[i]);

    private static V1.StationPass ToWire(StationPass pass) =>
        new()
        {
            Station = pass.Setup.Station,
            Fingerprint = pass.Setup.Fingerprint,
            Transmitter = pass.Transmitter,
            StartTaiNs = pass.Start.TaiNanoseconds,
            EndTaiNs = pass.End.TaiNanoseconds,
            Misfit = pass.Misfit,
            Tallies = { pass.Tallies.ToNumbers() },
        };

    private static StationPass ToPass(V1.StationPass w) =>
        new(
            new(w.Station, w.Fingerprint),
            w.Transmitter,
            new(w.StartTaiNs),
            new(w.EndTaiNs),
            w.Misfit,
            w.Tallies.ToTallies()
        );
}
