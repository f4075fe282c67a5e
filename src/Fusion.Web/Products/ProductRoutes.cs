using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <summary>An analyst's daily products: element sets, passes, priorities, identification and re-entries.</summary>
internal sealed class ProductRoutes(Node node) : IRoutes
{
    /// <summary>A file of a few passes is far smaller than this many bytes.</summary>
    private const int MostIdentifyBytes = 4 << 20;

    /// <summary>As many rejections as a receipt lists.</summary>
    private const int MostListed = 1000;

    public void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Products");
        routes
            .MapGet("/elements", GetElementsAsync)
            .Produces<string>(200, "text/plain")
            .WithSummary("SGP4 element sets of the catalogue, or of a part of it, for a tracking program to poll.")
            .WithDescription(
                "format: tle, or csv for OMM with the error of each fit. The filters are those of /objects."
            );
        routes
            .MapGet("/passes", GetPassesAsync)
            .WithSummary("Predicted passes, station by station in time order.")
            .WithDescription("from: by default the newest observation. optical: auto, on or off.");
        routes
            .MapGet("/priorities", GetPrioritiesAsync)
            .WithSummary("Each station's predicted passes, ranked by what an observation would add.");
        routes
            .MapGet("/pointing", GetPointingAsync)
            .Produces<PointingView[]>()
            .WithSummary("Where to point during one object's passes.")
            .WithDescription("object is needed. format: json or csv.");
        routes
            .MapPost("/identify", PostIdentifyAsync)
            .WithSummary("The candidates for each pass in a file of observations. Nothing is stored.");
        routes
            .MapGet("/objects/{id}/candidates", GetCandidatesAsync)
            .WithSummary("The other objects that could have given this one's passes.");
        routes
            .MapGet("/objects/{id}/merge", GetMergeAsync)
            .Produces<string>(200, "text/csv")
            .WithSummary("A corrections file that merges the object into its best candidate, if that is almost sure.");
        routes
            .MapGet("/reentries", GetReentriesAsync)
            .WithSummary("The objects that may re-enter within some days (30 unless given), the soonest first.");
    }

    private static IResult Text(string type, Action<TextWriter> write)
    {
        var text = new StringWriter();
        write(text);
        return Results.Text(text.ToString(), type, Encoding.UTF8);
    }

    /// <exception cref="InputException">It is too long, or compressed.</exception>
    private static async Task<InputFile> ReadBodyAsync(HttpRequest request, CancellationToken cancel)
    {
        byte[] bytes = new byte[MostIdentifyBytes + 1];
        int length = await request.Body.ReadAtLeastAsync(bytes, bytes.Length, throwOnEndOfStream: false, cancel);
        return length > MostIdentifyBytes || bytes is [0x1f, 0x8b, ..]
            ? throw new InputException(
                "the body",
                $"send plain text of at most {MostIdentifyBytes >> 20} MiB, or use fusion identify"
            )
            : InputFile.FromBytes("the body", bytes[..length], WebSettings.MostUnpackedBytes);
    }

    private async Task<IResult> GetElementsAsync(
        [AsParameters] CatalogueFilter filter,
        CancellationToken cancel,
        string format = "tle",
        string @object = ""
    )
    {
        bool asTable = Parameters.OneOf(format, ["tle", "csv"], "format") == "csv";
        var (catalogue, targets) = await ProductQueries.FilteredAsync(node, filter, cancel);
        PublishedSet[] sets = await ProductQueries.ElementSetsAsync(
            catalogue,
            ProductChecks.Objects(targets, ProductQueries.Given(@object), "object")
        );
        return asTable
            ? Text("text/csv", text => OmmWriter.WriteCsv(text, sets))
            : Text("text/plain", text => TleWriter.Write(text, sets));
    }

    private async Task<NoticedPage<PredictedPassView>> GetPassesAsync(
        [AsParameters] PassFilter filter,
        [AsParameters] Paging paging,
        CancellationToken cancel
    )
    {
        FoundPasses found = await ProductQueries.PassesAsync(node, filter, cancel);
        return new(paging.Slice(found.Passes.Select(PredictedPassView.Of)), found.Notices);
    }

    private async Task<NoticedPage<PriorityView>> GetPrioritiesAsync(
        [AsParameters] PassFilter filter,
        [AsParameters] Paging paging,
        CancellationToken cancel
    )
    {
        FoundPasses found = await ProductQueries.PassesAsync(node, filter, cancel);
        RankedPass[] ranking = await ProductQueries.RankAsync(found, cancel);
        return new(paging.Slice(ranking.Select(PriorityView.Of)), found.Notices);
    }

    private async Task<IResult> GetPointingAsync(
        [AsParameters] PassFilter filter,
        CancellationToken cancel,
        [FromQuery(Name = "step_s")] double step = 10,
        string format = "json"
    )
    {
        bool asTable = Parameters.OneOf(format, ["json", "csv"], "format") == "csv";
        if (filter.Object.Length == 0)
        {
            throw new InputException("object", "name the object to point at");
        }

        var rows = await ProductQueries.PointingAsync(await ProductQueries.PassesAsync(node, filter, cancel), step);
        return asTable ? Text("text/csv", WriteTable) : Results.Ok(rows.Select(at => PointingView.Of(at.Pass, at.Row)));

        void WriteTable(TextWriter text)
        {
            var csv = new CsvWriter(text, PassTables.PointingHeader);
            foreach (var (pass, row) in rows)
            {
                PassTables.WritePointing(csv, pass, row);
            }
        }
    }

    private async Task<IdentifiedFile> PostIdentifyAsync(HttpRequest request, CancellationToken cancel)
    {
        InputFile body = await ReadBodyAsync(request, cancel);
        Station[] stations = await ProductQueries.StationsAsync(node, cancel);
        CatalogueView catalogue = await CatalogueView.OfAsync(node, cancel);
        Earth earth = catalogue.Model.Forces.Earth;
        List<InputItem> items = Names.Reconcile([
            .. stations.Select(station => new StationItem(station)),
            .. new InputReader(earth).Read(body),
        ]);
        var (sightings, rejections) = IdentifyInput.Sightings(items, stations, body.Name);
        Identification[] found = await ProductQueries.IdentifyAsync(
            catalogue,
            Unidentified.Group(sightings, earth),
            exceptItself: false
        );
        string[] stale = ProductQueries.Given(ProductChecks.Stale(catalogue.Objects, sightings[0].Time));
        return new(
            found.Select(IdentificationView.Of),
            rejections.Take(MostListed).Select(RejectionView.Of),
            items.OfType<Notice>().Take(MostListed).Select(notice => notice.ToString()).Concat(stale)
        );
    }

    private async Task<IdentificationView> GetCandidatesAsync(
        [AsParameters] ObjectPath path,
        CancellationToken cancel
    ) => IdentificationView.Of(await IdentifyAsync(path, cancel));

    private async Task<IResult> GetMergeAsync([AsParameters] ObjectPath path, CancellationToken cancel)
    {
        Identification found = await IdentifyAsync(path, cancel);
        return Text("text/csv", text => IdentityTables.WriteMerges(text, [found]));
    }

    private async Task<Page<ReentryView>> GetReentriesAsync(
        [AsParameters] Paging paging,
        CancellationToken cancel,
        double days = ProductQueries.DefaultReentryDays,
        string @object = ""
    ) => paging.Slice((await ProductQueries.ReentriesAsync(node, @object, days, cancel)).Select(ReentryView.Of));

    private async Task<Identification> IdentifyAsync(ObjectPath path, CancellationToken cancel)
    {
        V1.CatalogueRow row = await CatalogueQueries.RowAsync(node, path.Name, cancel) ?? throw path.NotFound("object");
        CatalogueView catalogue = await CatalogueView.OfAsync(node, cancel);
        Unidentified subject = await ProductQueries.WholeObjectAsync(catalogue, row.Report.Object, cancel);
        return (await ProductQueries.IdentifyAsync(catalogue, [subject], exceptItself: true))[0];
    }
}
