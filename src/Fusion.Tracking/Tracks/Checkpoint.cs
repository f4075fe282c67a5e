namespace Fusion.Tracking;

/// <summary>A filter between passes.</summary>
/// <param name="Misses">The number of passes in a row that were set aside whole.</param>
internal sealed record Checkpoint(Belief? Belief, TrackStatus Status, int Misses = 0)
{
    /// <summary>Without its hypotheses while they are in <see cref="_packed"/>.</summary>
    private readonly Belief? _belief = Belief;

    /// <summary>For each hypothesis: its model, its weight, its mean, and the lower triangle of its root.</summary>
    private readonly double[]? _packed;

    private Checkpoint(Checkpoint whole, Belief belief, double[]? packed)
        : this(belief, whole.Status, whole.Misses)
    {
        _packed = packed;
        Arc = whole.Arc;
        Anchors = whole.Anchors;
        Ledger = whole.Ledger;
    }

    /// <summary>Null while the object has no orbit.</summary>
    public Belief? Belief
    {
        get =>
            _packed is null
                ? _belief
                : _belief! with
                {
                    Hypotheses = Unpack(_packed, Chart.Biases + _belief.Biases.Length),
                };
        init
        {
            _belief = value;
            _packed = null;
        }
    }

    /// <summary>The arc over which drag is being measured, if any.</summary>
    public DragArc? Arc { get; init; }

    /// <summary>Null for a fast orbit, and just after a burn.</summary>
    public Anchors? Anchors { get; init; }

    /// <summary>What the passes so far say of their stations' biases. Null if nobody calibrates.</summary>
    public BiasLedger? Ledger { get; init; }

    /// <summary>
    /// The same for keeping: in half the memory and one array, and with its <see cref="Belief"/> built anew at each
    /// asking. Checkpoints are most of what a catalogue holds.
    /// </summary>
    public Checkpoint Packed()
    {
        if (_packed is not null || _belief is null)
        {
            return this;
        }

        int size = Chart.Biases + _belief.Biases.Length;
        double[] packed = new double[_belief.Hypotheses.Length * Length(size)];
        Span<double> rest = packed;
        foreach (var (model, weight, state) in _belief.Hypotheses)
        {
            Put(ref rest, [model, weight]);
            Put(ref rest, state.Mean);
            for (int i = 0; i < size; i++)
            {
                Put(ref rest, state.Root.Row(i)[..(i + 1)]);
            }
        }

        return new(this, _belief with { Hypotheses = [] }, packed);

        static void Put(ref Span<double> rest, scoped ReadOnlySpan<double> values)
        {
            values.CopyTo(rest);
            rest = rest[values.Length..];
        }
    }

    /// <summary>The same for working with.</summary>
    internal Checkpoint Unpacked() => _packed is null ? this : this with { Belief = Belief };

    private static int Length(int size) => 2 + size + size * (size + 1) / 2;

    private static ImmutableArray<Hypothesis> Unpack(ReadOnlySpan<double> packed, int size)
    {
        var hypotheses = ImmutableArray.CreateBuilder<Hypothesis>(packed.Length / Length(size));
        for (; !packed.IsEmpty; packed = packed[Length(size)..])
        {
            var root = new Matrix(size, size);
            for (int i = 0; i < size; i++)
            {
                packed.Slice(2 + size + i * (i + 1) / 2, i + 1).CopyTo(root.Row(i));
            }

            hypotheses.Add(new((int)packed[0], packed[1], new(packed.Slice(2, size).ToArray(), root)));
        }

        return hypotheses.MoveToImmutable();
    }
}
