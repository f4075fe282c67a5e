using Microsoft.AspNetCore.Mvc;

namespace Fusion.Web;

/// <summary>Which passes are wanted. An empty field does not filter.</summary>
/// <param name="From">By default the service's present: its newest observation.</param>
/// <param name="Optical">"on" or "off" for the limits of a telescope at every station or at none.</param>
internal readonly record struct PassFilter(
    [FromQuery(Name = "station")] string Station = "",
    [FromQuery(Name = "object")] string Object = "",
    [FromQuery(Name = "from")] string From = "",
    [FromQuery(Name = "hours")] double Hours = PassFilter.DefaultHours,
    [FromQuery(Name = "min_elevation_deg")] double LeastElevationDeg = PassRequest.DefaultLeastElevationDeg,
    [FromQuery(Name = "optical")] string Optical = ""
)
{
    public const double DefaultHours = 12;
}

/// <summary>The passes that a <see cref="PassFilter"/> asked for.</summary>
internal sealed record FoundPasses(
    CatalogueView Catalogue,
    PassRequest Request,
    PredictedPass[] Passes,
    string[] Notices
)
{
    /// <summary>Why there could be no pass at all. Null if some were looked for.</summary>
    public string? Lack =>
        Request.Stations is [_, ..] && Catalogue.Objects is [_, ..]
            ? null
            : "Passes take a station and an orbit. Send both first.";
}

/// <summary>The products as the API and the console both ask for them.</summary>
internal static class ProductQueries
{
    public const double DefaultReentryDays = 30;

    /// <summary>These bound one request's work.</summary>
    private const double MostHours = 14 * 24;

    private const double MostDaysAway = 366;
    private const int MostPointingRows = 20_000;
    private const int MostIdentified = 50;

    public static async Task<FoundPasses> PassesAsync(Node node, PassFilter filter, CancellationToken cancel)
    {
        if (filter.Hours is not (> 0 and <= MostHours))
        {
            throw new InputException("hours", $"give more than 0 and at most {MostHours}");
        }

        if (filter.LeastElevationDeg is not (>= -5 and <= 89))
        {
            throw new InputException("min_elevation_deg", "give from -5 to 89");
        }

        string optical = Parameters.OneOf(filter.Optical, ["auto", "on", "off"], "optical");
        CatalogueView catalogue = await CatalogueView.OfAsync(node, cancel);
        var stations = ProductChecks.Stations(await StationsAsync(node, cancel), Given(filter.Station), "station");
        var targets = ProductChecks.Objects(catalogue.Objects, Given(filter.Object), "object");
        Epoch from =
            filter.From.Length > 0 ? Parameters.Time(filter.From, "from") : catalogue.Now?.WholeSecond() ?? default;
        CheckNear(catalogue, from, "from");
        var request = new PassRequest(stations, from, from + 3600 * filter.Hours)
        {
            LeastElevation = filter.LeastElevationDeg * Constants.Degree,
            Optical = optical is "on" or "off" ? optical == "on" : null,
        };
        targets = stations.Any(request.IsOptical) ? await catalogue.WithBrightnessAsync(targets) : targets;
        PredictedPass[] passes = await catalogue.RunAsync(() => PassPrediction.Of(targets, request, catalogue.Model));
        return new(catalogue, request, passes, Given(ProductChecks.Stale(targets, from)));
    }

    public static async Task<RankedPass[]> RankAsync(FoundPasses found, CancellationToken cancel)
    {
        HashSet<string> warned = await found.Catalogue.Node.WarnedObjectsAsync(cancel);
        return await found.Catalogue.RunAsync(() => PassRanking.Of(found.Passes, warned, found.Catalogue.Model));
    }

    /// <param name="found">Of one object.</param>
    public static Task<(PredictedPass Pass, PointingRow Row)[]> PointingAsync(FoundPasses found, double step)
    {
        if (
            step is not (>= 0.01 and <= Constants.Day)
            || found.Passes.Sum(pass => PointingTable.Count(pass, step)) > MostPointingRows
        )
        {
            throw new InputException("step_s", $"give from 0.01 s to a day, and at most {MostPointingRows:N0} rows");
        }

        return found.Catalogue.RunAsync<(PredictedPass, PointingRow)[]>(() =>
        {
            if (found.Passes.Length == 0)
            {
                return [];
            }

            var table = new PointingTable(found.Passes[0].Target, found.Request, found.Catalogue.Model);
            return
            [
                .. found
                    .Passes.OrderBy(pass => pass.From)
                    .SelectMany(pass => table.Rows(pass, step), (pass, row) => (pass, row)),
            ];
        });
    }

