namespace Fusion.Pipeline;

/// <summary>
/// Every object in orbit, as the shards hold it now, for the products that concern the whole catalogue. It lives as
/// long as one request or one export, and wakes no tracker.
/// </summary>
/// <param name="Objects">In order of name.</param>
/// <param name="Now">
/// The time of the newest observation, or with none that of the newest orbit. Null if it is empty.
/// </param>
/// <param name="Model">With the newest density analyses. Its propagations end when the asker leaves.</param>
/// <param name="Queue">One of the <see cref="Workers"/>.</param>
internal sealed record CatalogueView(
    Node Node,
    IReadOnlyList<CataloguedObject> Objects,
    Epoch? Now,
    TrackingModel Model,
    TaskFactory Queue
)
{
    /// <summary>The objects whose trackers hold magnitudes.</summary>
    public IReadOnlySet<string> WithMagnitudes { get; private init; } = new HashSet<string>();

    public static async Task<CatalogueView> OfAsync(Node node, CancellationToken cancel) =>
        await OfAsync(node, await node.Context.Environment.NewestAsync(cancel), node.Context.Workers.Forecasts, cancel);

    public static async Task<CatalogueView> OfAsync(
        Node node,
        Conditions conditions,
        TaskFactory queue,
        CancellationToken cancel
    )
    {
        TrackingModel model = conditions.Tracking.Until(cancel);
        List<CataloguedObject> objects = [];
        HashSet<string> withMagnitudes = [];
        List<Epoch?> lastObserved = [];
        await foreach (V1.CatalogueEntry entry in node.Context.Catalogue.EntriesAsync(cancel))
        {
            lastObserved.Add(entry.Report.LastObserved?.ToEpoch());
            if (entry.Report.IsInOrbit() && ObjectOf(entry.Report, HeldPrior(entry), model) is { } target)
            {
                objects.Add(target with { Since = entry.Since?.ToEpoch() ?? target.Epoch });
                withMagnitudes.UnionWith(entry.Report.HasMagnitudes ? [target.Object] : []);
            }
        }

        Epoch? now = lastObserved.Max() ?? objects.Max(target => (Epoch?)target.Epoch);
        return new(node, objects, now, model, queue) { WithMagnitudes = withMagnitudes };
    }

    /// <summary>The priors of an object that was never observed, as one. Null for any other.</summary>
    public static Prior? HeldPrior(V1.CatalogueEntry entry) =>
        entry.Tracked || entry.Held.Count == 0
            ? null
            : HeldPriors.Of(entry).Aggregate((known, later) => known.Merge(later));

    /// <summary>Does a product's work off the threads of actors and requests.</summary>
    public Task<T> RunAsync<T>(Func<T> work) => Queue.StartNew(work, Model.Forces.Cancel);

    /// <summary>Some objects with their standard magnitudes, for which the trackers that have any are asked.</summary>
    public async Task<IReadOnlyList<CataloguedObject>> WithBrightnessAsync(IReadOnlyList<CataloguedObject> targets)
    {
        List<CataloguedObject> known = [];
        foreach (CataloguedObject target in targets)
        {
            double? magnitude = target.StandardMagnitude;
            if (WithMagnitudes.Contains(target.Object))
            {
                TrackerAnswer answer = await Node.Context.Catalogue.TrackAsync(target.Object, Model.Forces.Cancel);
                magnitude = Brightness.StandardMagnitude(answer.Track, Model.Forces.Earth);
            }

            known.Add(target with { StandardMagnitude = magnitude });
        }

        return known;
    }

    /// <summary>
    /// The element sets of some of the objects, with the numbers that they have in the whole catalogue.
    /// </summary>
    /// <param name="fit">By default each is fitted anew.</param>
    public Task<PublishedSet[]> ElementSetsAsync(
        IReadOnlyList<CataloguedObject> targets,
        Func<CataloguedObject, FittedElements?>? fit = null
    ) =>
        RunAsync(() =>
        {
            fit ??= target => ElementSetFit.Of(target, Model);
            Dictionary<string, int?> numbers = AnalystNumbers.Assign(Objects);
            PublishedSet?[] sets = Concurrently.Map(
                targets,
                target => PublishedSet.Of(target, numbers[target.Object], () => fit(target)),
                Model.Forces.Cancel
            );
            return sets.OfType<PublishedSet>().ToArray();
        });

    /// <summary>The objects that may fall within some days of <see cref="Now"/>.</summary>
    public Task<Reentry[]> ReentriesAsync(IReadOnlyList<CataloguedObject> targets, double days) =>
        RunAsync(() =>
            Now is { } now ? new ReentryForecaster(Model, now + days * Constants.Day).Forecast(targets) : []
        );

    /// <param name="held">Its <see cref="HeldPrior"/>.</param>
    public static CataloguedObject? ObjectOf(V1.TrackReport report, Prior? held, TrackingModel model)
    {
        CataloguedObject? target = held?.CurrentElements is not null
            ? CataloguedObject.Of(held, model)
            : CataloguedObject.Of(report.Object, report.Belief.ToBelief(), (TrackStatus)report.Status);
        return target is null
            ? null
            : target with
            {
                Object = report.Object,
                Name = report.Name,
                Designator = report.Designator,
                StandardMagnitude = held?.StandardMagnitude,
            };
    }
}
