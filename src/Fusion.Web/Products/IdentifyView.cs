using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>
/// The candidates for a new object, for any other that is named, or for a pass that waits for an object.
/// </summary>
internal sealed class IdentifyView : IProductView
{
    /// <summary>As many as a list can usefully offer.</summary>
    private const int MostOffered = 100;

    public string Key => "identify";

    public string Title => "Identify";

    public Task<Html[]> ControlsAsync(PageRequest request) =>
        Task.FromResult<Html[]>([request.Search("subject", "Object or pass", "NEW-…")]);

    public async Task<Html> BodyAsync(PageRequest request)
    {
        CatalogueView catalogue = await CatalogueView.OfAsync(request.Node, request.Cancel);
        Unidentified[] waiting = await ProductQueries.WaitingAsync(request.Node, request.Cancel);
        string name = request["subject"].Trim();
        if (name.Length == 0)
        {
            return Offers(catalogue, waiting);
        }

        Unidentified subject = Array.Find(waiting, pass => pass.Name == name)
            ?? await ProductQueries.WholeObjectAsync(catalogue, name, request.Cancel);
        Identification found = (await ProductQueries.IdentifyAsync(catalogue, [subject], exceptItself: true))[0];
        Html table = Table(
            "Candidates",
            [">Rank", "Object", "Name", ">Probability", ">Late by (s)", ">Residual (σ)", "*Residuals, rms"],
            found.Answers.Select(Row)
        );
        Html? merge = found.MergeTarget is { } target
            ? MendLinks.Button($"Merge it into {target}", "merge", ("object", subject.Name), ("target", target))
            : null;
        string evidence =
            $"From {Show.Count(subject.Passes.Length, "pass")}, "
            + $"the newest at {Show.Time(subject.Passes[^1][0].Time)} UTC";
        return Panel($"Candidates for {subject.Name}", evidence, $"{table}<div class=\"actions\">{merge}</div>");
    }

    private static Html Offers(CatalogueView catalogue, Unidentified[] waiting)
    {
        Html[][] rows =
        [
            .. catalogue
                .Objects.Where(target => target.Object.StartsWith(TrackInitiator.Prefix, StringComparison.Ordinal))
                .OrderByDescending(target => target.Epoch)
                .Take(MostOffered)
                .Select(target => Offer(target.Object, "a new object", target.Epoch)),
            .. waiting.Select(pass => Offer(pass.Name, "a pass with no object", pass.Passes[0][0].Time)),
        ];
        return rows.Length == 0
            ? EmptyState(
                "There is no new object, and no pass waits for one. Drop a file of untagged observations here."
            )
            : Panel(
                "To be named",
                "Choose one to see its candidates",
                Table("To be named", ["Name", "What", "Last seen (UTC)"], rows)
            );

        static Html[] Offer(string name, string what, Epoch time) =>
            [Links.To(ProductsPage.Address("identify", ("subject", name)), name), what, Show.Time(time)];
    }

    private static Html[] Row(Identity answer, int place)
    {
        var (target, probability, fit) = answer;
        IEnumerable<string> residuals =
            from rms in fit?.Residuals ?? ImmutableSortedDictionary<Quantity, double>.Empty
            let unit = Show.Unit(rms.Key)
            select $"{Show.Name(rms.Key)} {Show.Number(rms.Value / unit.Size)} {unit.Name}";
        return
        [
            $"{place + 1}",
            target is null ? "not in the catalogue" : Links.To(Links.Live.Object(target.Object), target.Object),
            target?.Name ?? "",
            $"{probability:F4}",
            fit is null ? Show.None : $"{fit.TimeOffset:F2}",
            fit is null ? Show.None : Show.Number(fit.ResidualSigmas),
            string.Join(", ", residuals),
        ];
    }
}
