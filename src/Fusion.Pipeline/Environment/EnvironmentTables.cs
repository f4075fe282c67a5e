namespace Fusion.Pipeline;

/// <summary>The tables of Earth orientation and space weather, as they go through the log.</summary>
internal static class EnvironmentTables
{
    /// <summary>About 100 kB, well under the limit of a message.</summary>
    private const int DaysPerMessage = 1000;

    /// <summary>Far beyond any measured value: the pole wanders by 0.6″, and UT1 keeps within 0.9 s of UTC.</summary>
    private const double MostPoleRad = 1e-4;

    private const double MostUt1Seconds = 10;

    /// <summary>Above the strongest radio burst in the daily records, and the top of the ap scale.</summary>
    private const double MostFlux = 2000;

    private const double MostAp = 400;

    /// <summary>The years 1900 to 2189, which an <see cref="Epoch"/> can hold.</summary>
    private const int FirstMjd = 15_020;

    private const int LastMjd = 120_000;

    public static V1.EnvironmentUpdate Tables(this V1.Model model) =>
        new() { EarthOrientation = { model.EarthOrientation }, SpaceWeather = { model.SpaceWeather } };

    /// <summary>The same model with other tables.</summary>
    public static V1.Model WithTables(this V1.Model model, V1.EnvironmentUpdate tables)
    {
        V1.Model other = model.Clone();
        other.EarthOrientation.Clear();
        other.EarthOrientation.AddRange(tables.EarthOrientation);
        other.SpaceWeather.Clear();
        other.SpaceWeather.AddRange(tables.SpaceWeather);
        return other;
    }

    /// <summary>Each day as the last update that has it gives it, in order.</summary>
    public static V1.EnvironmentUpdate Merge(IEnumerable<V1.EnvironmentUpdate> updates)
    {
        V1.EnvironmentUpdate[] newestFirst = [.. updates.Reverse()];
        return new()
        {
            EarthOrientation =
            {
                newestFirst
                    .SelectMany(update => update.EarthOrientation)
                    .DistinctBy(day => day.Mjd)
                    .OrderBy(day => day.Mjd),
            },
            SpaceWeather =
            {
                newestFirst
                    .SelectMany(update => update.SpaceWeather)
                    .DistinctBy(day => day.Mjd)
                    .OrderBy(day => day.Mjd),
            },
        };
    }

    /// <summary>The days that are new, or differ from those known.</summary>
    public static V1.EnvironmentUpdate Except(this V1.EnvironmentUpdate tables, V1.EnvironmentUpdate known) =>
        new()
        {
            EarthOrientation = { tables.EarthOrientation.Except(known.EarthOrientation) },
            SpaceWeather = { tables.SpaceWeather.Except(known.SpaceWeather) },
        };

    /// <summary>Tables of any length, in parts that each fit a message.</summary>
    public static IEnumerable<V1.EnvironmentUpdate> Split(this V1.EnvironmentUpdate tables) =>
        tables
            .EarthOrientation.Chunk(DaysPerMessage)
            .Select(days => new V1.EnvironmentUpdate { EarthOrientation = { days } })
            .Concat(
                tables
                    .SpaceWeather.Chunk(DaysPerMessage)
                    .Select(days => new V1.EnvironmentUpdate { SpaceWeather = { days } })
            );

    public static IEnumerable<V1.LogMessage> ToMessages(this V1.EnvironmentUpdate tables) =>
        tables.Split().Select(part => new V1.LogMessage { Environment = part });

    /// <summary>Why an update cannot be used, or null.</summary>
    public static string? Fault(this V1.EnvironmentUpdate update)
    {
        if (update.EarthOrientation.FirstOrDefault(day => !IsPossible(day)) is { } orientation)
        {
            return $"the Earth orientation of MJD {orientation.Mjd} is impossible; are its angles in radians?";
        }

        return update.SpaceWeather.FirstOrDefault(day => !IsPossible(day)) is { } weather
            ? $"the space weather of MJD {weather.Mjd} is impossible"
            : null;
    }

    private static bool IsPossible(V1.Model.Types.EarthOrientationDay day) =>
        day.Mjd is >= FirstMjd and <= LastMjd
        && Math.Abs(day.PoleXRad) < MostPoleRad
        && Math.Abs(day.PoleYRad) < MostPoleRad
        && Math.Abs(day.Ut1MinusUtcS) < MostUt1Seconds;

    private static bool IsPossible(V1.Model.Types.SpaceWeatherDay day) =>
        day.Mjd is >= FirstMjd and <= LastMjd
        && day.F107Sfu is > 0 and < MostFlux
        && day.F107MeanSfu is > 0 and < MostFlux
        && day.ThreeHourlyAp.Count is 0 or 8
        && day.ThreeHourlyAp.Append(day.Ap).All(ap => ap is >= 0 and <= MostAp);
}
