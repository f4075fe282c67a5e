namespace Fusion.Cli;

/// <summary>Tells the user what stands in for the Earth orientation and space weather that they did not give.</summary>
internal static class ModelNotices
{
    /// <summary>CelesTrak's predictions end in monthly rows, and the last one covers its whole month.</summary>
    private const int DaysCoveredByLastWeatherRow = 31;

    /// <param name="span">Of the observations; null if they are not known yet.</param>
    public static IEnumerable<string> For(V1.Model model, (Epoch First, Epoch Last)? span)
    {
        int[] days = span is { } known ? [Day(known.First), Day(known.Last)] : [];
        string?[] notices = [AboutEarthOrientation(model, days), AboutSpaceWeather(model, days)];
        return notices.OfType<string>();
    }

    private static int Day(Epoch time) => time.In(TimeScale.Utc).ModifiedJulianDay;

    private static string? AboutEarthOrientation(V1.Model model, int[] days)
    {
        if (model.EarthOrientation.Count == 0)
        {
            return "no --eop, so UT1 = UTC and there is no polar motion; real stations may be misplaced by up to 400 m";
        }

        bool covered = days.All(day => day >= model.EarthOrientation[0].Mjd && day <= model.EarthOrientation[^1].Mjd);
        return covered ? null : "the --eop file does not cover all the observations; its nearest values are held";
    }

    private static string? AboutSpaceWeather(V1.Model model, int[] days)
    {
        if (model.SpaceWeather.Count == 0)
        {
            double flux = model.HasF107Sfu ? model.F107Sfu : SolarIndices.Moderate.Flux;
            double ap = model.HasAp ? model.Ap : SolarIndices.Moderate.Ap;
            return model.HasF107Sfu && model.HasAp ? null : $"no --space-weather, so F10.7 = {flux} and Ap = {ap}";
        }

        int lastDay = model.SpaceWeather[^1].Mjd + DaysCoveredByLastWeatherRow;
        bool covered = days.All(day => day >= model.SpaceWeather[0].Mjd && day <= lastDay);
        return covered
            ? null
            : "the --space-weather file does not cover all the observations; "
                + "--f107 and --ap, or moderate constants, stand in";
    }
}
