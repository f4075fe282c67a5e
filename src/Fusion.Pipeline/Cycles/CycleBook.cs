using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>Stores how far the log is worked through. A reader that starts again begins where this says.</summary>
internal sealed class CycleBook : IEntity<V1.CycleBook>
{
    public const string Name = "cycles";

    public V1.CycleBook Initial => new() { Mark = new(), Routing = new() };

    public int EventsPerSnapshot => 24;

    public static V1.CycleBook After(V1.CycleBook book, V1.CycleEntry entry) =>
        new()
        {
            Mark = entry.Closed.Mark,
            Offsets = { entry.Offsets },
            Routing = entry.Routing,
            Unfollowed = { book.Unfollowed.Where(closed => closed.Mark.Sequence > entry.FollowedCycle), entry.Closed },
        };

    public bool IsCommand(object message) => message is V1.CycleEntry;

    public Task<Outcome<V1.CycleBook>> StepAsync(V1.CycleBook state, object command, CancellationToken cancel)
    {
        var entry = (V1.CycleEntry)command;
        bool isRepeat = entry.Closed.Mark.Sequence <= state.Mark.Sequence;
        return Task.FromResult<Outcome<V1.CycleBook>>(
            isRepeat ? new(state, new V1.Done()) : new(After(state, entry), new V1.Done()) { Event = () => entry }
        );
    }

    public Task<object> AnswerAsync(V1.CycleBook state, object query, CancellationToken cancel) =>
        Task.FromResult<object>(state);

    public V1.CycleBook Apply(V1.CycleBook state, IMessage stored) => After(state, (V1.CycleEntry)stored);

    public IMessage Snapshot(V1.CycleBook state) => state;

    public V1.CycleBook Restore(IMessage snapshot) => (V1.CycleBook)snapshot;
}
