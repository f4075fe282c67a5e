using Fusion.Density;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// All that has changed the forces since the first cycle: the density analyses, and the updates that the log brought.
/// </summary>
internal sealed record EnvironmentHistory
{
    public ImmutableList<KeptAnalysis> Analyses { get; init; } = [];

    /// <summary>Each with only the days that it changed.</summary>
    public ImmutableList<V1.EnvironmentEntry> Updates { get; init; } = [];

    /// <param name="spill">Where analyses go. Null keeps them in memory.</param>
    public EnvironmentHistory With(V1.EnvironmentEntry entry, SpillFile? spill) =>
        entry.Analysis is { } analysis
            ? this with
            {
                Analyses = Analyses.Add(new(analysis, spill)),
            }
            : this with
            {
                Updates = Updates.Add(entry),
            };
}

/// <summary>
/// One analysis. A tracker may need it again after any length of time, so none is ever dropped. It lies in a temporary
/// file, and is in memory only while something uses it.
/// </summary>
internal sealed class KeptAnalysis
{
    private readonly WeakReference<DensityAnalysis> _inUse;
    private readonly Spilled? _spilled;

    /// <summary>Set if there is no file for it.</summary>
    private readonly DensityAnalysis? _held;

    public KeptAnalysis(V1.DensityAnalysis wire, SpillFile? spill)
    {
        DensityAnalysis analysis = wire.ToAnalysis();
        Cycle = analysis.Cycle;
        Time = analysis.Time;
        _inUse = new(analysis);
        _spilled = spill?.TryWrite(wire.ToByteArray());
        _held = _spilled is null ? analysis : null;
    }

    public long Cycle { get; }

    public Epoch Time { get; }

    /// <summary>The analyses in force once this one was made, while something uses them.</summary>
    public WeakReference<DensityHistory?> Window { get; } = new(null);

    public DensityAnalysis Read()
    {
        if (_inUse.TryGetTarget(out DensityAnalysis? analysis))
        {
            return analysis;
        }

        analysis = _held ?? V1.DensityAnalysis.Parser.ParseFrom(_spilled!.Read()).ToAnalysis();
        _inUse.SetTarget(analysis);
        return analysis;
    }
}
