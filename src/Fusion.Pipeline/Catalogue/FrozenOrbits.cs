namespace Fusion.Pipeline;

/// <summary>Reads the catalogue's orbits as they stood at the end of a cycle that is not yet followed.</summary>
internal static class FrozenOrbits
{
    /// <summary>The orbits in one message: about 0.5 MB.</summary>
    private const int OrbitsPerPage = 512;

    /// <summary>One shard's, in order of name.</summary>
    /// <param name="query">Its paging is filled in.</param>
    public static async Task<List<V1.TrackReport>> FrozenOrbitsAsync(
        this NodeContext node,
        int shard,
        V1.FrozenOrbitQuery query,
        CancellationToken cancel
    )
    {
        List<V1.TrackReport> reports = [];
        V1.ReportList page;
        do
        {
            var next = new V1.FrozenOrbitQuery(query)
            {
                After = reports.LastOrDefault()?.Object ?? "",
                Limit = OrbitsPerPage,
            };
            page = await node.AskShardAsync<V1.ReportList>(shard, next, cancel);
            reports.AddRange(page.Reports);
        } while (page.Reports.Count == OrbitsPerPage);

        return reports;
    }
}
