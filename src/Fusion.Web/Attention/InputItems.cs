using static Fusion.Pipeline.AttentionItem;

namespace Fusion.Web;

/// <summary>The items of rows that wait or were rejected, and of tables that have run out.</summary>
internal static class InputItems
{
    /// <summary>A reason may quote a whole row.</summary>
    private const int LongestReason = 240;

    public static int Day(Epoch time) => time.In(TimeScale.Utc).ModifiedJulianDay;

    /// <summary>A row that waits is listed as rejected once its cycle has settled. It is counted once.</summary>
    public static (int Waiting, Rejection[] Rejected) Unused(Situation situation)
    {
        HashSet<string> causes = [.. situation.Standing.Awaited.Select(row => Cause(row.ToRejection()))];
        ILookup<bool, Rejection> waits = situation.Rejections.ToLookup(row => causes.Contains(Cause(row)));
        return (Math.Max(causes.Count, situation.Standing.Waiting + waits[true].Count()), [.. waits[false]]);
    }

    public static IEnumerable<AttentionItem> Rows(Situation situation)
    {
        Rejection[] awaited = [.. situation.Standing.Awaited.Select(row => row.ToRejection())];
        var (count, rejected) = Unused(situation);
        if (awaited is [var first, ..])
        {
            yield return new(
                AttentionKind.Waiting.Name,
                Watch,
                $"{Show.Count(count, "row")} {(count == 1 ? "waits" : "wait")} unused, the first at {Place(first)}.",
                [.. awaited.Select(row => row.Origin.Source).Distinct()],
                new("What waits", AttentionKind.Waiting.Page),
                new("Send what is missing, or withdraw what waits", AttentionKind.Waiting.Page)
            )
            {
                Ongoing = true,
            };
        }

        if (rejected is [var earliest, ..])
        {
            yield return new(
                AttentionKind.Rejected.Name,
                Watch,
                $"{Show.Count(rejected.Length, "rejected input")}, the first at {Place(earliest)}.",
                [.. rejected.Select(row => row.Origin.Source).Distinct()],
                new("The rejections", AttentionKind.Rejected.Page),
                new(
                    "Mend the rows and send them again, or withdraw them",
                    $"/send?source={Uri.EscapeDataString(earliest.Origin.Source)}"
                )
            )
            {
                Ongoing = true,
            };
        }
    }

    /// <summary>A table that was given, and lacks days that were observed.</summary>
    public static IEnumerable<AttentionItem> Tables(Situation situation)
    {
        V1.Model model = situation.Model;
        AttentionItem?[] items =
        [
            Stale(situation, [.. model.SpaceWeather.Select(day => day.Mjd)], "space weather", "--space-weather"),
            Stale(situation, [.. model.EarthOrientation.Select(day => day.Mjd)], "Earth orientation", "--eop"),
        ];
        return items.OfType<AttentionItem>();
    }

    /// <summary>The reason for holding a row of a far time names that time, so it differs from row to row.</summary>
    private static string Cause(Rejection row) =>
        row.Reason.StartsWith("its time", StringComparison.Ordinal) ? "its time" : row.Reason;

    private static string Place(Rejection row) =>
        $"{Show.Cut(row.Origin.ToString(), 80)}: {Show.Cut(row.Reason, LongestReason).TrimEnd('.')}";

    private static AttentionItem? Stale(Situation situation, HashSet<int> days, string table, string option)
    {
        if (days.Count == 0 || situation.Now is not { } now)
        {
            return null;
        }

        int first = Day(situation.First ?? now);
        int[] lacking = [.. Enumerable.Range(first, Day(now) - first + 1).Where(day => !days.Contains(day))];
        if (lacking.Length == 0)
        {
            return null;
        }

        int behind = Day(now) - days.Max();
        string text =
            behind > 0
                ? $"The {table} ends on {Show.Date(days.Max())}, {Show.Count(behind, "day")} before the newest "
                    + "observation."
                : $"The {table} lacks {Show.Count(lacking.Length, "observed day")}, from {Show.Date(lacking[0])}.";
        string page = AttentionKind.StaleTable.Page;
        return new(
            AttentionKind.StaleTable.Name,
            Watch,
            text,
            [table],
            new("The tables", page),
            new($"Give a file that has those days, with {option}", page)
        )
        {
            Ongoing = true,
        };
    }
}
