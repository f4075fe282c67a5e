using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// Numbers the corrections, and stores what was decided of each before any tracker is told. It takes them one at a
/// time, since each may rest on the last.
/// </summary>
internal sealed class CorrectionBook(NodeContext node) : IEntity<V1.CorrectionBook>
{
    public const string Name = "corrections";

    /// <summary>The newest are listed, and can be undone.</summary>
    private const int MostKept = 10_000;

    public V1.CorrectionBook Initial { get; } = new();

    public int EventsPerSnapshot => 24;

    public bool IsCommand(object message) => message is V1.CorrectionTurn;

    public async Task<Outcome<V1.CorrectionBook>> StepAsync(
        V1.CorrectionBook state,
        object command,
        CancellationToken cancel
    )
    {
        var turn = (V1.CorrectionTurn)command;
        V1.CorrectionRecord? last = state.Records.LastOrDefault();
        if (last is not null && (turn.Mark.Sequence, turn.Index).CompareTo((last.Cycle, last.Index)) <= 0)
        {
            // The shards have had all but the newest, and will drop them.
            V1.CorrectionRecord? decided = state.Records.FirstOrDefault(record =>
                record.Cycle == turn.Mark.Sequence && record.Index == turn.Index
            );
            return new(state, new V1.CorrectionOutcome { Record = decided, Moved = state.Moved });
        }

        V1.CorrectionOutcome outcome = await new CorrectionSurvey(node, state, turn, cancel).RunAsync();
        return new(Apply(state, outcome), outcome) { Event = () => outcome };
    }

    public Task<object> AnswerAsync(V1.CorrectionBook state, object query, CancellationToken cancel) =>
        Task.FromResult<object>(new V1.CorrectionBook { Records = { state.Records } });

    public V1.CorrectionBook Apply(V1.CorrectionBook state, IMessage stored)
    {
        var outcome = (V1.CorrectionOutcome)stored;
        V1.CorrectionRecord newest = outcome.Record;
        Correction correction = newest.Correction.ToCorrection();
        bool undoes = correction.Action == CorrectionAction.Undo && newest.Refusal.Length == 0;
        V1.CorrectionRecord? undone = undoes ? state.Records.First(record => record.Number == correction.Undone) : null;
        IEnumerable<V1.CorrectionRecord> earlier = state.Records.TakeLast(MostKept - 1).Select(Marked);
        return new() { Records = { earlier, newest }, Moved = outcome.Moved };

        // To undo an undo makes its correction stand again.
        V1.CorrectionRecord Marked(V1.CorrectionRecord record) =>
            ReferenceEquals(record, undone) ? new(record) { UndoneBy = newest.Number }
            : record.UndoneBy == undone?.Number ? new(record) { UndoneBy = 0 }
            : record;
    }

    public IMessage Snapshot(V1.CorrectionBook state) => state;

    public V1.CorrectionBook Restore(IMessage snapshot) => (V1.CorrectionBook)snapshot;
}
