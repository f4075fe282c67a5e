namespace Fusion.Cli;

/// <summary>Tells the user what stands in for the Earth orientation and space weather that they did not give.</summary>
internal static class ModelNotices
{
    /// <param name="span">Of the work; null if it is not known yet, and then each table is judged over its own.</param>
    public static IEnumerable<string> For(V1.Model model, (Epoch First, Epoch Last)? span)
    {
        (int First, int Last)? days = span is { } known ? (Day(known.First), Day(known.Last)) : null;
        return AboutEarthOrientation(model, days).Concat(AboutSpaceWeather(model, days));
    }

    private static int Day(Epoch time) => time.In(TimeScale.Utc).ModifiedJulianDay;

    private static string Date(int day) => $"{new CalendarTime(day, 0).Date:O}";

    private static IEnumerable<string> AboutEarthOrientation(V1.Model model, (int First, int Last)? days)
    {
        HashSet<int> given = [.. model.EarthOrientation.Select(day => day.Mjd)];
        if (given.Count == 0)
        {
            yield return "no --eop, so UT1 = UTC and there is no polar motion; "
                + "real stations may be misplaced by up to 400 m";
        }
        else if (Lacking(days ?? (given.Min(), given.Max()), given.Contains) is { } lacking)
        {
            yield return $"the --eop file has no Earth orientation for {lacking}; "
                + "it is interpolated across a gap, and held past an end";
        }
    }

    private static IEnumerable<string> AboutSpaceWeather(V1.Model model, (int First, int Last)? days)
    {
        if (model.SpaceWeather.Count == 0)
        {
            double flux = model.HasF107Sfu ? model.F107Sfu : SolarIndices.Moderate.Flux;
            double ap = model.HasAp ? model.Ap : SolarIndices.Moderate.Ap;
            if (!model.HasF107Sfu || !model.HasAp)
            {
                yield return $"no --space-weather, so F10.7 = {flux} and Ap = {ap}";
            }

            yield break;
        }

        var weather = new SpaceWeather(
            model.SpaceWeather.Select(day => new SpaceWeatherDay(day.Mjd, day.F107Sfu, day.F107MeanSfu, day.Ap, [])),
            SolarIndices.Moderate
        );
        var (first, last) = days ?? (weather.Days[0].ModifiedJulianDay, weather.Days[^1].ModifiedJulianDay);
        if (Lacking((first, last), weather.HasDay) is { } lacking)
        {
            yield return $"the --space-weather file has no rows for {lacking}; the row before holds for 31 days, "
                + "and otherwise --f107 and --ap, or moderate constants, stand in";
        }

        RadioBurst[] bursts =
        [
            .. weather.Bursts.Where(burst =>
                burst.ModifiedJulianDay >= first - RadioBurst.MeanReach
                && burst.ModifiedJulianDay <= last + RadioBurst.MeanReach
            ),
        ];
        if (bursts is [var earliest, ..])
        {
            string more = bursts.Length > 1 ? $" (and {bursts.Length - 1:N0} more)" : "";
            yield return $"the F10.7 of {Date(earliest.ModifiedJulianDay)} is {earliest.Flux:F1}, which is taken for a "
                + $"solar radio burst; {earliest.Quiet:F1}, from the days around it, stands in{more}";
        }
    }

    /// <summary>The days of a span that a table lacks, in words; null if there are none.</summary>
    private static string? Lacking((int First, int Last) span, Func<int, bool> hasDay)
    {
        int[] days = [.. Enumerable.Range(span.First, span.Last - span.First + 1).Where(day => !hasDay(day))];
        return days switch
        {
            [] => null,
            [var only] => Date(only),
            _ => $"{days.Length:N0} days from {Date(days[0])} to {Date(days[^1])}",
        };
    }
}
