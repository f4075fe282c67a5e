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
            TopicId = book.TopicId,
            Generations = { book.Generations },
        };

    public static V1.LogPlace PlaceOf(V1.CycleBook book) =>
        new()
        {
            Mark = book.Mark,
            Offsets = { book.Offsets },
            TopicId = book.TopicId,
            Generations = { book.Generations },
            OffsetsFollowNoMark = book.OffsetsFollowNoMark,
        };

    public bool IsCommand(object message) => message is V1.CycleEntry or V1.LogAdoption;

    public Task<Outcome<V1.CycleBook>> StepAsync(V1.CycleBook state, object command, CancellationToken cancel) =>
        Task.FromResult(
            command is V1.LogAdoption adoption ? Adopt(state, adoption) : Close(state, (V1.CycleEntry)command)
        );

    public Task<object> AnswerAsync(V1.CycleBook state, object query, CancellationToken cancel) =>
        Task.FromResult<object>(state);

    public V1.CycleBook Apply(V1.CycleBook state, IMessage stored) =>
        stored is V1.LogAdoption adoption ? At(state, adoption.Place) : After(state, (V1.CycleEntry)stored);

    public IMessage Snapshot(V1.CycleBook state) => state;

    public V1.CycleBook Restore(IMessage snapshot) => (V1.CycleBook)snapshot;

    private static Outcome<V1.CycleBook> Close(V1.CycleBook book, V1.CycleEntry entry)
    {
        bool isRepeat = entry.Closed.Mark.Sequence <= book.Mark.Sequence;
        return isRepeat ? new(book, new V1.Done()) : new(After(book, entry), new V1.Done()) { Event = () => entry };
    }

    private static Outcome<V1.CycleBook> Adopt(V1.CycleBook book, V1.LogAdoption adoption)
    {
        if (adoption.Place.Mark.Sequence != book.Mark.Sequence)
        {
            return new(book, book);
        }

        V1.CycleBook moved = At(book, adoption.Place);
        return new(moved, moved) { Event = () => adoption };
    }

    private static V1.CycleBook At(V1.CycleBook book, V1.LogPlace place) =>
        new()
        {
            Mark = book.Mark,
            Routing = book.Routing,
            Unfollowed = { book.Unfollowed },
            Offsets = { place.Offsets },
            TopicId = place.TopicId,
            Generations = { place.Generations },
            OffsetsFollowNoMark = place.OffsetsFollowNoMark,
        };
}
