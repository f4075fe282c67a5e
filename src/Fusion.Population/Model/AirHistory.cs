namespace Fusion.Population;

/// <summary>
/// The atmosphere month by month. Before the first month and after the last it is their mean, since the phase of the
/// solar cycle is unknown there.
/// </summary>
public sealed class AirHistory
{
    private readonly ImmutableArray<AirProfile> _months;

    /// <param name="firstMonth">As <see cref="Month"/> gives it.</param>
    /// <param name="months">At least one.</param>
    public AirHistory(int firstMonth, ImmutableArray<AirProfile> months)
        : this(
            firstMonth,
            months,
            AirProfile.Through(
                months[0].Heights,
                [.. months[0].Heights.Select(height => months.Average(month => month.Density(height)))]
            )
        ) { }

    private AirHistory(int firstMonth, ImmutableArray<AirProfile> months, AirProfile mean)
    {
        FirstMonth = firstMonth;
        _months = months;
        Mean = mean;
    }

    public static AirHistory Static { get; } = Constant(AirProfile.Exponential);

    public AirProfile Mean { get; }

    public int FirstMonth { get; }

    /// <summary>Zero for an atmosphere that never changes.</summary>
    public int MonthCount => _months.Length;

    public static AirHistory Constant(AirProfile profile) => new(0, [], profile);

    /// <summary>Months since the start of year 0. January is month 1 of its year.</summary>
    public static int Month(int year, int month) => 12 * year + month - 1;

    public AirProfile In(int month) =>
        month >= FirstMonth && month - FirstMonth < MonthCount ? _months[month - FirstMonth] : Mean;
}
