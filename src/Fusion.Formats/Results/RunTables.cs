namespace Fusion.Formats;

/// <summary>The result tables that are not written object by object.</summary>
internal static class RunTables
{
    public static void WriteEvents(ResultFolder folder, IEnumerable<(string Object, TrackEvent Event)> events)
    {
        using CsvWriter csv = folder.CreateTable("events.csv", "time_utc,object,event,from_utc,to_utc,value,detail");
        var inOrder = events.OrderBy(entry => entry.Event.Time).ThenBy(entry => entry.Object, StringComparer.Ordinal);
        foreach (var (name, e) in inOrder)
        {
            csv.Time(e.Time).Text(name).Text(e.Kind).Time(e.From).Time(e.To).Number(e.Value).Text(e.Detail).EndRow();
        }
    }

    public static void WriteRejected(ResultFolder folder, IEnumerable<Rejection> rejections)
    {
        using CsvWriter csv = folder.CreateTable("rejected.csv", "source,line,reason,text");
        foreach (Rejection rejection in rejections)
        {
            csv.Text(rejection.Origin.Source)
                .Number(rejection.Origin.Line)
                .Text(rejection.Reason)
                .Text(rejection.Text)
                .EndRow();
        }
    }
}
