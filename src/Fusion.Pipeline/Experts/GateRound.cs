using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// Takes a cycle's magnitudes from the trackers to the gating actors. It runs after the last step of the cycle, while
/// the readers wait, so each tracker holds just the log up to the mark, however that was batched and however often the
/// round is repeated.
/// </summary>
internal static class GateRound
{
    /// <summary>
    /// A tracker's newest state serves for magnitudes within this many seconds. For older ones it is asked for a
    /// smoothed state.
    /// </summary>
    private const double Reach = 2 * 3600;

    /// <summary>All that an object's gating actor keeps. An object with no photometry has no verdicts.</summary>
    public static Task<V1.Modes> ModesAsync(this Node node, string name, CancellationToken cancel) =>
        node.Entities.AskGate(new V1.GateQuery { Object = name, Whole = true }, cancel);

    internal static Task<V1.Modes> AskGate(this Entities entities, IMessage question, CancellationToken cancel) =>
        Entities.AskUntilAnswered<V1.Modes>(entities.Gates, question, cancel);

    /// <returns>The changes that the gates announce, in the order of the reports.</returns>
    internal static async Task<List<V1.ObjectEvent>> RunAsync(
        CycleWork work,
        IEnumerable<V1.TrackReport> reports,
        Entities entities,
        CancellationToken cancel
    )
    {
        var digest = new Lazy<ByteString>(work.Hypotheses.Digest);
        List<V1.Modes> updates = [];
        await foreach (
            V1.Modes modes in ResultExport.InOrder(
                reports
                    .Where(report => report.HasMagnitudes)
                    .Select(report => TakeAsync(report.Object, work, digest.Value, entities, cancel))
            )
        )
        {
            updates.AddRange(modes.Cycle == work.Mark.Sequence ? [modes] : []);
        }

        List<V1.ObjectEvent> events =
        [
            .. updates.SelectMany(modes =>
                modes.Changes.Select(change => new V1.ObjectEvent { Object = modes.Object, Event = change })
            ),
        ];
        await entities.Publisher.PublishAsync(
            updates
                .Select(modes => Publications.Of("modes", modes.Object, modes, modes.Cycle))
                .Concat(events.Select(announced => Publications.Of(announced, work.Mark.Sequence))),
            cancel
        );
        return events;
    }

    /// <summary>Magnitudes wait in the tracker until it has an orbit.</summary>
    private static async Task<V1.Modes> TakeAsync(
        string name,
        CycleWork work,
        ByteString digest,
        Entities entities,
        CancellationToken cancel
    )
    {
        V1.Modes standing = await entities.AskGate(new V1.GateQuery { Object = name }, cancel);
        if (standing.Cycle >= work.Mark.Sequence)
        {
            return standing;
        }

        ObjectResult tracked = await entities.QueryAsync(name, [], cancel);
        Sighting[][] passes =
        [
            .. tracked
                .Track.Passes.Where(pass =>
                    !pass.Residuals.Any(residual => residual.Reason is SetAsideReason.BadPass or SetAsideReason.Decayed)
                )
                .Select(pass =>
                    pass.Sightings.Where(seen => seen.Cycle > standing.Cycle && seen.Observation.Magnitude is not null)
                        .ToArray()
                )
                .Where(pass => pass.Length > 0),
        ];
        if (passes.Length == 0 || tracked.States is not [var newest])
        {
            return standing;
        }

        Epoch[] distant =
        [
            .. passes.Select(pass => pass[0].Time).Where(time => Math.Abs(newest.State.Epoch - time) > Reach),
        ];
        ImmutableArray<OrbitEstimate> anchors =
            distant.Length == 0 ? [newest] : [newest, .. (await entities.QueryAsync(name, distant, cancel)).States];
        return await entities.AskGate(
            new V1.GateBatch
            {
                Object = name,
                Cycle = work.Mark.Sequence,
                Sightings = passes.SelectMany(pass => pass).ToWire(),
                Anchors = { anchors.Select(orbit => orbit.State.ToWire()) },
                Hypotheses = standing.ListDigest == digest ? null : work.Hypotheses,
            },
            cancel
        );
    }
}
