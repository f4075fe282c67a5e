using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>
/// The buttons that stand where a mistake is seen. Each leads to <see cref="CorrectionsPage"/>, filled in.
/// </summary>
internal static class MendLinks
{
    /// <summary>An object's newest passes are listed.</summary>
    private const int MostPasses = 50;

    public static Html Button(string text, string action, params (string Name, string Value)[] fields) =>
        $"<a class=\"button\" href=\"{Address(action, fields)}\">{text}</a>";

    public static Html ForObject(Track track)
    {
        Html buttons = Actions(
            Button("Merge into another", "merge", ("object", track.Object)),
            Button("Restart", "restart", ("object", track.Object)),
            Button("Withdraw a prior", "withdraw-prior", ("object", track.Object)),
            Button("Add a manoeuvre", "manoeuvre", ("object", track.Object)),
            Button("Restore withdrawn passes", "restore", ("object", track.Object)),
            Button("Remove", "remove", ("object", track.Object))
        );
        Html passes = track.Passes.IsEmpty
            ? EmptyState("It has no passes.")
            : Table(
                "Passes",
                ["Start (UTC)", "Station", "Track", "File", ">Used", ">Set aside", "Mend"],
                track.Passes.Reverse().SelectMany(pass => PassRows(track.Object, pass)).Take(MostPasses)
            );
        Html whole = Panel("Mend this object", "Each shows what will change, and can be undone", buttons);
        Html parts = Panel("Passes", $"The newest {MostPasses}, by station", passes);
        return $"{Heading("Passes and corrections")}{whole}{parts}";
    }

    public static Html ForStation(string name) =>
        Panel(
            "Mend this station",
            "If its definition was wrong, send the right one first, and then refit",
            Actions(
                Button("Refit its observations", "refit", ("station", name)),
                Button("Withdraw its observations", "withdraw", ("station", name))
            )
        );

    public static Html Rejections(IEnumerable<RejectionView> rejections) =>
        Tables.Rejections(rejections, row =>
            Button("Withdraw", "withdraw", ("source", row.Source), ("line", $"{row.Line}"))
        );

    /// <summary>A row that is held back can be withdrawn, and one whose time is in doubt can be let through.</summary>
    public static Html Held(V1.Rejection row)
    {
        (string, string)[] place = [("source", row.Source), ("line", $"{row.Line}")];
        return Actions(
            Button("Withdraw the row", "withdraw", place),
            Button("Withdraw its file", "withdraw", place[0]),
            row.Reason.StartsWith("its time", StringComparison.Ordinal)
                ? Button("Use it all the same", "restore", place)
                : null
        );
    }

    private static IEnumerable<Html[]> PassRows(string name, Pass pass)
    {
        HashSet<int> used = [.. pass.Residuals.Where(residual => residual.Used).Select(residual => residual.Index)];
        foreach (
            var part in pass
                .Sightings.Index()
                .GroupBy(seen => (seen.Item.Observation.Station, seen.Item.Observation.Track))
        )
        {
            Observation first = part.First().Item.Observation;
            Observation last = part.Last().Item.Observation;

            // A time is shown to the millisecond, so the span is widened by one.
            (string, string)[] picks =
            [
                ("object", name),
                ("station", first.Station),
                ("track", first.Track),
                ("from_utc", (first.Time - 0.001).ToString()),
                ("to_utc", (last.Time + 0.001).ToString()),
            ];
            int setAside = part.Count(seen =>
                !used.Contains(seen.Index) && pass.Residuals.Any(r => r.Index == seen.Index)
            );
            yield return
            [
                Show.Time(first.Time),
                Links.To(Links.Live.Station(first.Station), first.Station),
                Show.Cut(first.Track, 30),
                Links.To(Address("withdraw", ("source", first.Origin.Source)), Show.Cut(first.Origin.Source, 40)),
                $"{part.Count() - setAside:N0}",
                $"{setAside:N0}",
                Html.Of($"{Button("Withdraw", "withdraw", picks)} {Button("Retag", "retag", picks)}"),
            ];
        }
    }

    private static Html Actions(params IEnumerable<Html?> buttons) => $"<div class=\"actions\">{buttons}</div>";

    public static string Address(string action, params (string Name, string Value)[] fields) =>
        $"/corrections?action={action}"
        + string.Concat(
            fields
                .Where(field => field.Value.Length > 0)
                .Select(field => $"&{field.Name}={Uri.EscapeDataString(field.Value)}")
        );
}
