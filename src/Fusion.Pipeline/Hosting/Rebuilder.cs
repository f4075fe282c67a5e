namespace Fusion.Pipeline;

/// <summary>What a rebuild found in the log.</summary>
/// <param name="LogIsWhole">
/// False if the log's oldest records have gone, and with them perhaps some of the object's.
/// </param>
internal sealed record Rebuilt(string Object, int Priors, int Observations, bool LogIsWhole);

/// <summary>
/// Makes a damaged tracker again. Its priors and observations are copied to the log's end, behind a message that starts
/// it from nothing. So a replay of the log gives the same object.
/// </summary>
internal static class Rebuilder
{
    /// <exception cref="InputException">The object is unknown, or is not damaged.</exception>
    public static async Task<Rebuilt> RebuildAsync(this Service service, string name, CancellationToken cancel)
    {
        Node node = service.Node;
        name = await node.ObjectNamedAsync(name, cancel);
        if ((await node.Context.Catalogue.TrackAsync(name, cancel)).Damage.Length == 0)
        {
            throw new InputException(name, "no object of this name has a damaged track");
        }

        List<V1.LogMessage> found = await FindAsync(service, name, cancel);
        await service.AppendAsync([new() { Rebuild = new() { Object = name } }, .. found], "rebuild", cancel);

        // Some may have come between the search and the new start.
        await service.AppendAsync((await FindAsync(service, name, cancel)).Except(found), "rebuild", cancel);
        await service.SettleAsync(cancel);
        int priors = found.Count(message => message.Prior is not null);
        return new(name, priors, found.Count - priors, !new LogMerge(service.Log, null).Trimmed);
    }

    /// <summary>
    /// The object's messages, each once and under its name. An untagged point is known by its track's name.
    /// </summary>
    private static async Task<List<V1.LogMessage>> FindAsync(Service service, string name, CancellationToken cancel)
    {
        V1.Standing standing = await service.Node.StandingAsync(cancel);
        V1.AssociationAnswer associated = await service.Node.AskStepAsync<AssociationStep, V1.AssociationAnswer>(
            cancel
        );
        HashSet<string> names =
        [
            name,
            .. standing.Designators.Where(used => used.Value == name).Select(used => used.Key),
        ];
        ILookup<string, Epoch> passes = associated
            .Outcomes.Where(outcome => outcome.Object == name)
            .ToLookup(outcome => outcome.Track, outcome => outcome.Start.ToEpoch());

        IAsyncEnumerable<V1.LogMessage> log = new LogMerge(service.Log, service.Settings.Ahead).ReadAsync(
            follow: false,
            cancel
        );
        return await log.Where(IsOfObject).Select(Named).Distinct().ToListAsync(cancel);

        bool IsOfObject(V1.LogMessage message) =>
            names.Contains(message.Prior?.Object ?? message.Observation?.Object ?? "")
            || (message.Observation is { Object: "" } seen && WasAssociated(seen));

        bool WasAssociated(V1.Observation seen) =>
            passes[seen.Track].Any(start => seen.Time.ToEpoch() - start is >= 0 and <= Passes.LongestSpan);

        V1.LogMessage Named(V1.LogMessage message)
        {
            message.Prior?.Object = name;
            message.Observation?.Object = name;
            return message;
        }
    }
}
