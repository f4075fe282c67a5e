using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>Stores the <see cref="EnvironmentHistory"/>, one to a cluster. Each node keeps a copy.</summary>
internal sealed class EnvironmentEntity(NodeSettings settings) : IEntity<EnvironmentHistory>
{
    public const string Name = "environment";

    /// <summary>Of each kind. It keeps an answer to a few megabytes.</summary>
    private const int AnalysesPerPage = 32;

    private const int UpdatesPerPage = 4;

    private readonly SpillFile? _spill = settings.NewSpillFile();

    public EnvironmentHistory Initial { get; } = new();

    /// <summary>Nothing in it is ever replaced, so a snapshot would only copy the journal.</summary>
    public int EventsPerSnapshot => int.MaxValue;

    public bool IsCommand(object message) => message is V1.EnvironmentEntry;

    public Task<Outcome<EnvironmentHistory>> StepAsync(
        EnvironmentHistory state,
        object command,
        CancellationToken cancel
    )
    {
        V1.EnvironmentEntry? news = NewsIn((V1.EnvironmentEntry)command, state);
        return Task.FromResult<Outcome<EnvironmentHistory>>(
            news is null ? new(state, new V1.Done()) : new(Apply(state, news), new V1.Done()) { Event = () => news }
        );
    }

    public Task<object> AnswerAsync(EnvironmentHistory state, object query, CancellationToken cancel)
    {
        var known = (V1.EnvironmentQuery)query;
        IEnumerable<KeptAnalysis> analyses = state.Analyses.Skip(known.KnownAnalyses).Take(AnalysesPerPage);
        return Task.FromResult<object>(
            new V1.EnvironmentPage
            {
                Entries = { analyses.Select(ToEntry), state.Updates.Skip(known.KnownUpdates).Take(UpdatesPerPage) },
                More =
                    state.Analyses.Count > known.KnownAnalyses + AnalysesPerPage
                    || state.Updates.Count > known.KnownUpdates + UpdatesPerPage,
            }
        );
    }

    public EnvironmentHistory Apply(EnvironmentHistory state, IMessage stored) =>
        state.With((V1.EnvironmentEntry)stored, _spill);

    public IMessage Snapshot(EnvironmentHistory state) =>
        new V1.EnvironmentPage { Entries = { state.Analyses.Select(ToEntry), state.Updates } };

    public EnvironmentHistory Restore(IMessage snapshot) =>
        ((V1.EnvironmentPage)snapshot).Entries.Aggregate(Initial, Apply);

    private static V1.EnvironmentEntry ToEntry(KeptAnalysis kept) =>
        new() { Cycle = kept.Cycle, Analysis = kept.Read().ToWire() };

    /// <summary>
    /// Null for a repeat. A table that is sent every day differs from the last in a few rows, and only those are kept.
    /// </summary>
    private static V1.EnvironmentEntry? NewsIn(V1.EnvironmentEntry entry, EnvironmentHistory state)
    {
        if (entry.Analysis is not null)
        {
            return entry.Cycle <= state.Analyses.LastOrDefault()?.Cycle ? null : entry;
        }

        V1.EnvironmentUpdate known = EnvironmentTables.Merge(state.Updates.Select(earlier => earlier.Update));
        V1.EnvironmentUpdate changed = entry.Update.Except(known);
        bool isRepeat = entry.Cycle <= state.Updates.LastOrDefault()?.Cycle || changed.CalculateSize() == 0;
        return isRepeat ? null : new() { Cycle = entry.Cycle, Update = changed };
    }
}
