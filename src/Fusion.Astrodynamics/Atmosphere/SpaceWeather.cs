namespace Fusion.Astrodynamics;

/// <summary>
/// The six 3-hourly ap inputs of NRLMSISE-00: now, 3, 6 and 9 hours before, and the means of 12 to 33 and of 36 to 57
/// hours before.
/// </summary>
public sealed record ApHistory(
    double Now,
    double Before3,
    double Before6,
    double Before9,
    double Before12To33,
    double Before36To57
);

/// <summary>What drives the atmosphere at one time.</summary>
/// <param name="Flux">Observed (not adjusted) F10.7 of the day before.</param>
/// <param name="MeanFlux">The centred 81-day mean of observed F10.7.</param>
/// <param name="History">Used in place of the daily <paramref name="Ap"/> when it is known.</param>
public sealed record SolarIndices(double Flux, double MeanFlux, double Ap, ApHistory? History = null)
{
    public static SolarIndices Moderate { get; } = new(120, 120, 10);
}

/// <summary>One day's observed F10.7, its centred mean, the daily Ap, and the eight 3-hourly values or none.</summary>
public sealed record SpaceWeatherDay(
    int ModifiedJulianDay,
    double Flux,
    double MeanFlux,
    double Ap,
    ImmutableArray<double> ThreeHourlyAp
);

/// <summary>
/// A table of daily indices, and the constants that stand in outside it. A row holds until the next, so monthly
/// forecasts serve too. A flux that was measured during a solar radio burst gives way to that of the days around it.
/// </summary>
public sealed class SpaceWeather
{
    /// <summary>A row holds for at most a month, the step of the forecasts.</summary>
    private const int LongestRowDays = 31;

    private readonly int[] _days;
    private readonly SpaceWeatherDay[] _withoutBursts;

    public SpaceWeather(IEnumerable<SpaceWeatherDay> days, SolarIndices otherwise)
    {
        Days = [.. days.DistinctBy(day => day.ModifiedJulianDay).OrderBy(day => day.ModifiedJulianDay)];
        Otherwise = otherwise;
        _days = [.. Days.Select(day => day.ModifiedJulianDay)];
        Bursts = [.. RadioBurst.FindAll(Days)];
        _withoutBursts = RadioBurst.Remove(Days, Bursts);
    }

    public static SpaceWeather Moderate { get; } = new([], SolarIndices.Moderate);

    public ImmutableArray<SpaceWeatherDay> Days { get; }

    public SolarIndices Otherwise { get; }

    internal ImmutableArray<RadioBurst> Bursts { get; }

    public static SpaceWeather Constant(double flux, double ap) => new([], new(flux, flux, ap));

    public bool Covers(Epoch epoch) => Row(epoch.In(TimeScale.Utc).ModifiedJulianDay) is not null;

    public SolarIndices At(Epoch epoch)
    {
        CalendarTime utc = epoch.In(TimeScale.Utc);
        return At(utc.ModifiedJulianDay, Math.Min(7, (int)(utc.SecondOfDay / 10800)));
    }

    /// <summary>Whether a day has a row of its own, or lies among monthly forecasts, which stand for it.</summary>
    internal bool HasDay(int day)
    {
        int found = Array.BinarySearch(_days, day);
        int next = ~found;
        return found >= 0 || (Row(day) is not null && (IsMonthly(next - 1) || IsMonthly(next)));
    }

    /// <param name="interval">Which 3 hours of the day, from 0 to 7.</param>
    internal SolarIndices At(int day, int interval)
    {
        if (Row(day) is not { } today)
        {
            return Otherwise;
        }

        // Now, and each three hours back to 57 hours ago.
        double[] ap = [.. Enumerable.Range(0, 20).Select(back => ThreeHourlyAp(day * 8 + interval - back))];
        ApHistory? history = ap.Any(double.IsNaN)
            ? null
            : new(ap[0], ap[1], ap[2], ap[3], ap[4..12].Average(), ap[12..].Average());
        return new((Row(day - 1) ?? today).Flux, today.MeanFlux, today.Ap, history);
    }

    /// <summary>A monthly row is of a month's first day, and has no row of the day before or after.</summary>
    private bool IsMonthly(int index) =>
        index < _days.Length
        && new CalendarTime(_days[index], 0).Date.Day == 1
        && Array.BinarySearch(_days, _days[index] - 1) < 0
        && Array.BinarySearch(_days, _days[index] + 1) < 0;

    /// <summary>NaN if it is not in the table.</summary>
    private double ThreeHourlyAp(int intervalsSinceMjdZero)
    {
        var (day, interval) = Math.DivRem(intervalsSinceMjdZero, 8);
        return Row(day) is { ThreeHourlyAp.Length: 8 } row ? row.ThreeHourlyAp[interval] : double.NaN;
    }

    private SpaceWeatherDay? Row(int day)
    {
        int found = Array.BinarySearch(_days, day);
        int index = found >= 0 ? found : ~found - 1;
        return index >= 0 && day - _days[index] <= LongestRowDays ? _withoutBursts[index] : null;
    }
}
