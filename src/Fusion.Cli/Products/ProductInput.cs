namespace Fusion.Cli;

/// <summary>The files of a command that needs no pipeline, as objects, stations and sightings.</summary>
/// <param name="Objects">In order of name. Those with no orbit are left out.</param>
internal sealed record ProductInput(
    IReadOnlyList<CataloguedObject> Objects,
    IReadOnlyList<Station> Stations,
    IReadOnlyList<InputItem> Items
)
{
    /// <summary>Those of <see cref="SourceOptions"/> that such a command takes.</summary>
    public static IEnumerable<Option> Options(SourceOptions sources) =>
        sources.All.Where(option => option.Name is "--stations" or "--catalog" or "--encoding");

    /// <exception cref="InputException">There is no station, or no orbit.</exception>
    public static ProductInput Of(List<InputItem> items, TrackingModel model)
    {
        Station[] stations =
        [
            .. items
                .OfType<StationItem>()
                .Select(item => item.Station)
                .Where(station => station != OrbitFix.Source)
                .GroupBy(station => station.Name, (_, definitions) => definitions.Last()),
        ];
        Prior[] priors =
        [
            .. items
                .OfType<PriorItem>()
                .GroupBy(item => item.Prior.Object, item => item.Prior)
                .OrderBy(group => group.Key, StringComparer.Ordinal)
                .Select(group => group.Aggregate((known, later) => known.Merge(later))),
        ];
        CataloguedObject[] objects =
        [
            .. Concurrently
                .Map(priors, prior => CataloguedObject.Of(prior, model), model.Forces.Cancel)
                .OfType<CataloguedObject>(),
        ];
        return stations.Length == 0 ? throw new InputException("--stations", "give a table of stations")
            : objects.Length == 0 ? throw new InputException("--catalog", "give a file with at least one orbit")
            : new(objects, stations, items);
    }

    /// <summary>Prints the first rejections, and writes them all.</summary>
    public static void Report(IReadOnlyList<Rejection> rejections, ResultFolder folder, Terminal terminal)
    {
        RunTables.WriteRejected(folder, rejections);
        foreach (Rejection rejection in rejections.Take(Terminal.MostRejectionsShown))
        {
            terminal.Rejected(rejection.ToString());
        }

        if (rejections.Count > Terminal.MostRejectionsShown)
        {
            terminal.Rejected($"{rejections.Count - Terminal.MostRejectionsShown:N0} more, in rejected.csv");
        }
    }

    /// <exception cref="InputException">A time is too far from every orbit to propagate to.</exception>
    public void CheckReach(Epoch time, string source)
    {
        if (Limits.OutOfReach([time], Objects.Select(target => target.Epoch)).Count > 0)
        {
            throw new InputException(
                source,
                $"{time} is more than the limit of {Limits.PredictionYears} years from every orbit in the catalogue"
            );
        }
    }
}
