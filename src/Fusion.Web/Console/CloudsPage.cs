using Fusion.Clouds;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>
/// One cloud, by default the newest, with where to look for it and the fragments that it has handed over.
/// </summary>
internal sealed class CloudsPage : IConsolePage
{
    public string Path => "/clouds";

    public string Title => "Clouds";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        string wanted = request["id"];
        Cloud[] clouds =
        [
            .. (await request.Node.CloudsAsync(request.Cancel)).OrderByDescending(cloud => cloud.Origin.Time),
        ];
        if (Array.Find(clouds, cloud => wanted.Length == 0 || cloud.Origin.Parent == wanted) is not { } shown)
        {
            Html why =
                wanted.Length > 0
                    ? Html.Of($"There is no cloud “{wanted}”. <a href=\"/clouds\">Show the clouds</a>.")
                    : "There are no clouds. One opens when a breakup or a deployment is found in the untagged "
                        + "returns, or when an operator gives notice of one.";
            return $"<h1>{Title}</h1>{EmptyState(why)}";
        }

        ForceModel forces = request.Node.Settings.CloudModel().Forces;
        CloudEstimate estimate = shown.At(shown.Time, forces);
        Html outlook = await OutlookAsync(request, shown, estimate, forces);
        string parent = shown.Origin.Parent;
        Html head = PageRequest.Head(
            $"Cloud of {parent}",
            request.Choice(
                "id",
                "Cloud",
                clouds.Select(cloud => (cloud.Origin.Parent, Show.Cut(cloud.Origin.Parent, 40))),
                parent
            )
        );
        Html note = $"<p class=\"note\">Their parent is {Links.To(Links.Live.Object(parent), parent)}.</p>";
        Html fragments = Panel(
            "Fragments that have been handed over",
            "",
            $"{note}{Fragments(request, shown, estimate)}"
        );
        return $"{head}{MethodPanels.Cloud(shown, estimate)}{outlook}{fragments}";
    }

    private static async Task<Html> OutlookAsync(
        PageRequest request,
        Cloud cloud,
        CloudEstimate estimate,
        ForceModel forces
    )
    {
        Station[] stations = await ProductQueries.StationsAsync(request.Node, request.Cancel);
        CatalogueView catalogue = await CatalogueView.OfAsync(request.Node, request.Cancel);
        CloudOutlook outlook = await catalogue.RunAsync(() =>
            CloudOutlook.Of(cloud, estimate, stations, catalogue.Objects, forces, catalogue.Model)
        );
        return ProductPanels.Outlook(estimate, outlook, Links.Live);
    }

    private static Html Fragments(PageRequest request, Cloud cloud, CloudEstimate estimate)
    {
        Page<GabbardPoint> page = request.Paging.Slice(
            CloudProducts.Gabbard(estimate).Where(point => point.Number > 0)
        );
        if (page.Total == 0)
        {
            return EmptyState("No fragment has been handed over yet.");
        }

        Html table = Table(
            "Fragments",
            ["Object", ">Period (min)", ">Perigee (km)", ">Apogee (km)"],
            page.Items.Select(Row)
        );
        return $"{table}{request.Pager(page.Total, "fragment")}";

        Html[] Row(GabbardPoint point)
        {
            string name = cloud.NameOf(point.Number);
            return
            [
                Links.To(Links.Live.Object(name), name),
                $"{point.Period / 60:F2}",
                Show.Height(point.Perigee),
                Show.Height(point.Apogee),
            ];
        }
    }
}
