using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Fusion.Tracking;

/// <summary>
/// A belief's hypotheses in little memory. Packing loses nothing, so no result depends on when it is done. What makes
/// it small is <see cref="Trimmed"/>, which the filter applies after every pass.
/// </summary>
internal sealed class PackedHypotheses
{
    private const int ThrustAxes = Chart.Biases - Chart.Thrust;

    /// <summary>Those of the rows of thrust, in a lower triangle.</summary>
    private const int ThrustEntries = (Chart.Biases * (Chart.Biases + 1) - Chart.Thrust * (Chart.Thrust + 1)) / 2;

    /// <summary>A thrust whose sigma is under this, in m/s², is one that its noise model does not allow.</summary>
    private const double NoThrust = 10 * Belief.Exact;

    private readonly (int Model, bool Coasts, double Weight)[] _labels;
    private readonly double[] _means;

    /// <summary>The lower triangles, row by row. One that coasts has no rows of thrust.</summary>
    private readonly float[] _roots;

    private PackedHypotheses(ImmutableArray<Hypothesis> hypotheses)
    {
        int size = hypotheses[0].State.Size;
        _labels = [.. hypotheses.Select(h => (h.Model, Coasts(h.State), h.Weight))];
        _means = new double[size * _labels.Length];
        _roots = new float[_labels.Sum(label => size * (size + 1) / 2 - (label.Coasts ? ThrustEntries : 0))];
        int next = 0;
        for (int k = 0; k < _labels.Length; k++)
        {
            Gaussian state = hypotheses[k].State;
            state.Mean.CopyTo(_means, k * size);
            for (int row = 0; row < size; row++)
            {
                foreach (double entry in IsKept(row, _labels[k].Coasts) ? state.Root.Row(row)[..(row + 1)] : [])
                {
                    _roots[next++] = (float)entry;
                }
            }
        }
    }

    /// <summary>Null if packing would change them, as it would a prior's.</summary>
    public static PackedHypotheses? Of(ImmutableArray<Hypothesis> hypotheses) =>
        hypotheses.All(h => IsSingle(h.State.Root.Values)) ? new(hypotheses) : null;

    /// <summary>The state as <see cref="Trim"/> would leave it.</summary>
    public static Gaussian Trimmed(Gaussian state)
    {
        if (IsSingle(state.Root.Values))
        {
            return state;
        }

        var trimmed = new Gaussian([.. state.Mean], state.Root.Copy());
        Trim(trimmed);
        return trimmed;
    }

    /// <summary>
    /// Rounds a state's root to single precision, which moves no sigma by 10⁻⁷ of itself. A thrust that is known to be
    /// zero also loses the rounding errors that tie it to the orbit.
    /// </summary>
    public static void Trim(Gaussian state)
    {
        bool coasts = true;
        for (int row = Chart.Thrust; row < Chart.Biases; row++)
        {
            coasts = coasts && state.Sigma(row) < NoThrust;
        }

        if (coasts)
        {
            state.Mean.AsSpan(Chart.Thrust, ThrustAxes).Clear();
            EndThrust(state.Root);
        }

        RoundToSingle(state.Root.Values);
    }

    public ImmutableArray<Hypothesis> Unpack()
    {
        int size = _means.Length / _labels.Length;
        var hypotheses = ImmutableArray.CreateBuilder<Hypothesis>(_labels.Length);
        int next = 0;
        foreach (var (model, coasts, weight) in _labels)
        {
            var root = new Matrix(size, size);
            for (int row = 0; row < size; row++)
            {
                foreach (ref double entry in IsKept(row, coasts) ? root.Row(row)[..(row + 1)] : [])
                {
                    entry = _roots[next++];
                }
            }

            if (coasts)
            {
                EndThrust(root);
            }

            hypotheses.Add(new(model, weight, new(_means.AsSpan(hypotheses.Count * size, size).ToArray(), root)));
        }

        return hypotheses.MoveToImmutable();
    }

    private static bool IsKept(int row, bool coasts) => !coasts || row is < Chart.Thrust or >= Chart.Biases;

    private static void EndThrust(Matrix root)
    {
        for (int row = Chart.Thrust; row < Chart.Biases; row++)
        {
            root.Row(row).Clear();
            root[row, row] = (float)Belief.Exact;
        }
    }

    /// <summary>Whether its rows of thrust are as <see cref="EndThrust"/> leaves them.</summary>
    private static bool Coasts(Gaussian state)
    {
        for (int row = Chart.Thrust; row < Chart.Biases; row++)
        {
            if (state.Root[row, row] != (float)Belief.Exact || state.Root.Row(row)[..row].ContainsAnyExcept(0.0))
            {
                return false;
            }
        }

        return true;
    }

    private static Vector128<double> ToSingle(Vector128<double> pair) =>
        Vector128.WidenLower(Vector128.Narrow(pair, pair));

    /// <summary>In pairs, since one number at a time each conversion waits for the last.</summary>
    private static void RoundToSingle(Span<double> values)
    {
        foreach (ref Vector128<double> pair in MemoryMarshal.Cast<double, Vector128<double>>(values))
        {
            pair = ToSingle(pair);
        }

        values[^1] = (float)values[^1];
    }

    private static bool IsSingle(ReadOnlySpan<double> values)
    {
        foreach (Vector128<double> pair in MemoryMarshal.Cast<double, Vector128<double>>(values))
        {
            if (ToSingle(pair) != pair)
            {
                return false;
            }
        }

        return (float)values[^1] == values[^1];
    }
}
