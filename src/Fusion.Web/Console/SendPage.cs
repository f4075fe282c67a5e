using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>The way in for a file, and what has been rejected. <c>send.js</c> does the sending.</summary>
internal sealed class SendPage : IConsolePage
{
    public string Path => "/send";

    public string Title => "Send";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        Page<RejectionView> page = await CatalogueQueries.RejectionsAsync(
            request.Node,
            request.Paging,
            request["source"],
            request.Cancel
        );
        V1.Standing standing = await request.Node.StandingAsync(request.Cancel);
        Html rejections =
            page.Total > 0
                ? Html.Of($"{MendLinks.Rejections(page.Items)}{request.Pager(page.Total, "rejection")}")
                : EmptyState(
                    request["source"].Length > 0
                        ? "Nothing from such a source has been rejected."
                        : "Nothing has been rejected."
                );
        IEnumerable<Html> banner = standing.Awaited.Select(row =>
            Html.Of(
                $"<div class=\"panel\"><p class=\"banner watch\">Waiting: {row.ToRejection().ToString()}</p>"
                    + $"{MendLinks.Held(row)}</div>"
            )
        );
        const int mostMebibytes = WebSettings.MostBytes >> 20;
        return $"""
            {PageRequest.Head("Send a file", request.Search("source", "Rejections from", "a file's name"))}
            <div class="panel dropzone"><p><strong>Drop files anywhere on the console</strong>, or</p>
            <input id="files" type="file" multiple aria-label="Choose files to send">
            <label>Take element sets and ephemerides as<select id="orbits" data-own>
            <option value="priors">priors</option><option value="observations">observations</option></select></label>
            <p class="note">Observations, stations, orbits, hypotheses or corrections, in any format that Fusion reads,
            of up to {mostMebibytes} MiB each.</p></div>
            <div class="stack">{banner}</div>
            {Panel("Rejected input", "From every sender, newest first, as of the last closed cycle", rejections)}
            {TablesPanel(request.Node.Settings.Model)}
            """;
    }

    private static Html TablesPanel(V1.Model model)
    {
        Html facts = Facts(
            Fact("Space weather", Span([.. model.SpaceWeather.Select(day => day.Mjd)])),
            Fact("Earth orientation", Span([.. model.EarthOrientation.Select(day => day.Mjd)]))
        );
        return $"""
            <section class="panel" id="tables"><h3>Space weather and Earth orientation</h3>
            <p class="note">To renew them: <code>fusion send --space-weather FILE --eop FILE --url URL</code></p>
            {facts}</section>
            """;

        static string Span(int[] days) =>
            days.Length == 0 ? "none given" : $"{Show.Date(days.Min())} to {Show.Date(days.Max())}";
    }
}
