using OxyPlot.Axes;

namespace Fusion.Web;

/// <summary>
/// Ticks on round times of UTC. A value is the seconds from the first modified Julian day, with every day 86,400 long.
/// </summary>
internal sealed class TimeAxis : LinearAxis
{
    private static readonly double[] Steps =
    [
        1,
        2,
        5,
        10,
        30,
        60,
        120,
        300,
        600,
        1800,
        3600,
        7200,
        10_800,
        21_600,
        43_200,
    ];

    /// <summary>The seconds that are shown either side of a lone instant.</summary>
    private const double InstantReach = 600;

    private double _step;

    private bool IsInstant => DataMaximum == DataMinimum;

    public static double Value(Epoch time)
    {
        CalendarTime utc = time.In(TimeScale.Utc);
        return utc.ModifiedJulianDay * Constants.Day + utc.SecondOfDay;
    }

    public override void GetTickValues(
        out IList<double> majorLabelValues,
        out IList<double> majorTickValues,
        out IList<double> minorTickValues
    )
    {
        // The step that OxyPlot chose for plain numbers says how much room there is.
        double least = 0.7 * ActualMajorStep;
        _step = Array.Find(Steps, step => step >= least) is > 0 and var round
            ? round
            : Constants.Day * Math.Ceiling(least / Constants.Day);
        majorTickValues = [];
        majorLabelValues = majorTickValues;
        minorTickValues = [];
        for (double tick = Math.Ceiling(ClipMinimum / _step) * _step; tick <= ClipMaximum; tick += _step)
        {
            majorTickValues.Add(tick);
        }

        // The title has what the ticks lack: the year, or if none is at midnight the day.
        bool dated = Math.Floor(ClipMaximum / Constants.Day) * Constants.Day >= ClipMinimum;
        Title = majorTickValues is [> 0 and var first, ..] ? $"Time (UTC, {Text(first)[..(dated ? 4 : 10)]})" : Title;
    }

    /// <summary>OxyPlot would widen one instant by half its value, which is 80 years.</summary>
    protected override double CalculateActualMinimum() =>
        IsInstant ? DataMinimum - InstantReach : base.CalculateActualMinimum();

    protected override double CalculateActualMaximum() =>
        IsInstant ? DataMaximum + InstantReach : base.CalculateActualMaximum();

    protected override string FormatValueOverride(double x) =>
        x <= 0 ? ""
        : x % Constants.Day == 0 ? Text(x)[5..10]
        : _step < 60 ? Text(x)[11..19]
        : Text(x)[11..16];

    private static string Text(double seconds) =>
        new CalendarTime((int)(seconds / Constants.Day), (long)(seconds % Constants.Day) * 1_000_000_000).ToString();
}
