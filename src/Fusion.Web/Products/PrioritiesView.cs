using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>The coming passes, ranked for each station by what an observation would add.</summary>
internal sealed class PrioritiesView : IProductView
{
    public string Key => "next";

    public string Title => "What to look at next";

    public async Task<Html[]> ControlsAsync(PageRequest request) =>
        [await PassesView.StationChoiceAsync(request, "all"), PassesView.HoursChoice(request)];

    public async Task<Html> BodyAsync(PageRequest request)
    {
        FoundPasses found = await ProductQueries.PassesAsync(
            request.Node,
            PassesView.FilterOf(request),
            request.Cancel
        );
        RankedPass[] ranking = await ProductQueries.RankAsync(found, request.Cancel);
        if (ranking.Length == 0)
        {
            return EmptyState(found.Lack ?? "No pass in this span.");
        }

        Html table = Table(
            "Priorities",
            [
                ">Rank",
                "Station",
                "Object",
                "Why",
                "From (UTC)",
                ">Peak",
                ">Along-track σ",
                ">Custody saved",
                ">Information (nats)",
            ],
            request.Paging.Slice(ranking.OrderBy(ranked => ranked.Rank)).Items.Select(Row)
        );
        Html panel = Panel(
            "Each station's passes by rank",
            "First the objects about to be lost, the tentative, the manoeuvring and those in a conjunction",
            $"{table}{request.Pager(ranking.Length, "pass")}"
        );
        return $"{ProductsPage.Notices(found.Notices)}{panel}";

        Html[] Row(RankedPass ranked) =>
            [
                $"{ranked.Rank}",
                ranked.Pass.Station.Name,
                Links.To(Links.Live.Object(ranked.Pass.Target.Object), ranked.Pass.Target.Object),
                Badge(PassTables.Name(ranked.Priority).Replace('-', ' '), ToneOf(ranked.Priority)),
                PassesView.Link(ranked.Pass, found.Request),
                $"{ranked.Pass.PeakElevation / Constants.Degree:F0}°",
                Show.Length(ranked.AlongTrackSigma),
                $"{100 * ranked.CustodySaved:F0} %",
                $"{ranked.Information:F1}",
            ];
    }

    private static Tone ToneOf(PassPriority priority) =>
        priority switch
        {
            PassPriority.AboutToBeLost => Tone.Bad,
            < PassPriority.Routine => Tone.Watch,
            _ => Tone.Plain,
        };
}
