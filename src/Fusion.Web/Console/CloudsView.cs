using Fusion.Clouds;
using static Fusion.Web.Parts;

namespace Fusion.Web;

/// <summary>One cloud, by default the newest, with the fragments that it has handed over.</summary>
internal sealed class CloudsView : IView
{
    public string Path => "/clouds";

    public string Title => "Clouds";

    public async Task<Html> DrawAsync(Visit visit)
    {
        Cloud[] clouds =
        [
            .. (await visit.Node.CloudsAsync(visit.Cancel)).OrderByDescending(cloud => cloud.Origin.Time),
        ];
        if (Array.Find(clouds, cloud => visit["id"].Length == 0 || cloud.Origin.Parent == visit["id"]) is not { } shown)
        {
            return $"<h1>{Title}</h1>{Nothing(visit["id"].Length > 0 ? Html.Of($"There is no cloud “{visit["id"]}”. <a href=\"/clouds\">Show the clouds</a>.")
                : "There are no clouds. One opens when a breakup or a deployment is found in the untagged returns, or when an operator gives notice of one.")}";
        }

        CloudEstimate estimate = shown.At(shown.Time, visit.Node.Settings.CloudModel().Forces);
        Page<GabbardPoint> page = visit.Paging.Cut(CloudProducts.Gabbard(estimate).Where(point => point.Number > 0));
        Html handed =
            page.Total == 0
                ? Nothing("No fragment has been handed over yet.")
                : Html.Of(
                    $"""
            {Table("Fragments", ["Object", ">Period (min)", ">Perigee (km)", ">Apogee (km)"], page.Items.Select(point => new Html[]
            {
                Links.To(Links.Live.Object(shown.NameOf(point.Number)), shown.NameOf(point.Number)), $"{point.Period / 60:F2}", Show.Height(point.Perigee), Show.Height(point.Apogee),
            }))}{visit.Pager(page.Total, "fragment")}
            """
                );
        string parent = shown.Origin.Parent;
        Html head = Visit.Head(
            $"Cloud of {parent}",
            visit.Choice(
                "id",
                "Cloud",
                clouds.Select(cloud => (cloud.Origin.Parent, Show.Cut(cloud.Origin.Parent, 40))),
                parent
            )
        );
        return $"{head}{MethodPanels.Cloud(shown, estimate)}{Panel("Fragments that have been handed over", "", $"<p class=\"note\">Their parent is {Links.To(Links.Live.Object(parent), parent)}.</p>{handed}")}";
    }
}
