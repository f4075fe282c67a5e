using Google.Protobuf;

namespace Fusion.Pipeline;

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
        state = input.Mended.Count > 0 ? state.Without(input.Mended) : state;
        state = input
            .Corrections.Where(record => record.Rows > 0)
            .Aggregate(state, (findings, record) => findings.After(record));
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
            V1.Correction picking => new V1.RowCount { Rows = state.Count(picking.ToCorrection()) },
            V1.StandingQuery => new V1.Findings { RejectedObservations = state.RejectedObservations },
            _ => ToWire(Initial, state),
        };

    public ByteString Save(Findings state)
    {
        V1.Findings whole = ToWire(Initial, state);
        whole.Dismissed.AddRange(state.Dismissed);
        return whole.ToByteString();
    }

    public Findings Load(ByteString saved) => LoadChange(Initial, saved);

    public ByteString? SaveChange(Findings before, Findings after) =>
        after.Revision == before.Revision ? ToWire(before, after).ToByteString() : null;

    public Findings LoadChange(Findings before, ByteString change)
    {
        V1.Findings w = V1.Findings.Parser.ParseFrom(change);
        return new(
            before.Rejections.Newest(w.KeptRejections).AddRange(w.Rejections),
            before.Events.Newest(w.KeptEvents).AddRange(w.Events),
            w.RejectedObservations
        )
        {
            Dismissed = before.Dismissed.AddRange(w.Dismissed),
        };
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
