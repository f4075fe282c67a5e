namespace Fusion.Pipeline;

/// <summary>The element sets and the re-entries, where they were asked for.</summary>
internal static class ProductResults
{
    /// <summary>The event of an object for which no element set could be fitted.</summary>
    private const string NoElements = "no-elements";

    public static async Task WriteAsync(Export export, CancellationToken cancel)
    {
        if (export.Request.Elements)
        {
            await WriteElementsAsync(export, await export.CatalogueAsync(cancel));
        }

        if (export.Request.ReentryDays is { } days)
        {
            CatalogueView catalogue = await export.CatalogueAsync(cancel);
            Reentry[] reentries = await catalogue.ReentriesAsync(catalogue.Objects, days);
            ReentryTables.Write(export.Folder, reentries);
            export.Events.AddRange(reentries.Select(reentry => (reentry.Target.Object, reentry.ToEvent())));
            export.Watcher?.See(reentries);
        }
    }

    private static async Task WriteElementsAsync(Export export, CatalogueView catalogue)
    {
        PublishedSet[] sets = await catalogue.ElementSetsAsync(catalogue.Objects);
        using TextWriter tle = export.Folder.CreateText("catalog.tle");
        using TextWriter omm = export.Folder.CreateText("catalog.omm.csv");
        TleWriter.Write(tle, sets);
        OmmWriter.WriteCsv(omm, sets);

        const string why = "no element set was written: it is about to re-enter, or SGP4 has no such orbit";
        export.Events.AddRange(
            catalogue
                .Objects.ExceptBy(sets.Select(set => set.Target.Object), target => target.Object)
                .Select(target => (target.Object, new TrackEvent(target.Epoch, NoElements, Detail: why)))
        );
    }
}
