using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// What was refused, and what the steps announced, oldest first. A tracker's own events are in its report.
/// </summary>
/// <param name="RejectedObservations">Since the first cycle.</param>
internal sealed record Findings(
    ImmutableList<V1.Rejection> Rejections,
    ImmutableList<V1.ObjectEvent> Events,
    long RejectedObservations
)
{
    /// <summary>A service keeps this many of the newest of each. The count stays whole.</summary>
    private const int MostKept = 10_000;

    public Findings With(IEnumerable<V1.Rejection> refused, IEnumerable<V1.ObjectEvent> events)
    {
        V1.Rejection[] sorted =
        [
            .. refused
                .OrderBy(r => r.Source, StringComparer.Ordinal)
                .ThenBy(r => r.Line)
                .ThenBy(r => r.Reason, StringComparer.Ordinal),
        ];
        return new(
            Rejections.AddRange(sorted),
            Events.AddRange(events),
            RejectedObservations + sorted.Count(rejection => rejection.IsObservation)
        );
    }

    public Findings Trimmed() =>
        this with
        {
            Rejections = Rejections.Newest(MostKept),
            Events = Events.Newest(MostKept),
        };
}

/// <summary>
/// The last step of a cycle: it keeps the <see cref="Findings"/>, and gives those that are yet to be published.
/// </summary>
internal sealed class FindingsStep : IStep<Findings>
{
    public string Name => "findings";

    public Findings Initial { get; } = new([], [], 0);

    public async Task<(Findings State, V1.StageOutput Output)> AdvanceAsync(
        Findings state,
        V1.StageInput input,
        NodeContext node,
        CancellationToken cancel
    )
    {
        V1.TrackReport[] refusing = await node.Catalogue.ChangesAsync(
            input.Mark.Sequence,
            V1.ChangeQuery.Types.Part.Rejections,
            cancel
        );
        var output = new V1.StageOutput
        {
            Rejections = { input.Rejections, refusing.SelectMany(report => report.Rejections) },
            Events = { input.Events },
        };
        if (output.Rejections.Count + output.Events.Count + input.ReaderRejections.Count == 0)
        {
            return (state, output);
        }

        // The readers have published their own.
        Findings next = state.With(input.ReaderRejections.Concat(output.Rejections), output.Events);
        return (node.Settings.History is null ? next : next.Trimmed(), output);
    }

    public IMessage Answer(Findings state, object query) =>
        query switch
        {
            V1.CatalogueQuery search => CatalogueSearch.InFindings(search, state),
            V1.StandingQuery => new V1.Findings { RejectedObservations = state.RejectedObservations },
            _ => ToWire(Initial, state),
        };

    public ByteString Save(Findings state) => ToWire(Initial, state).ToByteString();

    public Findings Load(ByteString saved) => LoadChange(Initial, saved);

    public ByteString SaveChange(Findings before, Findings after) => ToWire(before, after).ToByteString();

    public Findings LoadChange(Findings before, ByteString change)
    {
        V1.Findings w = V1.Findings.Parser.ParseFrom(change);
        return new(
            before.Rejections.Newest(w.KeptRejections).AddRange(w.Rejections),
            before.Events.Newest(w.KeptEvents).AddRange(w.Events),
            w.RejectedObservations
        );
    }

    private static V1.Findings ToWire(Findings before, Findings after)
    {
        int rejections = after.Rejections.KeptFrom(before.Rejections);
        int events = after.Events.KeptFrom(before.Events);
        return new()
        {
            KeptRejections = rejections,
            Rejections = { after.Rejections.Skip(rejections) },
            KeptEvents = events,
            Events = { after.Events.Skip(events) },
            RejectedObservations = after.RejectedObservations,
        };
    }
}
