using static Fusion.Web.Parts;

namespace Fusion.Web;

/// <summary>The way in for a file, and what has been rejected. <c>send.js</c> does the sending.</summary>
internal sealed class SendView : IView
{
    public string Path => "/send";

    public string Title => "Send";

    public async Task<Html> DrawAsync(Visit visit)
    {
        Page<RejectionView> page = await CatalogueRoutes.RejectionsAsync(
            visit.Node,
            visit.Paging,
            visit["source"],
            visit.Cancel
        );
        int waiting = (await visit.Node.StandingAsync(visit.Cancel)).Waiting;
        Html rejections =
            page.Total > 0
                ? Html.Of($"{Tables.Rejections(page.Items)}{visit.Pager(page.Total, "rejection")}")
                : Nothing(
                    visit["source"].Length > 0
                        ? "Nothing from such a source has been rejected."
                        : "Nothing has been rejected."
                );
        return $"""
            {Visit.Head("Send a file", visit.Search("source", "Rejections from", "a file's name"))}
            <div class="panel dropzone"><p><strong>Drop files anywhere on the console</strong>, or</p><input id="files" type="file" multiple aria-label="Choose files to send">
            <p class="note">Observations, stations, orbits or hypotheses, in any format that Fusion reads, of up to {WebSettings.MostBytes
                >> 20} MiB each.</p></div>
            <div>{(
                waiting == 0
                    ? null
                    : Html.Of(
                        $"<p class=\"banner watch\">Waiting for an unknown station: {Show.Count(waiting, "observation")}. Send the station, or they will be rejected.</p>"
                    )
            )}</div>
            {Panel("Rejected input", "From every sender, newest first, as of the last closed cycle", rejections)}
            """;
    }
}