    /// <summary>The objects that a filter admits, in its order, with the catalogue that they are of.</summary>
    public static async Task<(CatalogueView Catalogue, CataloguedObject[] Targets)> FilteredAsync(
        Node node,
        CatalogueFilter filter,
        CancellationToken cancel
    )
    {
        V1.CatalogueQuery query = CatalogueQueries.QueryOf(default, filter);
        query.Limit = int.MaxValue;
        V1.CataloguePage admitted = await node.QueryAsync(query, cancel);
        CatalogueView catalogue = await CatalogueView.OfAsync(node, cancel);
        var byName = catalogue.Objects.ToDictionary(target => target.Object);
        return (
            catalogue,
            [.. admitted.Objects.Select(row => byName.GetValueOrDefault(row.Report.Object)).OfType<CataloguedObject>()]
        );
    }

    /// <summary>Each fit is kept until its object's orbit changes, so that polling costs only what is new.</summary>
    public static Task<PublishedSet[]> ElementSetsAsync(
        CatalogueView catalogue,
        IReadOnlyList<CataloguedObject> targets
    ) =>
        catalogue.ElementSetsAsync(targets, target =>
            catalogue.Node.Forecasts.Kept(new FitKey(target.Object, target.State), () =>
                ElementSetFit.Of(target, catalogue.Model)
            )
        );

    /// <param name="name">Empty for every object.</param>
    public static async Task<Reentry[]> ReentriesAsync(Node node, string name, double days, CancellationToken cancel)
    {
        if (days is not (> 0 and <= ResultRequest.MostReentryDays))
        {
            throw new InputException("days", $"give more than 0 and at most {ResultRequest.MostReentryDays}");
        }

        CatalogueView catalogue = await CatalogueView.OfAsync(node, cancel);
        return await catalogue.ReentriesAsync(ProductChecks.Objects(catalogue.Objects, Given(name), "object"), days);
    }

    /// <summary>The newest untagged passes that association has given to no object.</summary>
    public static async Task<Unidentified[]> WaitingAsync(Node node, CancellationToken cancel)
    {
        V1.AssociationAnswer answer = await node.AskStepAsync<AssociationStep, V1.AssociationAnswer>(cancel);
        return
        [
            .. answer
                .NewestWaiting.Select(pass => pass.ToSightings())
                .Where(Identifier.CanUse)
                .Select(pass => new Unidentified(Associator.NameOf(pass), [pass], IsWholeObject: false)),
        ];
    }

    /// <summary>An object's kept passes.</summary>
    public static async Task<Unidentified> WholeObjectAsync(
        CatalogueView catalogue,
        string name,
        CancellationToken cancel
    )
    {
        name = ProductChecks.Objects(catalogue.Objects, [name], "object")[0].Object;
        Track track = (await catalogue.Node.Context.Catalogue.TrackAsync(name, cancel)).Track;
        ImmutableArray<ImmutableArray<Sighting>> passes =
        [
            .. track.Passes.Select(pass => pass.Sightings).Where(Identifier.CanUse),
        ];
        return passes.IsEmpty
            ? throw new InputException("object", $"no station has observed \"{name}\"")
            : new(name, passes, IsWholeObject: true);
    }

    /// <param name="exceptItself">
    /// The subjects are objects of this catalogue, and may not be their own candidates.
    /// </param>
    public static Task<Identification[]> IdentifyAsync(
        CatalogueView catalogue,
        Unidentified[] subjects,
        bool exceptItself
    )
    {
        if (subjects.Length > MostIdentified)
        {
            throw new InputException("the body", $"it has more than {MostIdentified} passes; use fusion identify");
        }

        foreach (ImmutableArray<Sighting> pass in subjects.SelectMany(subject => subject.Passes))
        {
            CheckNear(catalogue, pass[0].Time, Associator.NameOf(pass));
        }

        var identifier = new Identifier(catalogue.Objects, catalogue.Model);
        return catalogue.RunAsync(() =>
            Array.ConvertAll(subjects, subject => subject.Identify(identifier, exceptItself))
        );
    }

    /// <summary>Element sets come from a station that is nowhere, which is left out.</summary>
    public static async Task<Station[]> StationsAsync(Node node, CancellationToken cancel) =>
        Array.FindAll(await CatalogueQueries.StationsAsync(node, cancel), station =>
            station.Name != OrbitFix.Source.Name
        );

    /// <summary>A text as a list of one, or of none if it is empty.</summary>
    public static string[] Given(string? text) => string.IsNullOrEmpty(text) ? [] : [text];

    private static void CheckNear(CatalogueView catalogue, Epoch time, string source)
    {
        if (catalogue.Now is { } now && Math.Abs(time - now) > MostDaysAway * Constants.Day)
        {
            throw new InputException(
                source,
                $"it is more than {MostDaysAway} days from the catalogue's present, {now}"
            );
        }
    }

    private sealed record FitKey(string Object, State<Gcrf> State);
}
