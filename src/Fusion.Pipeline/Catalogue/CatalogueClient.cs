using System.Runtime.CompilerServices;
using Part = Fusion.V1.ChangeQuery.Types.Part;

namespace Fusion.Pipeline;

/// <summary>
/// The catalogue's shards as one. A question goes to all of them, and their answers are merged in order of name.
/// </summary>
internal sealed class CatalogueClient(NodeContext node)
{
    /// <summary>A walk through the catalogue holds this many entries of each shard at a time.</summary>
    private const int EntriesPerPage = 256;

    public Task<T[]> AskAllAsync<T>(object query, CancellationToken cancel) =>
        Task.WhenAll(
            Enumerable.Range(0, EntityIds.Shards).Select(shard => node.AskShardAsync<T>(shard, query, cancel))
        );

    /// <summary>
    /// Completes once every batch is durable and its results are published. All are of one sender and one cycle.
    /// </summary>
    /// <param name="followedCycle">Every step has finished this cycle.</param>
    public Task DeliverAsync(IEnumerable<V1.TrackerBatch> batches, long followedCycle, CancellationToken cancel) =>
        Task.WhenAll(
            batches
                .GroupBy(batch => EntityIds.ShardOf(batch.Object))
                .Select(shard =>
                {
                    V1.TrackerBatch first = shard.First();
                    var batch = new V1.ShardBatch
                    {
                        Sender = first.Sender,
                        Cycle = first.Cycle,
                        Batches = { shard },
                        FollowedCycle = followedCycle,
                    };
                    return node.AskShardAsync<V1.Done>(shard.Key, batch, cancel);
                })
        );

    public async Task<TrackerAnswer> TrackAsync(string name, CancellationToken cancel) =>
        TrackerAnswer.From(
            await node.AskShardAsync<object>(EntityIds.ShardOf(name), new V1.TrackQuery { Object = name }, cancel)
        );

    /// <summary>One part of the last report of each object that changed in a closed cycle.</summary>
    public Task<V1.TrackReport[]> ChangesAsync(long cycle, Part part, CancellationToken cancel) =>
        ReportsAsync(new V1.ChangeQuery { Cycle = cycle, Part = part }, cancel);

    /// <summary>Each object that has one of some designators, or is named by it.</summary>
    public async Task<(string Object, string Designator)[]> HoldersAsync(
        IEnumerable<string> designators,
        CancellationToken cancel
    )
    {
        V1.TrackReport[] holders = await ReportsAsync(new V1.DesignatorQuery { Designators = { designators } }, cancel);
        return [.. holders.Select(report => (report.Object, report.Designator))];
    }

    /// <summary>Every entry, a page of each shard at a time.</summary>
    public async IAsyncEnumerable<V1.CatalogueEntry> EntriesAsync([EnumeratorCancellation] CancellationToken cancel)
    {
        var next = new PriorityQueue<(int Shard, V1.EntryPage Page, int Index), string>(StringComparer.Ordinal);
        foreach (var (shard, page) in (await AskAllAsync<V1.EntryPage>(PageAfter(""), cancel)).Index())
        {
            Enqueue(shard, page, 0);
        }

        while (next.TryDequeue(out var place, out string? name))
        {
            yield return place.Page.Entries[place.Index];
            if (place.Index + 1 < EntriesPerPage)
            {
                Enqueue(place.Shard, place.Page, place.Index + 1);
            }
            else
            {
                Enqueue(place.Shard, await node.AskShardAsync<V1.EntryPage>(place.Shard, PageAfter(name), cancel), 0);
            }
        }

        void Enqueue(int shard, V1.EntryPage page, int index)
        {
            if (index < page.Entries.Count)
            {
                next.Enqueue((shard, page, index), page.Entries[index].Report.Object);
            }
        }
    }

    private static V1.EntryQuery PageAfter(string name) => new() { After = name, Limit = EntriesPerPage };

    private async Task<V1.TrackReport[]> ReportsAsync(object query, CancellationToken cancel)
    {
        V1.ReportList[] answers = await AskAllAsync<V1.ReportList>(query, cancel);
        return
        [
            .. answers.SelectMany(answer => answer.Reports).OrderBy(report => report.Object, StringComparer.Ordinal),
        ];
    }
}
