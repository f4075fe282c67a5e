namespace Fusion.Web;

/// <summary>The objects that may re-enter soon, with the ground track of one.</summary>
internal sealed class ReentriesView : IProductView
{
    public string Key => "reentry";

    public string Title => "Re-entries";

    public Task<Html[]> ControlsAsync(PageRequest request) =>
        Task.FromResult<Html[]>([
            request.Choice("days", "Within", [("7", "a week"), ("", "30 days"), ("90", "90 days"), ("365", "a year")]),
        ]);

    public async Task<Html> BodyAsync(PageRequest request)
    {
        double days = request.Number("days") ?? ProductQueries.DefaultReentryDays;
        Reentry[] reentries = await ProductQueries.ReentriesAsync(request.Node, "", days, request.Cancel);
        if (reentries.Length == 0)
        {
            return Components.EmptyState($"No object has a 5 % chance of re-entering within {days:G4} days.");
        }

        Reentry shown = Array.Find(reentries, reentry => reentry.Target.Object == request["id"]) ?? reentries[0];
        Html table = ProductPanels.Reentries(request.Paging.Slice(reentries).Items, name =>
            Links.To(request.With(("id", name)), name)
        );
        Html list = Components.Panel(
            "Re-entries, the soonest first",
            "Choose one to see its track",
            $"{table}{request.Pager(reentries.Length, "object")}"
        );
        return $"{ProductPanels.Reentry(shown, Links.Live)}{list}";
    }
}
