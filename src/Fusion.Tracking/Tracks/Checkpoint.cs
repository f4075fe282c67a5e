using System.Diagnostics.CodeAnalysis;

namespace Fusion.Tracking;

/// <summary>A filter between passes.</summary>
/// <param name="Misses">The number of passes in a row that were set aside whole.</param>
internal sealed record Checkpoint(Belief? Belief, TrackStatus Status, int Misses = 0)
{
    /// <summary>Without its hypotheses while it is packed.</summary>
    private readonly Belief? _belief = Belief;

    /// <summary>It outlasts unpacking, so a head that becomes the next pass's checkpoint is not packed twice.</summary>
    private readonly PackedHypotheses? _packed;

    private Checkpoint(Checkpoint whole, Belief belief, PackedHypotheses? packed)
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
        get => IsPacked ? _belief with { Hypotheses = _packed.Unpack() } : _belief;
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

    [MemberNotNullWhen(true, nameof(_belief), nameof(_packed))]
    private bool IsPacked => _packed is not null && _belief is { Hypotheses: [] };

    /// <summary>
    /// The same for keeping: in a fifth of the memory, and with its <see cref="Belief"/> built anew at each asking.
    /// Checkpoints are most of what a catalogue holds.
    /// </summary>
    public Checkpoint Packed() =>
        !IsPacked && _belief is not null && (_packed ?? PackedHypotheses.Of(_belief.Hypotheses)) is { } packed
            ? new(this, _belief with { Hypotheses = [] }, packed)
            : this;

    /// <summary>The same for working with.</summary>
    internal Checkpoint Unpacked() => IsPacked ? new(this, Belief!, _packed) : this;
}
