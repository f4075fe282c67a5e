using System.Runtime.InteropServices;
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

    public static V1.BiasSums ToWire(this BiasSums sums)
    {
        var wire = new V1.BiasSums();
        wire.Right.AddRange(sums.Right);
        wire.Normal.AddRange(ImmutableCollectionsMarshal.AsArray(Triangle.Pack(sums.Normal)));
        foreach (BiasColumn column in sums.Columns)
        {
            wire.Stations.Add(column.Setup.Station);
            wire.Fingerprints.Add(column.Setup.Fingerprint);
            wire.Kinds.Add((V1.BiasKind)column.Kind);
            wire.SinceTaiNs.Add(column.Since.TaiNanoseconds);
            wire.Applied.Add(column.Applied);
        }

        return wire;
    }

    public static BiasSums ToSums(this V1.BiasSums w) =>
        new([.. Enumerable.Range(0, w.Kinds.Count).Select(w.Column)], Triangle.Unpack(w.Normal), [.. w.Right]);

    public static double[] ToNumbers(this ImmutableArray<BiasTally> tallies)
    {
        double[] numbers = new double[NumbersPerTally * tallies.Length];
        for (int i = 0; i < tallies.Length; i++)
        {
            var (kind, score, information, squares, freedom) = tallies[i];
            ReadOnlySpan<double> own = [(int)kind, score, information, squares, freedom];
            own.CopyTo(numbers.AsSpan(NumbersPerTally * i));
        }

        return numbers;
    }

    public static ImmutableArray<BiasTally> ToTallies(this IReadOnlyList<double> x)
    {
        var tallies = ImmutableArray.CreateBuilder<BiasTally>(x.Count / NumbersPerTally);
        for (int i = 0; i < x.Count; i += NumbersPerTally)
        {
            tallies.Add(new((BiasKind)x[i], x[i + 1], x[i + 2], x[i + 3], x[i + 4]));
        }

        return tallies.DrainToImmutable();
    }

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
